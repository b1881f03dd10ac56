import { z } from 'zod';
import { HEADS_DIVIDE } from '../attention/heads-option.js';
import { amount, choice, count, fraction, layerCount, rate, width } from '../option-types.js';
import { trainingOptions } from '../trained.js';

export const gqtOptions = z
  .object({
    dimensions: width(32, 'The width of the tokeniser, its codes and the transformer'),
    heads: layerCount(2, 'Attention heads, in both'),
    encoder: choice(['gcn', 'gat'], 'gcn', "The tokeniser's convolution"),
    encoderLayers: layerCount(2, 'Its layers'),
    stageEpochs: count(60, 'Its epochs, which use no labels'),
    levels: layerCount(3, 'Tokens for each node, each from a codebook of its own'),
    codes: width(128, 'Vectors in each codebook'),
    codeDecay: fraction(0.8, 'The share of a code that each update keeps'),
    contrast: amount(0.02, "The weight of telling true embeddings from shuffled features'"),
    reconstruction: amount(1, "The weight of restoring hidden nodes' features"),
    distillation: amount(0.1, 'The weight of matching a slow copy that sees all features'),
    commitment: amount(0.1, 'The weight of keeping embeddings near their codes'),
    components: width(
      64,
      'Principal components of the features, to restore and to compare nodes by',
    ),
    neighbours: layerCount(
      0,
      'Edges added from each node to those with the most alike features',
      0,
    ),
    context: layerCount(5, "Nodes after its own in a node's sequence, by personalised PageRank", 0),
    teleport: z.number().min(0.01).max(1).default(0.2).describe("That walk's chance of a restart"),
    pushTolerance: z.number().min(1e-9).default(1e-3).describe("The ranks' error for each edge"),
    layers: layerCount(1, 'Transformer layers; 0 only pools the tokens', 0),
    dropout: rate(0.3, 'Dropout in the transformer'),
    batchSize: count(256, 'Training nodes in each step of the transformer'),
    embeddings: choice(
      ['pooled', 'quantised', 'tokens'],
      'pooled',
      "What to write: the transformer's output, the sum of a node's codes, or their numbers",
    ),
    ...trainingOptions({ epochs: 100, patience: 10, learningRate: 0.003, weightDecay: 1e-4 }),
  })
  .refine(...HEADS_DIVIDE);

export type GqtOptions = z.output<typeof gqtOptions>;
