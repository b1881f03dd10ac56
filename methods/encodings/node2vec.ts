import { z } from 'zod';
import { node2vecEmbeddings } from '../../engine/walks/node2vec.js';
import { arcBytes, matrixBytes } from '../footprint.js';
import { choice, count, layerCount, width } from '../option-types.js';
import { defineEncoding } from './declaration.js';

/** A step takes about as many proposals as the ratio of its largest bias to its smallest. */
const bias = (help: string) => z.number().min(0.01).max(100).default(1).describe(help);
const upTo64 = (help: string) => z.number().int().min(1).max(64).default(5).describe(help);

export const node2vec = defineEncoding({
  name: 'node2vec',
  summary: 'Embed nodes so that those which share random walks lie close together',
  options: z.object({
    dimensions: width(128, 'The width of the embeddings'),
    walks: count(5, 'Walks from each node'),
    length: layerCount(20, 'Nodes in a walk', 2),
    window: upTo64('How many steps apart two nodes may be and still count as a pair'),
    p: bias('Above 1 a walk avoids stepping back, and below 1 it tends to'),
    q: bias('Above 1 a walk stays near the previous node, and below 1 it moves outward'),
    negatives: upTo64('Noise pairs for each true pair'),
    learningRate: z
      .number()
      .positive()
      .max(0.2)
      .default(0.05)
      .describe('The first step size, which falls to zero'),
    direction: choice(
      ['undirected', 'out', 'in'],
      'undirected',
      'On a directed graph, walk either way, along the arcs or against them',
    ),
  }),
  presets: { paper: { walks: 10, length: 80, window: 10, learningRate: 0.025 } },

  direction: (options) => options.direction,
  // Only the walkers follow the partition, at six words a step.
  traffic: ({ walks, length }, { nodes, arcs }) => (6 * walks * length * nodes) / Math.max(arcs, 1),
  memory: ({ dimensions }, shape) =>
    3 * matrixBytes(shape, dimensions) + arcBytes(shape, 2) + 12 * shape.nodes + 1e8,

  kind: 'fitted',
  width: ({ dimensions }) => dimensions,
  encode: (context, options) => ({
    values: node2vecEmbeddings(context, options),
    metrics: {},
    notes: [],
  }),
});
