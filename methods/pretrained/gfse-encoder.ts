/** GFSE's encoder: a transformer with a GIN beside its attention, which reads only random walks. */
import type { GraphBatch } from '../../engine/collections/batch.js';
import type { BatchRunner } from '../../engine/collections/batch-runner.js';
import { itemsOf, ResultRows } from '../../engine/collections/items.js';
import { MOST_MEMO_FLOATS } from '../../engine/collections/memo.js';
import { pairWalks } from '../../engine/encodings/of-scene.js';
import { ginLayer } from '../../engine/layers/gin.js';
import { Linear } from '../../engine/layers/linear.js';
import { norm } from '../../engine/layers/norms.js';
import type { Parameters } from '../../engine/layers/parameters.js';
import { Pass } from '../../engine/layers/pass.js';
import { perceptron } from '../../engine/layers/perceptron.js';
import { biasedAttention } from '../../engine/layers/transformer.js';
import { sumWithEdges } from '../../engine/operators/messages.js';
import { gatherRows } from '../../engine/operators/rows.js';
import { type Tensor2D, tf } from '../../engine/tensorflow.js';
import { PRETRAINED } from '../../engine/training/model-keeper.js';
import { inOrder } from '../../graph/growing-array.js';
import { arcBytes, matrixBytes } from '../footprint.js';
import type { ShardShape } from '../method.js';

/** They are saved among the weights, in this order, so that the weights alone give the encoder. */
export const SIZES = ['layers', 'width', 'heads', 'steps', 'dimensions', 'partSize'] as const;
export const SIZES_TENSOR = `${PRETRAINED}sizes`;

export type EncoderSizes = Readonly<Record<(typeof SIZES)[number], number>>;

/** Walks' chances are small, and their differences smaller. */
const WALK_GAIN = 4;

/** @returns a function that gives [rows, dimensions] */
export function gfseEncoder(
  batch: GraphBatch,
  all: Parameters,
  sizes: EncoderSizes,
): (pass: Pass) => Tensor2D {
  const { width, heads, steps } = sizes;
  const { graph, pairs } = batch;
  const parameters = all.scope(PRETRAINED.slice(0, -1));
  const walks = pairWalks(batch, { kernel: 'walk', steps });
  const { columns, arcRows, arcs } = pairs.pattern;
  const [ofArcs, ofNodes] = [
    batch.pairOfArcs(graph),
    inOrder(arcs).filter((pair) => columns[pair] === arcRows[pair]),
  ];

  const input = new Linear(parameters.scope('input'), steps, width);
  const output = new Linear(parameters.scope('output'), width, sizes.dimensions);
  const layers = Array.from({ length: sizes.layers }, (_, index) => {
    const scope = parameters.scope(`layers.${index}`);
    const edge = new Linear(scope.scope('edge'), steps, width);
    const bias = new Linear(scope.scope('bias'), steps, 1, { bias: false });
    const gin = ginLayer(scope.scope('gin'), width, 'layer');
    const attention = biasedAttention(pairs, scope.scope('attention'), {
      dimensions: width,
      heads,
    });
    const feedForward = perceptron(scope.scope('feedForward'), [width, 2 * width, width]);
    const [near, far, last] = [0, 1, 2].map((i) => norm('layer', scope.scope(`norms.${i}`), width));

    return (h: Tensor2D, r: Tensor2D, pass: Pass): Tensor2D => {
      const local = gin(h, sumWithEdges(graph, h, edge.apply(gatherRows(r, ofArcs))), pass);
      const both = tf.add<Tensor2D>(
        near(tf.add(h, local), pass),
        far(tf.add(h, attention(h, bias.apply(r), pass)), pass),
      );
      return last(tf.add(both, feedForward(both, pass)), pass);
    };
  });

  return (pass) =>
    tf.tidy(() => {
      const r = tf.mul<Tensor2D>(walks, WALK_GAIN);
      const [h] = pass.stack(
        [input.apply(gatherRows(r, ofNodes))],
        layers,
        ([x], layer, [same]) => [layer(x, same, pass)],
        [r],
      );
      return output.apply(h);
    });
}

/** The encoding of the nodes of this worker's share of the parts. */
export function encodeParts(
  runner: BatchRunner,
  parameters: Parameters,
  sizes: EncoderSizes,
): ResultRows {
  const items = itemsOf(runner.collection, 'node');
  const parts = inOrder(runner.collection.graphs);
  const rows = ResultRows.of(items, runner.ownOf(parts));

  const keep = (batch: GraphBatch): void =>
    rows.put(items.in(batch), gfseEncoder(batch, parameters, sizes)(new Pass(batch.graph)));
  runner.visit(parts, keep, 'encoding');
  return rows;
}

/** The whole topology with the partitioner's copies, the kept walks, and the encodings. */
export function encodingBytes(shape: ShardShape, dimensions: number): number {
  const whole = arcBytes(shape, (12 * shape.nodes) / Math.max(shape.ownedRows, 1));
  return (
    whole + Math.min(4 * MOST_MEMO_FLOATS, 4096 * shape.nodes) + matrixBytes(shape, 3 * dimensions)
  );
}
