import { z } from 'zod';
import { magneticEncoding } from '../../engine/encodings/magnetic.js';
import { smallMagneticSpectrum } from '../../engine/encodings/small-spectra.js';
import { arcBytes, haloBytes, matrixBytes } from '../footprint.js';
import { flag, layerCount } from '../option-types.js';
import { defineEncoding } from './declaration.js';
import { solverOptions } from './spectral-options.js';

/** Floats for each node in the solver's block: two parts of twice the vectors, and spares. */
const blockWidth = (dimensions: number): number => 4 * dimensions + 16;

export const magneticPe = defineEncoding({
  name: 'magnetic-pe',
  summary:
    "The magnetic Laplacian's smallest eigenvectors, whose phases follow the arcs' direction",
  options: z.object({
    dimensions: layerCount(8, 'Complex eigenvectors; the embeddings are twice as wide'),
    q: z.number().min(0).max(0.5).default(0.25).describe('Turns of phase along a one-way arc'),
    normalised: flag(false, 'Scale the Laplacian by D^-1/2 on both sides'),
    ...solverOptions,
  }),

  direction: () => 'out',
  traffic: ({ dimensions }) => 200 * blockWidth(dimensions),
  memory: ({ dimensions }, shape) =>
    16 * matrixBytes(shape, blockWidth(dimensions)) +
    haloBytes(shape, blockWidth(dimensions)) +
    arcBytes(shape, 32),

  kind: 'spectral',
  width: ({ dimensions }) => 2 * dimensions,
  encode: magneticEncoding,
  encodeSmall: (graph, options) => smallMagneticSpectrum(graph, options).rows,
});
