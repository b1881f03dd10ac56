import { z } from 'zod';
import { nodeWalkEncoding } from '../../engine/encodings/random-walk.js';
import { arcBytes, haloBytes, matrixBytes } from '../footprint.js';
import type { Direction, ShardShape } from '../method.js';
import { choice, count, layerCount } from '../option-types.js';
import { defineEncoding } from './declaration.js';

const probeOptions = {
  mode: choice(
    ['auto', 'exact', 'sampled'],
    'auto',
    'auto is exact where that takes a few seconds',
  ),
  samples: count(128, 'Random probes when sampled; four times as many halve the error', 2),
  direction: choice(
    ['undirected', 'out', 'in'],
    'undirected',
    'On a directed graph, walk either way, along the arcs or against them',
  ),
};

interface Shared {
  readonly dimensions: number;
  readonly samples: number;
  readonly direction: Direction;
}

const shared = {
  direction: (options: Shared) => options.direction,
  traffic: ({ dimensions, samples }: Shared) => (dimensions * samples) / 2,
  memory: ({ dimensions, direction }: Shared, shape: ShardShape) =>
    matrixBytes(shape, 4 * 64 + 9 * dimensions) +
    haloBytes(shape, 64) +
    arcBytes(shape, direction === 'undirected' ? 2 : 20),
  kind: 'structural',
  width: ({ dimensions }: Shared) => dimensions,
} as const;

/** RWPE (Dwivedi et al. 2022): the diagonals of P¹ to P^K. */
export const randomWalkPe = defineEncoding({
  ...shared,
  name: 'random-walk-pe',
  summary: 'The chance that a random walk is back at its node after 1, 2, ... steps',
  options: z.object({
    dimensions: layerCount(16, 'Steps, each of which is a column'),
    ...probeOptions,
  }),

  encode: (context, options) =>
    nodeWalkEncoding(context, { ...options, kernel: 'walk', first: 1, last: options.dimensions }),
});

/** GKSE and MKSE: the diagonals of the Green or Martin kernels of 0 to K − 1 steps. */
export const greenMartin = defineEncoding({
  ...shared,
  name: 'green-martin',
  summary: "A random walk's expected visits to its own node, or its chance of having returned",
  options: z.object({
    kernel: choice(['green', 'martin'], 'green', 'Expected visits, or the chance of a return'),
    dimensions: layerCount(16, 'Columns, for walks of 0, 1, ... steps', 2),
    ...probeOptions,
  }),

  encode: (context, options) =>
    nodeWalkEncoding(context, { ...options, first: 0, last: options.dimensions - 1 }),
});
