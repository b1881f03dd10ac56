import type { WeightedGraph } from '../weighted-graph.js';

/** Disjoint clusters of bounded size, each labelled by a node number. Starts as singletons. */
export class Clustering {
  readonly clusterOf: Int32Array;
  /** [nodes]: totals by label. */
  readonly weights: Int32Array;
  readonly loads: Int32Array;
  private readonly hasLoads: boolean;

  /** @param partOf - if given, no cluster spans two parts */
  constructor(
    readonly graph: WeightedGraph,
    readonly maxWeight: number,
    readonly maxLoad: number,
    readonly partOf: Int32Array | undefined,
  ) {
    this.clusterOf = identity(graph.nodes);
    this.hasLoads = graph.loads !== graph.weights;
    this.weights = graph.weights.slice();
    this.loads = this.hasLoads ? graph.loads.slice() : this.weights;
  }

  admits(cluster: number, node: number): boolean {
    return (
      this.weights[cluster] + this.graph.weights[node] <= this.maxWeight &&
      (!this.hasLoads || this.loads[cluster] + this.graph.loads[node] <= this.maxLoad) &&
      (this.partOf === undefined || this.partOf[cluster] === this.partOf[node])
    );
  }

  join(cluster: number, node: number): void {
    const previous = this.clusterOf[node];
    this.clusterOf[node] = cluster;
    this.weights[previous] -= this.graph.weights[node];
    this.weights[cluster] += this.graph.weights[node];
    if (!this.hasLoads) return;

    this.loads[previous] -= this.graph.loads[node];
    this.loads[cluster] += this.graph.loads[node];
  }
}

export function identity(count: number): Int32Array {
  const values = new Int32Array(count);
  for (let i = 0; i < count; i++) values[i] = i;
  return values;
}
