import { oneHotRanks } from '../algorithms/component-ranks.js';
import { kernels } from '../kernels.js';
import { type Operator, transientAdjacency } from '../operators/adjacency.js';
import { allReduce } from '../operators/rows.js';
import type { ShardGraph } from '../shard-graph.js';
import { type Tensor2D, tf } from '../tensorflow.js';

/** What is left of the start after this many steps is still well within float32. */
const STEPS_PER_RESCALING = 8;

export interface Sketch {
  readonly width: number;
  readonly key: number;
}

/**
 * The rows of the kernel K = Qⁿ D^-1 for a rising n, where Q = D^-1 S is the walk on an undirected
 * graph; or, with a sketch, of K R for a random R, which nearly keeps their distances.
 *
 * Every row tends to the same limit, and their differences would vanish in rounding. So the limit
 * is subtracted and the rest rescaled as it goes, neither of which changes a clustering.
 */
export class Diffusion {
  private readonly walk: Operator;
  private readonly inverses: Float32Array;
  /** [1, owned rows]: the stationary law. */
  private readonly limit: Tensor2D;
  /** [owned rows, 1]: 0 for a node of no weight. */
  private readonly present: Tensor2D;
  /** Qⁿ D^-1 R, or Qⁿ with a column for each slot. */
  private state: Tensor2D;
  private power = 0;

  /** Its tensors belong to the caller's scope. */
  constructor(
    private readonly graph: ShardGraph,
    private readonly sketch?: Sketch,
  ) {
    const { rows, cluster } = graph;
    const degrees = graph.degrees();
    const volume = cluster.sum(degrees.reduce((sum, degree) => sum + degree, 0));

    this.inverses = degrees.map((degree) => (degree > 0 ? volume / graph.nodes / degree : 0));
    const receivers = degrees.map((degree) => (degree > 0 ? 1 / degree : 0));
    this.walk = transientAdjacency(graph, { receivers });
    this.limit = tf.tensor2d(
      degrees.map((degree) => degree / volume),
      [1, rows],
    );
    this.present = tf.tensor2d(degrees.map(Math.sign), [rows, 1]);
    this.state = tf.tidy(() => this.rescaled(this.start()));
  }

  /** @param power - n, at least that of the last call */
  rows(power: number): Tensor2D {
    this.advanceTo(power);
    if (this.sketch) return tf.clone(this.state);

    const inverses = this.graph.cluster.concatenate(this.inverses);
    return tf.tidy(() => tf.mul(this.state, tf.tensor2d(inverses, [1, inverses.length])));
  }

  private start(): Tensor2D {
    const { rows, nodes, globalIds, starts, cluster } = this.graph;
    if (this.sketch) {
      const signs = kernels.randomSigns(globalIds, this.sketch.width, this.sketch.key, 1);
      return tf.mul(signs, tf.tensor2d(this.inverses, [rows, 1]));
    }

    const slots = globalIds.map((_, row) => starts[cluster.rank] + row);
    return tf.tensor2d(oneHotRanks(slots, 0, nodes), [rows, nodes]);
  }

  private advanceTo(power: number): void {
    const half = Math.floor(power / 2);
    if (!this.sketch && half > 0 && half >= this.power) {
      this.advanceTo(half);
      this.replace(2 * half, (state) => this.rescaled(this.squared(state)));
    }

    while (this.power < power) {
      const next = this.power + 1;
      const rescales = next === power || next % STEPS_PER_RESCALING === 0;
      this.replace(next, (state) =>
        rescales ? this.rescaled(this.walk.apply(state)) : this.walk.apply(state),
      );
    }
  }

  private replace(power: number, next: (state: Tensor2D) => Tensor2D): void {
    const previous = this.state;
    this.state = tf.tidy(() => next(previous));
    this.power = power;
    previous.dispose();
  }

  private squared(state: Tensor2D): Tensor2D {
    const { cluster, nodes } = this.graph;
    const whole = cluster.concatenate(kernels.download(state));
    return tf.matMul(state, tf.tensor2d(whole, [nodes, nodes]));
  }

  private rescaled(state: Tensor2D): Tensor2D {
    const { cluster, nodes } = this.graph;
    const common = allReduce(cluster, tf.matMul(this.limit, state));
    const rest = tf.mul(tf.sub(state, common), this.present);
    const squares = cluster.sum(tf.sum(tf.square(rest)).dataSync()[0]);
    return tf.mul(rest, squares > 0 ? Math.sqrt(nodes / squares) : 1);
  }
}
