import type { Graph } from '../graph.js';

export const ORBITS = 15;

/**
 * Pržulj's number of a node's place in a connected graph of up to four nodes. The graph's nodes,
 * edges and greatest degree, and the node's own degree, tell all fifteen apart.
 */
const ORBIT_OF: Readonly<Record<number, number>> = {
  2111: 0,
  3221: 1,
  3222: 2,
  3322: 3,
  4321: 4,
  4322: 5,
  4331: 6,
  4333: 7,
  4422: 8,
  4431: 9,
  4432: 10,
  4433: 11,
  4532: 12,
  4533: 13,
  4633: 14,
};

/**
 * [nodes, 15]: how many induced graphlets hold each node in each orbit. For small undirected
 * graphs.
 */
export function orbitCounts({ nodes, offsets, targets }: Graph): Float32Array {
  const linked = new Uint8Array(nodes * nodes);
  const neighbours = Array.from({ length: nodes }, (_, node) => {
    const others = [...targets.subarray(offsets[node], offsets[node + 1])].filter(
      (other) => other !== node,
    );
    for (const other of others) linked[node * nodes + other] = 1;
    return others;
  });

  const counts = new Float32Array(nodes * ORBITS);
  const tally = (members: readonly number[]): void => {
    const degrees = members.map((u) => members.reduce((sum, v) => sum + linked[u * nodes + v], 0));
    const shape =
      1000 * members.length + 50 * degrees.reduce((a, b) => a + b) + 10 * Math.max(...degrees);
    for (const [i, node] of members.entries())
      counts[node * ORBITS + ORBIT_OF[shape + degrees[i]]]++;
  };

  // Each connected set is met once, from its least node (Wernicke 2006).
  const grow = (members: readonly number[], candidates: readonly number[]): void => {
    for (const [index, node] of candidates.entries()) {
      const grown = [...members, node];
      tally(grown);
      if (grown.length === 4) continue;

      const isNew = (other: number): boolean =>
        other > members[0] &&
        members.every((member) => other !== member && !linked[member * nodes + other]);
      grow(grown, [...candidates.slice(index + 1), ...neighbours[node].filter(isNew)]);
    }
  };
  for (let node = 0; node < nodes; node++)
    grow(
      [node],
      neighbours[node].filter((other) => other > node),
    );
  return counts;
}
