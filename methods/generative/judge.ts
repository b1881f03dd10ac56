/** The one layout of DGDGL's denoiser and discriminator: states of nodes, and verdicts on pairs. */
import type { Collectives } from '../../engine/collectives.js';
import { ginLayer } from '../../engine/layers/gin.js';
import { Linear } from '../../engine/layers/linear.js';
import { norm } from '../../engine/layers/norms.js';
import type { Parameters } from '../../engine/layers/parameters.js';
import { Pass } from '../../engine/layers/pass.js';
import { perceptron } from '../../engine/layers/perceptron.js';
import { attend, projections } from '../../engine/layers/transformer.js';
import { aggregate } from '../../engine/operators/edges.js';
import { allReduce, gatherRows, scatterRows, withHalo } from '../../engine/operators/rows.js';
import { ShardGraph } from '../../engine/shard-graph.js';
import { type Tensor2D, tf } from '../../engine/tensorflow.js';
import { inOrder } from '../../graph/growing-array.js';
import { TIME_COLUMNS, withTime } from './diffusion.js';
import { type Draft, PAIR_FACTS, type Pairs } from './draft.js';

export interface JudgeSizes {
  readonly layers: number;
  readonly dimensions: number;
  readonly heads: number;
}

/** This worker's even share of so many things. */
export function rangeOf({ rank, size }: Collectives, count: number): Int32Array {
  const first = Math.floor((count * rank) / size);
  return inOrder(Math.floor((count * (rank + 1)) / size) - first).map((i) => first + i);
}

/**
 * A worker's rows of a draft. The edges change at every step and have no locality to keep, so the
 * nodes are simply split in order.
 */
export class View {
  readonly graph: ShardGraph;
  readonly pass: Pass;

  /** A collective. */
  constructor(
    cluster: Collectives,
    readonly draft: Draft,
  ) {
    const { nodes, offsets: all, targets } = draft.both;
    const starts = inOrder(cluster.size + 1).map((rank) =>
      Math.floor((nodes * rank) / cluster.size),
    );
    const [first, end] = [starts[cluster.rank], starts[cluster.rank + 1]];
    const offsets = all.slice(first, end + 1).map((offset) => offset - all[first]);
    const slots = targets.subarray(all[first], all[end]);

    this.graph = ShardGraph.connect(cluster, {
      part: cluster.rank,
      starts,
      globalIds: rangeOf(cluster, nodes),
      offsets,
      slots,
      symmetric: true,
    });
    this.pass = new Pass(this.graph);
  }

  /** [owned rows, 2]: log(1 + degree), out and in. */
  degrees(): Tensor2D {
    const { draft, graph } = this;
    const values = new Float32Array(2 * graph.rows).map((_, at) => {
      const node = graph.globalIds[at >> 1];
      return Math.log1p(at % 2 === 0 ? draft.leaving(node) : draft.arriving[node]);
    });
    return tf.tensor2d(values, [graph.rows, 2]);
  }

  /** [arcs, 2]: whether each edge leaves its row, and whether it arrives. */
  ways(): Tensor2D {
    const { draft, graph } = this;
    const { arcs, arcRows } = graph.pattern;
    const values = new Float32Array(2 * arcs).fill(1);
    const first = draft.both.offsets[graph.starts[graph.cluster.rank]];

    for (let arc = 0; draft.directed && arc < arcs; arc++) {
      const [own, other] = [graph.globalIds[arcRows[arc]], draft.both.targets[first + arc]];
      values[2 * arc] = Number(draft.has(own, other));
      values[2 * arc + 1] = Number(draft.has(other, own));
    }
    return tf.tensor2d(values, [arcs, 2]);
  }

  /** The mean of each owned row's neighbours. */
  meanAround(x: Tensor2D): Tensor2D {
    const { pattern } = this.graph;
    const { offsets, arcRows, arcs } = pattern;
    const shares = Float32Array.from(arcRows, (row) => 1 / (offsets[row + 1] - offsets[row]));
    return aggregate(pattern, tf.tensor2d(shares, [arcs, 1]), withHalo(this.graph, x));
  }

  /** [owned rows, width] → [nodes, width] */
  everyones(x: Tensor2D): Tensor2D {
    const { cluster, globalIds, nodes } = this.graph;
    return cluster.size === 1 ? x : allReduce(cluster, scatterRows(x, globalIds, nodes));
  }
}

/** [owned rows, dimensions], from noisy features, or from none. */
export type Trunk = (view: View, x: Tensor2D | undefined, signal: number) => Tensor2D;

/**
 * GIN layers, half of whose columns hear each direction, and then attention over the neighbours.
 */
export function trunk(
  parameters: Parameters,
  inputs: number,
  { layers, dimensions, heads }: JudgeSizes,
): Trunk {
  const input = new Linear(parameters.scope('input'), inputs + 2 + TIME_COLUMNS, dimensions);
  const gins = Array.from({ length: layers }, (_, index) =>
    ginLayer(parameters.scope(`layers.${index}`), dimensions, 'layer'),
  );
  const { query, key, value } = projections(parameters.scope('attention'), dimensions, dimensions);
  const normalise = norm('layer', parameters.scope('norm'), dimensions);

  return (view, x, signal) =>
    tf.tidy(() => {
      const { graph, pass } = view;
      const ways = view.ways();
      const start = input.apply(
        withTime(tf.concat([...(x ? [x] : []), view.degrees()], 1), signal),
      );
      const [h] = pass.stack([start], gins, ([last], gin) => [
        tf.add<Tensor2D>(
          last,
          gin(last, aggregate(graph.pattern, ways, withHalo(graph, last)), pass),
        ),
      ]);

      const reached = withHalo(graph, h);
      const heard = attend(
        graph.pattern,
        [query.apply(h), key.apply(reached), value.apply(reached)],
        heads,
      );
      return normalise(tf.add(h, heard), pass);
    });
}

/**
 * @param states - [nodes, dimensions]
 * @param own - [pairs, further inputs]
 */
export type PairHead = (view: View, states: Tensor2D, pairs: Pairs, own?: Tensor2D) => Tensor2D;

export function pairHead(
  parameters: Parameters,
  dimensions: number,
  further: number,
  outputs: number,
): PairHead {
  const network = perceptron(parameters, [
    3 * dimensions + PAIR_FACTS + further,
    dimensions,
    dimensions,
    outputs,
  ]);

  return ({ draft, pass }, states, pairs, own) =>
    tf.tidy(() => {
      const [u, v] = [pairs.sources, pairs.targets].map((ends) => gatherRows(states, ends));
      const ends: Tensor2D[] = draft.directed
        ? [u, v]
        : [tf.add(u, v), tf.abs(tf.sub<Tensor2D>(u, v))];
      const facts = tf.tensor2d(draft.describe(pairs), [u.shape[0], PAIR_FACTS]);
      return network(
        tf.concat<Tensor2D>([...ends, tf.mul(u, v), facts, ...(own ? [own] : [])], 1),
        pass,
      );
    });
}
