import { z } from 'zod';
import { defineMethod } from '../method.js';
import { amount, choice, count, flag, layerCount, rate, width } from '../option-types.js';
import { scheduleOptions } from '../trained.js';
import { Writer } from './writer.js';

const schema = z
  .object({
    structure: flag(true, "Add each label's place in the graph to its tokens"),
    eigenvectors: layerCount(30, "The magnetic Laplacian's eigenvectors that give that place"),
    q: z.number().min(0).max(0.5).default(0.25).describe('Turns of phase along an arc'),
    structureRate: amount(0.8, 'The learning rate of their projection, as a share of the rest'),
    rank: layerCount(32, 'The rank of the adapters on a --decoder'),
    alpha: amount(32, "The adapters' output is scaled by alpha / rank"),
    dropout: rate(0.05, "Dropout on the adapters' input"),
    layers: layerCount(3, 'Layers of the decoder that is trained when none is given'),
    dimensions: width(64, 'Its width'),
    heads: layerCount(4, 'Its attention heads'),
    write: choice(
      ['unseen', 'test', 'all'],
      'unseen',
      'The graphs to write text for; unseen are those outside training',
    ),
    mostTokens: count(96, 'The longest text to write'),
    batchSize: count(16, 'Graphs in each step, over all workers'),
    clip: amount(1, 'The greatest length of the gradient; 0 for no limit'),
    ...scheduleOptions({ epochs: 10, patience: 3, learningRate: 1e-3, weightDecay: 0 }),
  })
  .refine(({ dimensions, heads }) => dimensions % (2 * heads) === 0, {
    path: ['heads'],
    message: 'twice as many must divide dimensions',
  });

const PUBLISHED = { batchSize: 256, warmup: 1, anneal: true, patience: 0, learningRate: 1e-4 };

/**
 * SAFT: a language model reads a graph as a list of labels, each marked with its place in the
 * graph.
 */
export const saft = defineMethod({
  name: 'saft',
  family: 'generative',
  summary:
    'Writes the sentence of a PENMAN graph, with a language model that is told its structure',
  inputs: { features: 'unused', labels: 'unused' },
  outputs: ['prediction', 'model'],
  options: schema,
  presets: {
    'one-pass': { epochs: 1, anneal: true, batchSize: 8, rank: 16, alpha: 16, mostTokens: 64 },
    'qwen-0.5b': { ...PUBLISHED, structureRate: 0.9 },
    'qwen-1.5b': { ...PUBLISHED, alpha: 64 },
    'qwen-3b': { ...PUBLISHED, rank: 16, alpha: 16 },
    'llama-1b': PUBLISHED,
    'llama-3b': { ...PUBLISHED, alpha: 64 },
  },

  direction: () => 'out',
  collectionLevel: () => 'graph',
  traffic: () => 0,
  memory({ layers, dimensions, batchSize, eigenvectors }, { nodes, collection, modelBytes = 0 }) {
    const labels = (batchSize * nodes) / (collection?.graphs ?? nodes) + (collection?.largest ?? 0);
    // A given decoder is held as its file, widened, and transposed. What it saves for each label
    // grows about as the two-thirds power of its size.
    const perLabel = modelBytes > 0 ? 20 * modelBytes ** (2 / 3) : 400 * layers * dimensions;
    return 5 * modelBytes + labels * perLabel + 8 * eigenvectors * nodes;
  },
  run: (context, options) => new Writer(context, options).finish(),
});
