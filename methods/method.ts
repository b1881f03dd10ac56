import type { z } from 'zod';
import type { Context } from '../engine/context.js';
import type { ShardResult } from '../engine/task.js';
import type { Level } from '../graph/collections/collection.js';
import type { CollectionShape } from './collection-shape.js';

/**
 * The neighbours that a node gathers from: the sources of its incoming arcs, the targets of its
 * outgoing arcs, or both, for which a directed graph is mirrored.
 */
export type Direction = 'in' | 'out' | 'undirected';

export type Need = 'required' | 'optional' | 'unused';

export type Output =
  'embeddings' | 'prediction' | 'cluster' | 'score' | 'model' | 'trees' | 'graph';

/** The sizes that decide what one worker needs. */
export interface ShardShape {
  /** Nodes in the whole graph. */
  readonly nodes: number;
  readonly ownedRows: number;
  readonly haloRows: number;
  readonly arcs: number;
  readonly featureWidth: number;
  /** Stored entries of this shard's features if they are sparse. */
  readonly sparseEntries?: number;
  /** 1 for numeric labels, 0 for none. */
  readonly classes: number;
  /** Columns of edge features, if there are any. */
  readonly edgeWidth?: number;
  /** The size of the model's files that came with the job. */
  readonly modelBytes?: number;
  /** Present in a job on a collection, which every worker holds whole. */
  readonly collection?: CollectionShape;
}

/** A method's declaration. Help, validation, planning and the SDK's types all come from it. */
export interface Method<Name extends string = string, Schema extends z.ZodObject = z.ZodObject> {
  readonly name: Name;
  readonly family: string;
  readonly summary: string;
  readonly inputs: { readonly features: Need; readonly labels: Need };
  /** Whether a table of points may stand for the graph: it arrives as features, with no arcs. */
  readonly takesPoints?: boolean;
  /** Whether it reads the features of edges. */
  readonly takesEdgeFeatures?: boolean;
  readonly outputs: readonly Output[];
  /** Every option has a default and a description. */
  readonly options: Schema;
  readonly presets?: Readonly<Record<string, z.input<Schema>>>;

  direction(options: z.output<Schema>): Direction;

  /**
   * What the result's rows are if the input is a collection. With `auto` the labels decide, and the
   * option `level` records that. Where there is no answer, a collection counts as one graph.
   */
  collectionLevel?(options: z.output<Schema>): Level | 'auto' | undefined;

  /** Whether these options do without the features that the method otherwise requires. */
  makesFeatures?(options: z.output<Schema>): boolean;

  /**
   * Roughly how many floats will cross each arc over the whole job: hops × width × epochs. It
   * decides how much time partitioning and reordering can repay.
   */
  traffic(options: z.output<Schema>, shape: ShardShape): number;

  /** Peak bytes that `run` holds on one worker, features included, beyond the shard itself. */
  memory(options: z.output<Schema>, shape: ShardShape): number;

  /** Runs on every worker, on its own shard. */
  run(context: Context, options: z.output<Schema>): ShardResult;
}

/** Infers the types of a declaration. */
export function defineMethod<const Name extends string, Schema extends z.ZodObject>(
  method: Method<Name, Schema>,
): Method<Name, Schema> {
  return method;
}
