import { z } from 'zod';
import { choice, count, flag, fraction, layerCount, rate, width } from '../option-types.js';
import { trainingOptions } from '../trained.js';
import { samplingOptions } from './sampling-options.js';

export const fglOptions = z
  .object({
    dimensions: width(64, 'The width of the hidden layer and the embeddings'),
    trees: layerCount(4, 'Spanning trees to aggregate along; 0 leaves the local part alone', 0),
    forestShare: fraction(0.5, "γ: the trees' share beside the local part"),
    transform: choice(
      ['full', 'diagonal', 'scalar'],
      'diagonal',
      'The learnt map on each tree edge',
    ),
    nonlinear: flag(
      false,
      'Activate every message; each tree then needs all its rows on one worker',
    ),
    attention: choice(
      ['sender', 'receiver'],
      'sender',
      "Whose softmax weighs a tree edge's message",
    ),
    treeLaw: choice(['weighted', 'uniform'], 'weighted', 'Whether sampling follows the estimator'),
    ...samplingOptions,

    hops: layerCount(2, 'Steps of the local part', 0),
    smoothingShare: fraction(0.5, 'β₁: the share of the normalised adjacency in a local step'),
    attentionShare: fraction(0, "β₂: the share of the estimator's attention in a local step"),
    localGraph: choice(
      ['original', 'augmented'],
      'original',
      'The graph of the normalised adjacency in a local step',
    ),

    labelHops: layerCount(
      1,
      'Steps that smooth the pseudo-labels; beyond 1, as personalised PageRank',
    ),
    labelDropout: rate(0, 'Dropout on the features while the pseudo-labels are trained'),
    pseudoLabels: choice(
      ['both', 'graph', 'features'],
      'both',
      'Predict pseudo-labels from smoothed features, from plain features, or from both',
    ),
    neighbours: layerCount(8, 'Links added from each node to those with like pseudo-labels', 0),
    similarity: choice(['inner', 'euclidean'], 'euclidean', 'How pseudo-labels are compared'),
    search: choice(
      ['auto', 'exact', 'approximate'],
      'auto',
      'auto is exact up to about 20,000 nodes',
    ),
    stageEpochs: count(100, 'The most epochs for the pseudo-labels, and for the estimator'),

    dropout: rate(0.5, 'Dropout on the fused layer'),
    inputDropout: rate(0, 'Dropout on the features'),
    ...trainingOptions({ epochs: 200 }),
  })
  .refine(({ smoothingShare, attentionShare }) => smoothingShare + attentionShare <= 1 + 1e-9, {
    path: ['attentionShare'],
    message: 'it and smoothingShare must add up to at most 1',
  });

export type FglOptions = z.output<typeof fglOptions>;
