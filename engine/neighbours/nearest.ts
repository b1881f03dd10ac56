import { uniform } from '../../graph/random.js';
import type { Links } from '../algorithms/reshape-graph.js';
import type { Context } from '../context.js';
import { kernels } from '../kernels.js';
import type { Tensor2D } from '../tensorflow.js';
import { extremePoints, slotsInGlobalOrder, visitProjectionLeaves } from './candidates.js';
import { type Points, Shortlists, type Similarity } from './points.js';

/** Exact search takes nodes² × width multiplications; this many take a few seconds. */
const MOST_EXACT_PRODUCTS = 3e9;
const RECALL_QUERIES = 100;

export interface NeighbourRequest {
  readonly count: number;
  /** `inner` is approximated well only for non-negative points. */
  readonly similarity: Similarity;
  readonly search: 'auto' | 'exact' | 'approximate';
}

export interface Neighbours extends Links {
  /** The share of true neighbours found, measured on a sample of nodes; 1 for an exact search. */
  readonly recall: number;
}

/**
 * The nearest other nodes to each owned row, best first. Every worker gathers all the points, so
 * they should be narrow.
 */
export function nearestNeighbours(
  context: Context,
  x: Tensor2D,
  request: NeighbourRequest,
): Neighbours {
  const { cluster, nodes, rows, starts, globalIds } = context.graph;
  const { similarity, search } = request;
  const points: Points = {
    count: nodes,
    width: x.shape[1],
    values: cluster.concatenate(kernels.download(x)),
    globalIds: cluster.concatenate(globalIds),
    similarity,
  };

  const each = Math.min(request.count, nodes - 1);
  const first = starts[cluster.rank];
  const found = new Shortlists(points, rows, each);
  const everyone = new Int32Array(nodes).map((_, slot) => slot);
  const visit = (queries: Int32Array, candidates: Int32Array): void => {
    for (const slot of queries) {
      if (slot >= first && slot < first + rows) found.offer(slot - first, slot, candidates);
    }
  };

  const exact =
    each === 0 ||
    (search === 'auto' ? nodes ** 2 * points.width <= MOST_EXACT_PRODUCTS : search === 'exact');
  if (exact) visit(everyone, each > 0 ? everyone : new Int32Array(0));
  else if (similarity === 'inner') visit(everyone, extremePoints(points, 2 * each + 8));
  else visitProjectionLeaves(points, each, context.key('projections'), visit);

  const { slots } = found;
  const recall = exact ? 1 : measureRecall(context, points, found);
  return { each, slots, globalIds: slots.map((slot) => points.globalIds[slot]), recall };
}

/** A neighbour counts as true if it is as near as the last true one, since ties are common. */
function measureRecall(context: Context, points: Points, found: Shortlists): number {
  const { cluster, starts } = context.graph;
  const everyone = slotsInGlobalOrder(points);

  let hits = 0;
  for (let sample = 0; sample < RECALL_QUERIES; sample++) {
    const slot = everyone[Math.floor(uniform(context.key('recall'), sample, 0) * points.count)];
    const row = slot - starts[cluster.rank];
    if (row < 0 || row >= found.queries) continue;

    const truth = new Shortlists(points, 1, found.each);
    truth.offer(0, slot, everyone);
    const listed = found.slots.subarray(row * found.each, (row + 1) * found.each);
    hits += listed.filter((other) => found.score(slot, other) >= truth.threshold(0)).length;
  }
  return cluster.sum(hits) / (RECALL_QUERIES * found.each);
}
