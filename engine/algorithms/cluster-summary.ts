import type { ShardGraph } from '../shard-graph.js';

export interface ClusterSummary {
  readonly clusters: number;
  readonly largestCluster: number;
  /** Newman's Q = Σ over clusters of (weight inside / 2m) − (summed degree / 2m)². */
  readonly modularity: number;
}

/** @param cluster - [owned rows], numbers below the node count */
export function summariseClusters(graph: ShardGraph, cluster: Int32Array): ClusterSummary {
  const { offsets, columns } = graph.pattern;
  const clusterOf = graph.halo.extendValues(cluster);

  // Each cluster is totalled by one worker, so that none holds a table of them all.
  const workers = graph.cluster.size;
  const tallies = Array.from({ length: workers }, (): number[] => []);
  let inside = 0;
  let total = 0;
  for (let row = 0; row < graph.rows; row++) {
    let degree = 0;
    for (let arc = offsets[row]; arc < offsets[row + 1]; arc++) {
      // A self-loop is one arc, but touches its node twice.
      const weight = (graph.weights?.[arc] ?? 1) * (columns[arc] === row ? 2 : 1);
      degree += weight;
      if (clusterOf[columns[arc]] === cluster[row]) inside += weight;
    }
    total += degree;
    tallies[cluster[row] % workers].push(Math.floor(cluster[row] / workers), degree);
  }

  const sizes = new Int32Array(Math.ceil(graph.nodes / workers));
  const volumes = new Float64Array(sizes.length);
  for (const tally of graph.cluster.allToAll(tallies.map((each) => Float64Array.from(each)))) {
    for (let i = 0; i < tally.length; i += 2) {
      sizes[tally[i]]++;
      volumes[tally[i]] += tally[i + 1];
    }
  }

  const count = sizes.reduce((sum, size) => sum + Math.sign(size), 0);
  const squares = volumes.reduce((sum, volume) => sum + volume ** 2, 0);
  const sums = graph.cluster.sumArrays(Float64Array.of(count, inside, total, squares));
  return {
    clusters: sums[0],
    largestCluster: graph.cluster.max(sizes.reduce((most, size) => Math.max(most, size), 0)),
    modularity: sums[2] > 0 ? sums[1] / sums[2] - sums[3] / sums[2] ** 2 : 0,
  };
}
