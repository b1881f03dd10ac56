import { z } from 'zod';
import { smallSpectrum } from '../../engine/encodings/small-spectra.js';
import { laplacianEncoding } from '../../engine/encodings/spectral.js';
import { blockWidth } from '../../engine/solvers/eigenpairs.js';
import { arcBytes, haloBytes, matrixBytes } from '../footprint.js';
import { layerCount } from '../option-types.js';
import { defineEncoding } from './declaration.js';
import { solverOptions } from './spectral-options.js';

export const laplacianPe = defineEncoding({
  name: 'laplacian-pe',
  summary: "The normalised Laplacian's smallest eigenvectors: smooth coordinates for the nodes",
  options: z.object({
    dimensions: layerCount(16, 'Eigenvectors after the trivial one'),
    ...solverOptions,
  }),

  direction: () => 'undirected',
  traffic: ({ dimensions }) => 300 * blockWidth(dimensions),
  memory: ({ dimensions }, shape) =>
    9 * matrixBytes(shape, blockWidth(dimensions)) +
    haloBytes(shape, blockWidth(dimensions)) +
    arcBytes(shape, 1) +
    32 * shape.nodes,

  kind: 'spectral',
  width: ({ dimensions }) => dimensions,
  encode: laplacianEncoding,
  encodeSmall: (graph, { dimensions }) =>
    smallSpectrum(graph, dimensions).filter((_, at) => at % (2 * dimensions) < dimensions),
});
