import type { Graph } from '../graph.js';

/** [nodes, nodes]: the hops from one node to another, or −1 where there is no way. */
export function hopDistances({ nodes, offsets, targets }: Graph): Int32Array {
  const all = new Int32Array(nodes * nodes).fill(-1);
  const queue = new Int32Array(nodes);

  for (let origin = 0; origin < nodes; origin++) {
    const hops = all.subarray(origin * nodes, (origin + 1) * nodes);
    hops[origin] = 0;
    queue[0] = origin;
    for (let next = 0, size = 1; next < size; next++) {
      const node = queue[next];
      for (let arc = offsets[node]; arc < offsets[node + 1]; arc++) {
        if (hops[targets[arc]] >= 0) continue;
        hops[targets[arc]] = hops[node] + 1;
        queue[size++] = targets[arc];
      }
    }
  }
  return all;
}
