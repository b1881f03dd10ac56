/** Many small graphs, held as the blocks of one. */
import { badInput } from '../errors.js';
import type { Graph } from '../graph.js';
import { allocate } from '../growing-array.js';
import type { DenseMatrix, Labels } from '../node-data.js';
import { search } from '../node-ids.js';

export interface GraphCollection {
  readonly graphs: number;
  /** The graph, from 0, of each node. No edge joins two graphs. */
  readonly graphOfNode: Int32Array;
  /** One entry for each task, with a value for each graph. */
  readonly targets: readonly Labels[];
  /** A row for each arc of the graph; as a reader returns it, for each listed edge. */
  readonly edgeFeatures?: DenseMatrix;
  /** A `Role` for each graph. */
  readonly split?: Uint8Array;
}

/** Checks the listed edges against the blocks, and gives their features to the graph's arcs. */
export function attachCollection(
  file: string,
  collection: GraphCollection,
  graph: Graph,
  sources: Int32Array,
  targets: Int32Array,
): GraphCollection {
  const { graphOfNode, edgeFeatures: listed } = collection;
  const stray = sources.findIndex((source, i) => graphOfNode[source] !== graphOfNode[targets[i]]);
  if (stray >= 0) {
    throw badInput(
      `${file}: edge ${stray + 1} joins two graphs. Check that the files belong together.`,
    );
  }
  if (!listed) return collection;

  const { width } = listed;
  const values = allocate(Float32Array, graph.targets.length * width);
  const give = (edge: number, source: number, target: number): void => {
    const start = graph.offsets[source];
    const arc = start + search(graph.targets.subarray(start, graph.offsets[source + 1]), target);
    values.set(listed.values.subarray(edge * width, (edge + 1) * width), arc * width);
  };

  // An arc gets the features of its own last row, or else those of its reverse.
  if (!graph.directed) for (let i = 0; i < sources.length; i++) give(i, targets[i], sources[i]);
  for (let i = 0; i < sources.length; i++) give(i, sources[i], targets[i]);
  return { ...collection, edgeFeatures: { ...listed, rows: graph.targets.length, values } };
}
