/** The graphs, nodes or edges of a collection that a job predicts, with their labels and split. */
import { edgeArcs, type Level } from '../../graph/collections/collection.js';
import { badInput } from '../../graph/errors.js';
import { inOrder } from '../../graph/growing-array.js';
import { type DenseMatrix, type Labels, Role } from '../../graph/node-data.js';
import { search } from '../../graph/node-ids.js';
import { pick } from '../../graph/pick.js';
import { edgelessShard } from '../../partitioner/shard.js';
import { solitary } from '../communicator.js';
import { Context, toMatrix } from '../context.js';
import type { Tensor2D } from '../tensorflow.js';
import { drawSplit } from '../training/split.js';
import type { GraphBatch } from './batch.js';
import type { Collection } from './collection.js';

export interface Items {
  /** [items] */
  readonly graphOf: Int32Array;
  /** The item of each row of a batch's readout. */
  in(batch: GraphBatch): Int32Array;
}

export function itemsOf(collection: Collection, level: Level): Items {
  const { graphs, graphOfNode, whole } = collection;
  if (level === 'graph') return { graphOf: inOrder(graphs), in: ({ ids }) => ids };
  if (level === 'node') return { graphOf: graphOfNode, in: ({ ids }) => collection.nodesOf(ids) };
  if (whole.directed) throw badInput('Edge targets need undirected graphs. Add --undirected.');

  const { arcs, sources } = edgeArcs(whole);
  return {
    graphOf: pick(graphOfNode, sources),
    in({ ids, union }) {
      const own = pick(collection.arcsOf(collection.nodesOf(ids)), edgeArcs(union).arcs);
      return own.map((arc) => search(arcs, arc));
    },
  };
}

/** The labels of each task at a level. */
export function labelsAt({ task }: Context, level: Level): readonly Labels[] {
  if (level === 'node') return task.labels ? [task.labels, ...(task.furtherLabels ?? [])] : [];
  return (level === 'graph' ? task.collection?.targets : task.collection?.edgeTargets) ?? [];
}

/** A context in which this worker is alone, and has a row for each of so many items. */
export function aloneWith({ task }: Context, items: number): Context {
  return new Context({ ...task, communicator: solitary, shard: edgelessShard(items) });
}

export interface GraphSplit {
  /** A `Role` for each graph. */
  readonly roles: Uint8Array;
  readonly notes: readonly string[];
  graphsOf(role: number): Int32Array;
}

/**
 * The collection's own split, or else all as a test of a saved model, or else a drawn one.
 *
 * @param strata - labels for the graphs, whose classes the drawn sets share evenly
 */
export function splitGraphs(
  context: Context,
  graphs: number,
  hasModel: boolean,
  strata?: Labels,
): GraphSplit {
  const given =
    context.task.collection?.split ?? (hasModel && new Uint8Array(graphs).fill(Role.test));
  const classes =
    strata?.kind === 'classes' ? strata.values.map((label) => label + 1) : new Int32Array(graphs);
  const roles = given || drawSplit(aloneWith(context, graphs).graph, classes, context.key('split'));

  return {
    roles,
    notes: given ? [] : ['No split was given, so a 60/20/20 split of the graphs was drawn.'],
    graphsOf: (role) => inOrder(graphs).filter((graph) => roles[graph] === role),
  };
}

/** Gathers rows that arrive in any order into the ascending order of a result. */
export class ResultRows {
  private values?: Float32Array;
  private width = 0;

  /** @param rows - ascending */
  constructor(readonly rows: Int32Array) {}

  /** The items of these graphs. */
  static of({ graphOf }: Items, graphs: Int32Array): ResultRows {
    const sorted = graphs.toSorted();
    return new ResultRows(
      inOrder(graphOf.length).filter((item) => search(sorted, graphOf[item]) >= 0),
    );
  }

  get matrix(): DenseMatrix {
    const { rows, width, values = new Float32Array(0) } = this;
    return { kind: 'dense', rows: rows.length, width, values };
  }

  put(items: Int32Array, x: Tensor2D): void {
    const { width, values } = toMatrix(x);
    this.width = width;
    this.values ??= new Float32Array(this.rows.length * width);
    for (const [row, item] of items.entries()) {
      this.values.set(
        values.subarray(row * width, (row + 1) * width),
        search(this.rows, item) * width,
      );
    }
  }
}
