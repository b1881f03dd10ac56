/** The graph and the positions that GLINKX trains on, and those that it predicts with. */
import { constant } from '../../engine/lifetime.js';
import { adjacency } from '../../engine/operators/adjacency.js';
import { type Input, SparseRows } from '../../engine/operators/sparse-rows.js';
import type { ShardGraph } from '../../engine/shard-graph.js';
import { type Tensor2D, tf } from '../../engine/tensorflow.js';
import type { NodeLearner } from '../../engine/training/node-learner.js';
import { learnPositions, type PositionOptions } from './link-positions.js';

export const POSITIONS = ['embedding', 'adjacency', 'none'] as const;

export interface ViewOptions extends PositionOptions {
  readonly positions: (typeof POSITIONS)[number];
  readonly inductive: boolean;
}

export interface View {
  /** With no weights and no self-loops, through which a node would see its own label. */
  readonly graph: ShardGraph;
  /** None or one. */
  readonly positions: readonly Input[];
}

/** The two are one unless the job is inductive. */
export function prepareViews(
  learner: NodeLearner,
  options: ViewOptions,
): { training: View; whole: View } {
  const { positions: kind, inductive } = options;
  if (kind !== 'none' || inductive) learner.tieToGraph('positions=none and inductive=false');

  const graph = learner.graph.withWeights(undefined).filter((row, column) => row !== column);
  const known = inductive ? knownNodes(learner) : new Float32Array(graph.nodes).fill(1);
  const { columnIds } = graph;
  const toKnown = inductive ? graph.filter((_, column) => known[columnIds[column]] > 0) : graph;
  const among = inductive ? toKnown.filter((row) => known[columnIds[row]] > 0) : graph;

  let positions: Input[] = [];
  if (kind === 'adjacency') positions = [adjacencyRows(toKnown)];
  if (kind === 'embedding') {
    const candidates = new Int32Array(graph.nodes).map((_, id) => id).filter((id) => known[id] > 0);
    const learnt = learnPositions(learner, among, candidates, options);
    positions = [constant(inductive ? placeNewcomers(toKnown, learnt, known) : learnt)];
  }

  const whole = { graph, positions };
  return { whole, training: inductive ? { graph: among, positions } : whole };
}

/** [nodes], by global id: 1 for the training and validation nodes. */
function knownNodes(learner: NodeLearner): Float32Array {
  const { cluster, globalIds, nodes } = learner.graph;
  const { train, validation } = learner.supervision.rows;
  return learner.remember('known', [nodes], () => {
    const known = new Float32Array(nodes);
    for (const rows of [train, validation]) for (const row of rows) known[globalIds[row]] = 1;
    return cluster.sumArrays(known);
  });
}

/** A node that training never saw takes the mean position of its known neighbours. */
function placeNewcomers(toKnown: ShardGraph, learnt: Tensor2D, known: Float32Array): Tensor2D {
  const kept = tf.tensor2d(
    Float32Array.from(toKnown.globalIds, (id) => known[id]),
    [toKnown.rows, 1],
  );
  return tf.add(
    tf.mul(learnt, kept),
    tf.mul(adjacency(toKnown, 'receiver').apply(learnt), tf.sub(1, kept)),
  );
}

function adjacencyRows({ pattern, columnIds, globalIds, nodes, rows }: ShardGraph): SparseRows {
  const columns = pattern.columns.map((column) => columnIds[column]);
  const values = new Float32Array(pattern.arcs).fill(1);
  return SparseRows.from(
    { kind: 'sparse', rows, width: nodes, offsets: pattern.offsets, columns, values },
    globalIds,
  );
}
