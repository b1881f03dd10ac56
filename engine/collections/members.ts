import { badInput } from '../../graph/errors.js';
import type { Graph } from '../../graph/graph.js';
import { completeGraph } from '../algorithms/orient-graph.js';
import { gatherTopology } from '../algorithms/reshape-graph.js';
import { allReduce, fixedRows } from '../operators/rows.js';
import type { ShardGraph } from '../shard-graph.js';
import { type Tensor2D, tf } from '../tensorflow.js';

/** One graph of this size has a million pairs, or a quarter of a gigabyte at a width of 64. */
export const MOST_DENSE_NODES = 1000;

/** The graphs that a network's rows belong to: those of a batch, or the job's one graph. */
export interface Members {
  readonly graph: ShardGraph;
  /** The nodes of the job's largest graph. */
  readonly largest: number;
  /** [graphs, 1] */
  readonly sizes: Tensor2D;
  /** This worker's share of each graph, by which a loss on `sum` or `gram` must be scaled. */
  readonly share: number;
  /** An arc for each ordered pair of nodes in one graph, self-loops included. */
  readonly pairs: ShardGraph;

  /** [arcs]: the pair of each arc of a graph on these rows. */
  pairOfArcs(graph: ShardGraph): Int32Array;
  /** [pairs, width], from a function of one graph, whose results may be kept under `recipe`. */
  byPair(recipe: string, width: number, compute: (graph: Graph) => Float32Array): Tensor2D;

  /** [rows, width] → [graphs, width] */
  sum(x: Tensor2D): Tensor2D;
  /** [graphs, width] → something that broadcasts to [rows, width] */
  spread(y: Tensor2D): Tensor2D;
  /** [graphs, m × n]: each graph's AᵀB. */
  gram(a: Tensor2D, b: Tensor2D): Tensor2D;
}

/** Each row's graph's mean, in a shape that broadcasts to the rows. */
export function graphMeans(members: Members, x: Tensor2D): Tensor2D {
  return members.spread(tf.div(members.sum(x), members.sizes));
}

/** @param remedy - the setting that scales */
export function densePairs(members: Members, remedy: string): ShardGraph {
  const { largest } = members;
  if (largest <= MOST_DENSE_NODES) return members.pairs;
  throw badInput(
    `Attention between all pairs is quadratic and takes graphs of up to ${MOST_DENSE_NODES} nodes; ` +
      `this one has ${largest}. Use ${remedy}.`,
  );
}

/** One graph, spread over the workers. What concerns its pairs is collective. */
export class WholeGraph implements Members {
  readonly largest: number;
  readonly share: number;
  readonly sizes: Tensor2D;
  private complete?: ShardGraph;

  constructor(readonly graph: ShardGraph) {
    this.largest = graph.nodes;
    this.share = 1 / graph.cluster.size;
    this.sizes = fixedRows(Float32Array.of(graph.nodes), 1);
  }

  get pairs(): ShardGraph {
    this.complete ??= completeGraph(this.graph);
    return this.complete;
  }

  pairOfArcs({ pattern, columnIds, nodes }: ShardGraph): Int32Array {
    return pattern.arcRows.map((row, arc) => row * nodes + columnIds[pattern.columns[arc]]);
  }

  byPair(_recipe: string, width: number, compute: (graph: Graph) => Float32Array): Tensor2D {
    const { nodes, rows, globalIds } = this.graph;
    const all = compute(gatherTopology(this.graph).whole);
    const length = nodes * width;

    const own = new Float32Array(rows * length);
    globalIds.forEach((id, row) => {
      own.set(all.subarray(id * length, (id + 1) * length), row * length);
    });
    return fixedRows(own, width);
  }

  sum(x: Tensor2D): Tensor2D {
    return allReduce(this.graph.cluster, tf.sum<Tensor2D>(x, 0, true));
  }

  spread(y: Tensor2D): Tensor2D {
    return y;
  }

  gram(a: Tensor2D, b: Tensor2D): Tensor2D {
    return tf.reshape(allReduce(this.graph.cluster, tf.matMul(a, b, true)), [1, -1]);
  }
}
