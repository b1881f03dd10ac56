import { badInput } from '../../graph/errors.js';
import type { Graph } from '../../graph/graph.js';
import { applyKernel, type WalkKernel } from './walk-kernels.js';

/** A gigabyte of floats. */
const MOST_ENTRIES = 2 ** 28;

/**
 * A kernel's values for k = 0 to `steps` − 1 on every ordered pair of a small graph's nodes,
 * exactly. Walks follow each row's arcs and end at a sink.
 *
 * @returns [nodes, nodes, steps], from the first node to the second
 */
export function pairEncoding(graph: Graph, kernel: WalkKernel, steps: number): Float32Array {
  const { nodes } = graph;
  if (nodes * nodes * steps > MOST_ENTRIES) {
    throw badInput(
      `A graph of ${nodes} nodes is too large for an encoding of every pair. ` +
        'Use a sparse mode, which encodes only its edges.',
    );
  }

  const values = new Float32Array(nodes * nodes * steps);
  const pair = (x: number, y: number): Float32Array =>
    values.subarray((x * nodes + y) * steps, (x * nodes + y + 1) * steps);

  let power: Float64Array = new Float64Array(nodes * nodes);
  for (let node = 0; node < nodes; node++) power[node * nodes + node] = 1;
  for (let k = 0; k < steps; k++) {
    if (k > 0) power = stepBack(graph, power);
    for (let at = 0; at < power.length; at++) values[at * steps + k] = power[at];
  }

  for (let y = 0; y < nodes && kernel !== 'walk'; y++) {
    const returns = pair(y, y).slice();
    for (let x = 0; x < nodes; x++) applyKernel(kernel, pair(x, y), x === y ? undefined : returns);
  }
  return values;
}

/** P M, for a square M. */
function stepBack({ nodes, offsets, targets, weights }: Graph, matrix: Float64Array): Float64Array {
  const product = new Float64Array(matrix.length);
  for (let x = 0; x < nodes; x++) {
    let degree = 0;
    for (let arc = offsets[x]; arc < offsets[x + 1]; arc++) degree += weights?.[arc] ?? 1;

    for (let arc = offsets[x]; arc < offsets[x + 1] && degree > 0; arc++) {
      const chance = (weights?.[arc] ?? 1) / degree;
      const from = targets[arc] * nodes;
      for (let y = 0; y < nodes; y++) product[x * nodes + y] += chance * matrix[from + y];
    }
  }
  return product;
}
