import { deriveKey } from '../../graph/random.js';
import { kernels } from '../kernels.js';
import { retain } from '../lifetime.js';
import { allReduce } from '../operators/rows.js';
import type { ShardGraph } from '../shard-graph.js';
import { type Tensor2D, tf } from '../tensorflow.js';
import { type PairOptions, type TokenPairs, tokenPairs } from './token-pairs.js';
import { NOWHERE } from './walker.js';

/** Subtracted from every score, so that unrelated nodes, whose product is near 0, seem unlikely. */
const SCORE_SHIFT = 4;
/** The most of its partners' vectors that one batch may add to a node's. A hub would overshoot. */
const LONGEST_STEP = 0.5;

export interface SkipGramOptions extends PairOptions {
  readonly dimensions: number;
}

/**
 * Skip-gram with negative sampling on one vector for each node: each batch of walks is a step up
 * Σ log σ(zᵢ·zⱼ − b) over true pairs plus Σ log σ(b − zᵢ·zⱼ) over noise.
 *
 * Workers divide the columns, not the nodes. They all see every batch and exchange only partial
 * products, one float a pair, where dividing the nodes would send two whole vectors a step.
 */
export class SkipGram {
  /** [nodes + 1, this worker's columns], by slot. The last row is zero and stands for no node. */
  private table: Tensor2D;
  private readonly pairs: TokenPairs;
  private readonly weights: Tensor2D;
  private readonly targets: Tensor2D;
  /** [nodes + 1]: the summed slopes of each node's pairs; all zero between steps. */
  private readonly pulls: Float32Array;

  /** @param idOfSlot - [nodes] */
  constructor(
    private readonly graph: ShardGraph,
    private readonly options: SkipGramOptions,
    { batchWalks, idOfSlot, key }: { batchWalks: number; idOfSlot: Int32Array; key: number },
  ) {
    this.table = initialTable(graph, options.dimensions, idOfSlot, key);
    this.pulls = new Float32Array(graph.nodes + 1);
    this.pairs = tokenPairs(batchWalks, options);

    const column = (values: Float32Array): Tensor2D =>
      retain(tf.tensor2d(values, [values.length, 1]));
    this.weights = column(this.pairs.weights);
    this.targets = column(this.pairs.targets);
  }

  /** A collective. @param walks - up to a batch of them, the same on every worker */
  step(walks: Int32Array, learningRate: number): void {
    const { once, twice, pairOfArc } = this.pairs;
    const tokens = this.tokensOf(walks);
    const previous = this.table;

    this.table = tf.tidy(() => {
      const z = kernels.gatherRows(previous, tokens);
      const products = allReduce(this.graph.cluster, kernels.edgeDot(once, z, z, 1));
      const believed = tf.mul(tf.sigmoid(tf.sub(products, SCORE_SHIFT)), this.weights);
      const slopes = kernels.gatherRows(tf.sub(this.targets, believed), pairOfArc);

      const gradient = kernels.sparseProduct(twice, slopes, z);
      const change = tf.mul<Tensor2D>(gradient, this.stepSizes(tokens, slopes, learningRate));
      return (
        kernels.fused?.addRowsInPlace(change, tokens, previous) ??
        kernels.addRowsAt(change, tokens, previous)
      );
    });
    previous.dispose();
  }

  /** A collective that ends the training. @returns [owned rows, dimensions] */
  finish(): Tensor2D {
    const { cluster, starts, rows } = this.graph;
    const width = this.table.shape[1];
    const values = kernels.download(this.table);
    this.table.dispose();

    const blocks = cluster.allToAll(
      Array.from({ length: cluster.size }, (_, rank) =>
        values.subarray(starts[rank] * width, starts[rank + 1] * width),
      ),
    );
    return tf.tidy(() => {
      const columns = blocks.map((block) => tf.tensor2d(block, [rows, width]));
      return tf.slice(tf.concat(columns, 1), [0, 0], [rows, this.options.dimensions]);
    });
  }

  /**
   * The row of the table for each place of a whole batch. A walk that never left teaches nothing.
   */
  private tokensOf(walks: Int32Array): Int32Array {
    const { length } = this.options;
    const tokens = new Int32Array(this.pairs.once.rows).fill(this.graph.nodes);
    for (let start = 0; start < walks.length; start += length) {
      if (walks[start + 1] === NOWHERE) continue;

      for (let place = start; place < start + length && walks[place] !== NOWHERE; place++) {
        tokens[place] = walks[place];
      }
    }
    return tokens;
  }

  /** @param slopes - [arcs of the pairs, 1] */
  private stepSizes(tokens: Int32Array, slopes: Tensor2D, learningRate: number): Tensor2D {
    const { pulls } = this;
    const { nodes } = this.graph;
    const ones = tf.fill([tokens.length, 1], 1) as Tensor2D;
    const ofPlaces = kernels.sparseProduct(this.pairs.twice, tf.abs(slopes), ones).dataSync();
    const sizes = kernels.allocate(tokens.length);

    for (let place = 0; place < tokens.length; place++) pulls[tokens[place]] += ofPlaces[place];
    for (let place = 0; place < tokens.length; place++) {
      const size = Math.min(learningRate, LONGEST_STEP / pulls[tokens[place]]);
      sizes[place] = tokens[place] === nodes ? 0 : size;
    }
    for (let place = 0; place < tokens.length; place++) pulls[tokens[place]] = 0;
    return tf.tensor2d(sizes, [tokens.length, 1]);
  }
}

/**
 * Small and uniform. Columns past `dimensions`, which even out the workers, are zero and stay so.
 */
function initialTable(
  { cluster, nodes }: ShardGraph,
  dimensions: number,
  idOfSlot: Int32Array,
  key: number,
): Tensor2D {
  const width = Math.ceil(dimensions / cluster.size);
  const first = cluster.rank * width;
  const used = Math.min(width, dimensions - first);
  const scale = 0.25 / Math.sqrt(dimensions) / 2 ** 31;

  const values = kernels.allocate((nodes + 1) * width).fill(0);
  for (let slot = 0; slot < nodes; slot++) {
    const rowKey = deriveKey(key, idOfSlot[slot]);
    for (let column = 0; column < used; column++) {
      values[slot * width + column] = scale * deriveKey(rowKey, first + column);
    }
  }
  return tf.tensor2d(values, [nodes + 1, width]);
}
