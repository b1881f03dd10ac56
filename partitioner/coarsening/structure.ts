import type { Graph } from '../../graph/graph.js';

/** A ball of this many nodes is large enough to show how it grows. */
const BALL_NODES = 5000;
/** By then, a shell of a 3D mesh is less than this many times the size of the one inside it. */
const MESH_EXPANSION = 2.2;
const BALLS = 3;

/**
 * Whether a graph is like a mesh or a road map, with even degrees and slowly growing
 * neighbourhoods, as opposed to a network: a social or web graph, or anything random.
 */
export function isMesh(graph: Graph): boolean {
  if (hasSkewedDegrees(graph)) return false;

  let expanding = 0;
  for (let ball = 0; ball < BALLS; ball++) {
    const centre = Math.floor(((ball + 0.5) / BALLS) * graph.nodes);
    if (expansionAround(graph, centre) > MESH_EXPANSION) expanding++;
  }
  return expanding < BALLS / 2;
}

/** Whether the standard deviation of the degrees is over half their mean. */
function hasSkewedDegrees({ nodes, offsets }: Graph): boolean {
  let squares = 0;
  for (let node = 0; node < nodes; node++) {
    const degree = offsets[node + 1] - offsets[node];
    squares += degree * degree;
  }
  return squares / nodes > 1.25 * (offsets[nodes] / nodes) ** 2;
}

/** The ratio of the last two shells of a breadth-first ball; 0 if the component is too small. */
function expansionAround({ nodes, offsets, targets }: Graph, centre: number): number {
  const reached = new Uint8Array(nodes);
  const queue = new Int32Array(nodes);
  reached[centre] = 1;
  queue[0] = centre;

  let head = 0;
  let tail = 1;
  let inner = 1;
  while (head < tail && tail < BALL_NODES) {
    inner = tail - head;
    for (const shellEnd = tail; head < shellEnd; head++) {
      for (let arc = offsets[queue[head]]; arc < offsets[queue[head] + 1]; arc++) {
        if (reached[targets[arc]]) continue;
        reached[targets[arc]] = 1;
        queue[tail++] = targets[arc];
      }
    }
  }
  return (tail - head) / inner;
}
