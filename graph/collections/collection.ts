/** Many small graphs, held as the blocks of one. */
import { badInput } from '../errors.js';
import type { Graph } from '../graph.js';
import { type FeatureColumn, type Labels, UNLABELLED } from '../node-data.js';
import { type PackedIds, search } from '../node-ids.js';

export interface GraphCollection {
  readonly graphs: number;
  /** The graph, from 0, of each node. No edge joins two graphs. */
  readonly graphOfNode: Int32Array;
  /** One entry for each task, with a value for each graph. */
  readonly targets: readonly Labels[];
  /** The same with a value for each edge, in the order of `edgeArcs`. */
  readonly edgeTargets?: readonly Labels[];
  /** What the nodes' features stand for, where the format says. */
  readonly nodeColumns?: readonly FeatureColumn[];
  /** A word or phrase for each node. */
  readonly nodeTexts?: Labels;
  /** A `Role` for each graph. */
  readonly split?: Uint8Array;
}

/** As a reader finds it, with edge targets in the order in which the edges are listed. */
export interface ListedCollection extends GraphCollection {
  /** Absent where graphs are numbered from 0. */
  readonly ids?: PackedIds;
}

/** What a job on a collection predicts, and so what the rows of its result are. */
export const LEVELS = ['graph', 'node', 'edge'] as const;
export type Level = (typeof LEVELS)[number];

/** One arc for each edge of an undirected graph, that from its lesser end, and that end. */
export function edgeArcs({ nodes, offsets, targets }: Graph): {
  arcs: Int32Array;
  sources: Int32Array;
} {
  const [arcs, sources] = [new Int32Array(targets.length), new Int32Array(targets.length)];
  let edges = 0;
  for (let node = 0; node < nodes; node++) {
    for (let arc = offsets[node]; arc < offsets[node + 1]; arc++) {
      if (targets[arc] < node) continue;
      arcs[edges] = arc;
      sources[edges++] = node;
    }
  }
  return { arcs: arcs.subarray(0, edges), sources: sources.subarray(0, edges) };
}

/** The position of an arc that the graph has. */
export function arcBetween({ offsets, targets }: Graph, source: number, target: number): number {
  return offsets[source] + search(targets.subarray(offsets[source], offsets[source + 1]), target);
}

/** Checks the listed edges against the blocks, and gives their targets to the graph's edges. */
export function attachCollection(
  file: string,
  collection: ListedCollection,
  graph: Graph,
  sources: Int32Array,
  targets: Int32Array,
): ListedCollection {
  const { graphOfNode, edgeTargets = [] } = collection;
  const stray = sources.findIndex((source, i) => graphOfNode[source] !== graphOfNode[targets[i]]);
  if (stray >= 0) {
    throw badInput(
      `${file}: edge ${stray + 1} joins two graphs. Check that the files belong together.`,
    );
  }
  if (edgeTargets.length === 0) return collection;

  const { arcs } = edgeArcs(graph);
  const edgeOfRow = sources.map((source, i) =>
    search(arcs, arcBetween(graph, Math.min(source, targets[i]), Math.max(source, targets[i]))),
  );

  // An edge that is listed twice takes the last value that it is given.
  const byEdge = ({ values: listed, ...labels }: Labels): Labels => {
    const gap = labels.kind === 'classes' ? UNLABELLED : Number.NaN;
    const values = listed.slice(0, arcs.length).fill(gap);
    edgeOfRow.forEach((edge, row) => {
      if (!Object.is(listed[row], gap)) values[edge] = listed[row];
    });
    return { ...labels, values } as Labels;
  };
  return { ...collection, edgeTargets: edgeTargets.map(byEdge) };
}
