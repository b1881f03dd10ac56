import type { RandomStream } from '../random-stream.js';
import { NodeHeap } from '../refinement/node-heap.js';
import { sum, type WeightedGraph } from '../weighted-graph.js';

const frontier = new NodeHeap();

/**
 * Greedy graph growing: part 1 starts at a random node, and takes the neighbour with the largest
 * share of its arc weight inside, until it holds `fraction` of the graph. The rest is part 0.
 */
export function growRegion(
  graph: WeightedGraph,
  fraction: number,
  random: RandomStream,
): Int32Array {
  const { nodes, offsets, targets, arcWeights, arcMask, weights, loads } = graph;
  const partOf = new Int32Array(nodes);
  const inside = new Int32Array(nodes);
  const degrees = new Int32Array(nodes);
  for (let node = 0; node < nodes; node++) {
    for (let arc = offsets[node]; arc < offsets[node + 1]; arc++) {
      degrees[node] += arcWeights[arc & arcMask];
    }
  }

  const perWeight = 0.5 / Math.max(1, sum(weights));
  const perLoad = 0.5 / Math.max(1, sum(loads));
  let held = 0;
  let restart = random.below(nodes);
  let restarts = 0;

  frontier.size = 0;
  while (held < fraction && (frontier.size > 0 || restarts++ < nodes)) {
    const node = frontier.size > 0 ? frontier.pop() : restart++ % nodes;
    const share = weights[node] * perWeight + loads[node] * perLoad;
    if (partOf[node] === 1 || held + share / 2 > fraction) continue;

    partOf[node] = 1;
    held += share;
    for (let arc = offsets[node]; arc < offsets[node + 1]; arc++) {
      const other = targets[arc];
      if (partOf[other] === 1) continue;
      inside[other] += arcWeights[arc & arcMask];
      frontier.push(other, inside[other] / degrees[other]);
    }
  }
  return partOf;
}
