import type { DatasetOptions } from '../graph/dataset-options.js';
import { badInput } from '../graph/errors.js';
import type { GraphData } from '../graph/memory/graph-data.js';
import type { Dataset } from '../proto/generated/v1.js';

/** A graph that a cluster has stored, with its features and labels. */
export class StoredGraph {
  readonly #dataset: Dataset;

  constructor(dataset: Dataset) {
    this.#dataset = dataset;
  }

  static datasetOf(graph: StoredGraph): Dataset {
    return graph.#dataset;
  }
}

/** The path of a file or a dataset folder, a graph in memory, or one that has been uploaded. */
export type GraphSource = string | GraphData | StoredGraph;

export type ReadOptions = Omit<DatasetOptions, 'graph'>;

export interface Source {
  /** For a graph that is in no file, `graph` is only what messages call it. */
  readonly input: DatasetOptions;
  readonly data?: GraphData;
  readonly stored?: Dataset;
}

export function resolveSource(graph: GraphSource, options: ReadOptions): Source {
  if (typeof graph === 'string' && graph) return { input: { ...options, graph } };
  if (typeof graph !== 'object' || !graph) throw badInput('Name a graph file or a dataset folder.');

  const input = { ...options, graph: 'the graph in memory' };
  if (!(graph instanceof StoredGraph)) return { input, data: graph };

  const [late] = Object.entries(options).find(([, value]) => value !== undefined) ?? [];
  if (late) throw badInput(`The graph has already been read. Give ${late} to upload instead.`);
  return { input, stored: StoredGraph.datasetOf(graph) };
}
