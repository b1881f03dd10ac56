/** What a network is built on, and what it gives back. */
import type { GraphBatch } from '../collections/batch.js';
import type { Members } from '../collections/members.js';
import type { Readout } from '../collections/readout.js';
import type { Context } from '../context.js';
import type { Pass } from '../layers/pass.js';
import type { Input } from '../operators/sparse-rows.js';
import type { ShardGraph } from '../shard-graph.js';
import type { Json } from '../task.js';
import type { Scalar, Tensor2D } from '../tensorflow.js';
import type { Scores } from './metrics.js';
import type { RowState } from './row-state.js';
import type { Remember } from './weights.js';

/** A worker's shard of one graph, or its share of one batch of a collection. */
export interface Scene {
  readonly context: Context;
  readonly graph: ShardGraph;
  readonly members: Members;
  /** The same as `members`, in a collection. */
  readonly batch?: GraphBatch;
  /** All of the job's arcs that this worker has, for a statistic to `remember`. */
  readonly whole: ShardGraph;
  readonly features: Input;
  readonly edgeFeatures?: ArcFeatures;
  readonly readout: Readout;
  /** The width of the logits, and the part of it that each task has. */
  readonly outputs: number;
  readonly taskWidths: readonly number[];
  readonly remember: Remember;
  /** What the method adds to the report. */
  readonly metrics: Record<string, Json>;
  readonly notes: string[];
}

export interface ArcFeatures {
  readonly width: number;
  /**
   * [arcs, width]: the features of the edge from each arc's row to its column, or else of the edge
   * the other way. `reversed` swaps the two.
   *
   * @param graph - the scene's own or, on one graph, any whose rows are in order of global id
   */
  onArcs(graph: ShardGraph, reversed?: boolean): Tensor2D;
}

export interface NetworkOutput {
  /** [rows of the readout, outputs]: class scores, or one standardised number. */
  readonly logits: Tensor2D;
  /** Called only when results are written. */
  embeddings(): Tensor2D;
  /** This worker's share of a further loss, summed over its graphs. */
  readonly penalty?: Scalar;
}

export interface Network {
  forward(pass: Pass): NetworkOutput;
  /** This worker's share of a loss that replaces the supervised one, and with it validation. */
  loss?(pass: Pass): Scalar;
  /** Scores over all workers, for stopping early on a loss of the network's own. */
  validate?(pass: Pass): Scores;
  /** Runs after each optimiser step, to put parameters back inside their constraints. */
  constrain?(): void;
  /** About how many training nodes a step takes; all by default. See `Pass.scoredRows`. */
  readonly batchSize?: number;
  readonly carried?: readonly RowState[];
}
