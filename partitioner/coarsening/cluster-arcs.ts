import type { WeightedGraph } from '../weighted-graph.js';

/** At most 2^4 slabs: more would read the graph too sparsely, and fewer outgrow the cache. */
const SLAB_BITS = 4;

/**
 * A graph's arcs grouped by the cluster that they leave, one slab of consecutive clusters at a
 * time. A slab's rows are read in the order that they are stored. Reading them cluster by cluster
 * would miss the cache and the TLB at every row of a graph with scattered ids.
 */
export class ClusterArcs {
  /** The current slab is the clusters from `first` to `end` − 1. */
  first = 0;
  end = 0;
  /** [clusters]: where each cluster's arcs end in its slab. Until it is read, where they start. */
  readonly ends: Int32Array;
  /** Arc a of the slab enters cluster `others[a]` and weighs `weights[a & weightMask]`. */
  readonly others: Int32Array;
  readonly weights: Int32Array;
  readonly weightMask: number;
  /** A cluster's slab is its number shifted right by this. */
  private readonly shift: number;
  private readonly memberEnds = new Int32Array(2 ** SLAB_BITS + 1);

  /** @param members - [nodes]: scratch space */
  constructor(
    private readonly graph: WeightedGraph,
    private readonly clusterOf: Int32Array,
    clusters: number,
    private readonly members: Int32Array,
  ) {
    this.shift = Math.max(0, 32 - Math.clz32(clusters) - SLAB_BITS);
    this.ends = new Int32Array(clusters);
    listMembers(clusterOf, this.shift, this.memberEnds, members);
    countArcs(graph.offsets, clusterOf, this.ends);

    const largestSlab = placeClusters(this.ends, this.shift);
    this.others = new Int32Array(largestSlab);
    this.weights = new Int32Array(graph.arcMask === 0 ? 1 : largestSlab);
    this.weightMask = graph.arcMask;
  }

  /** Reads the next slab, and returns false if there is none. */
  advance(): boolean {
    const { clusterOf, members, memberEnds, ends, others, weights, weightMask, shift } = this;
    const { offsets, targets, arcWeights } = this.graph;
    if (this.end === ends.length) return false;

    const slab = this.end >> shift;
    this.first = this.end;
    this.end = Math.min(ends.length, (slab + 1) << shift);

    for (let i = slab > 0 ? memberEnds[slab - 1] : 0, last = memberEnds[slab]; i < last; i++) {
      const node = members[i];
      let at = ends[clusterOf[node]];
      for (let arc = offsets[node], end = offsets[node + 1]; arc < end; arc++, at++) {
        others[at] = clusterOf[targets[arc]];
        weights[at & weightMask] = arcWeights[arc & weightMask];
      }
      ends[clusterOf[node]] = at;
    }
    return true;
  }
}

/** Sorts the nodes by slab, and leaves in `ends` where each slab's members end. */
function listMembers(
  clusterOf: Int32Array,
  shift: number,
  ends: Int32Array,
  members: Int32Array,
): void {
  for (let node = 0; node < clusterOf.length; node++) ends[(clusterOf[node] >> shift) + 1]++;
  for (let slab = 1; slab < ends.length; slab++) ends[slab] += ends[slab - 1];
  for (let node = 0; node < clusterOf.length; node++) {
    members[ends[clusterOf[node] >> shift]++] = node;
  }
}

function countArcs(offsets: Int32Array, clusterOf: Int32Array, counts: Int32Array): void {
  for (let node = 0; node < clusterOf.length; node++) {
    counts[clusterOf[node]] += offsets[node + 1] - offsets[node];
  }
}

/** Turns arc counts into starts within each slab, and returns the arcs of the largest slab. */
function placeClusters(counts: Int32Array, shift: number): number {
  const withinSlab = (1 << shift) - 1;
  let largest = 0;
  let filled = 0;
  for (let cluster = 0; cluster < counts.length; cluster++) {
    if ((cluster & withinSlab) === 0) filled = 0;
    const count = counts[cluster];
    counts[cluster] = filled;
    filled += count;
    largest = Math.max(largest, filled);
  }
  return largest;
}
