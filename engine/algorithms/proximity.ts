/**
 * DiGCN's proximity of order r, on the walk P of A + I. With k = r − 1, two nodes are near if their
 * walks meet, M = Pᵏ (Pᵀ)ᵏ, and walks from one place reach both, F = (Pᵀ)ᵏ Pᵏ.
 */
import { transpose } from '../../graph/build.js';
import { badInput } from '../../graph/errors.js';
import type { Graph } from '../../graph/graph.js';
import { GrowingArray } from '../../graph/growing-array.js';
import type { ShardGraph } from '../shard-graph.js';
import { withRows } from './orient-graph.js';
import { gatherTopology } from './reshape-graph.js';
import { SparseVector } from './sparse-vector.js';

/** A few gigabytes, and a few minutes. */
const MOST_ENTRIES = 2e8;
const MOST_PRODUCTS = 2e10;

/**
 * A collective. A row of `graph` lists the arcs that leave it.
 *
 * @returns for each order from 2 to `highest`, (M + F) / 2 where both are non-zero
 */
export function proximityGraphs(graph: ShardGraph, highest: number): ShardGraph[] {
  if (highest < 2) return [];

  const { whole, slotOfId } = gatherTopology(graph.withSelfLoops());
  const forward = asWalk(whole);
  const backward = transpose(forward);
  const orders = Array.from({ length: highest - 1 }, (_, index) => {
    const [out, back] = [forward, backward].map((way) => new Array<Graph>(index + 1).fill(way));
    return [
      [...out, ...back],
      [...back, ...out],
    ];
  });
  orders.forEach((routes, index) => {
    requireAffordable(routes, index + 2);
  });

  const [meeting, parting, spare] = [0, 1, 2].map(() => new SparseVector(graph.nodes));
  return orders.map((routes) => {
    const offsets = new Int32Array(graph.rows + 1);
    const slots = new GrowingArray(Int32Array);
    const weights = new GrowingArray(Float32Array);

    graph.globalIds.forEach((origin, row) => {
      follow(routes[0], origin, meeting, spare);
      follow(routes[1], origin, parting, spare);
      for (const id of meeting.ids.subarray(0, meeting.size)) {
        if (parting.values[id] === 0) continue;
        slots.push(slotOfId[id]);
        weights.push((meeting.values[id] + parting.values[id]) / 2);
      }
      offsets[row + 1] = slots.length;
    });
    return withRows(graph, {
      offsets,
      slots: slots.view(),
      weights: weights.view(),
      symmetric: true,
    });
  });
}

function asWalk(graph: Graph): Graph {
  const weights = graph.weights?.slice() ?? new Float32Array(graph.targets.length).fill(1);
  for (let node = 0; node < graph.nodes; node++) {
    const row = weights.subarray(graph.offsets[node], graph.offsets[node + 1]);
    const degree = row.reduce((sum, weight) => sum + weight, 0) || 1;
    for (let arc = 0; arc < row.length; arc++) row[arc] /= degree;
  }
  return { ...graph, weights, directed: true };
}

/** Leaves in `result` one row of the product of an even number of matrices. */
function follow(
  route: readonly Graph[],
  origin: number,
  result: SparseVector,
  spare: SparseVector,
): void {
  result.clear();
  result.add(origin, 1);

  route.forEach(({ offsets, targets, weights }, step) => {
    const [from, to] = step % 2 === 0 ? [result, spare] : [spare, result];
    to.clear();
    for (let i = 0; i < from.size; i++) {
      const node = from.ids[i];
      for (let arc = offsets[node]; arc < offsets[node + 1]; arc++) {
        to.add(targets[arc], from.values[node] * (weights?.[arc] ?? 1));
      }
    }
  });
}

/** [nodes]: how many ways there are along a route, which bounds a row's entries and its work. */
function countWays(route: readonly Graph[]): Float64Array {
  return route.reduceRight(
    (ways, { offsets, targets }) =>
      ways.map((_, node) => {
        let sum = 0;
        for (let arc = offsets[node]; arc < offsets[node + 1]; arc++) sum += ways[targets[arc]];
        return sum;
      }),
    new Float64Array(route[0].nodes).fill(1),
  );
}

function requireAffordable(routes: readonly Graph[][], order: number): void {
  const [meeting, parting] = routes.map(countWays);
  const { nodes, targets } = routes[0][0];

  let [entries, products] = [0, 0];
  for (let node = 0; node < nodes; node++) {
    entries += Math.min(meeting[node], parting[node], nodes);
    products += Math.min(meeting[node] + parting[node], 4 * (order - 1) * targets.length);
  }
  if (entries <= MOST_ENTRIES && products <= MOST_PRODUCTS) return;

  throw badInput(
    `Proximity of order ${order} could have ${entries.toPrecision(2)} entries and take ` +
      `${products.toPrecision(2)} steps on this graph, since a hub joins all its neighbours. ` +
      `Use --set order=${order - 1}.`,
  );
}
