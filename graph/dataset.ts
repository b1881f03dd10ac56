import { buildGraph } from './build.js';
import { attachCollection, type ListedCollection } from './collections/collection.js';
import { checkDatasetOptions, type DatasetOptions } from './dataset-options.js';
import { badInput } from './errors.js';
import type { Graph } from './graph.js';
import { IdCollector } from './ids/collector.js';
import { checkCancelled, counted, type ReadContext, type ReadControl } from './input/context.js';
import type { DenseMatrix, EdgeFeatures } from './node-data.js';
import type { NodeIds } from './node-ids.js';
import { noteStrangers, numberNodes } from './node-inputs/matching.js';
import { type NodeData, NodeInputs, type Wanted } from './node-inputs/node-inputs.js';
import { chosenEdgeColumns } from './readers/edge-attributes.js';
import { type FoundGraph, readGraph } from './readers/locate.js';

export type { DatasetOptions } from './dataset-options.js';
export type { FeatureFile } from './node-data.js';

/** How the graph's file was understood. */
export interface Reading {
  readonly file: string;
  readonly format: string;
  /** Its delimiter, columns and the like. */
  readonly layout: Readonly<Record<string, string>>;
  /** What settled whether the graph is directed. */
  readonly direction: 'declared' | 'as written' | 'requested';
  /** Edges as they are listed, before repeats merge. */
  readonly rows: number;
}

export interface Dataset extends NodeData {
  readonly graph: Graph;
  readonly ids: NodeIds;
  /** The weights of a METIS file: a column for each balance constraint. */
  readonly nodeWeights?: DenseMatrix;
  /** Present where the graph is many small ones, as in TU and OGB folders. */
  readonly collection?: ListedCollection;
  readonly edgeFeatures?: EdgeFeatures;
  readonly reading: Reading;
  /** Sentences for the user about what was assumed, filled in or left out. */
  readonly notes: string[];
}

/** Features and labels are wanted unless this says otherwise. */
export type LoadControl = Partial<Wanted> & ReadControl;

/** Reads a graph and whatever describes its nodes, checks them, and numbers the nodes. */
export async function loadDataset(
  options: DatasetOptions,
  control: LoadControl = {},
  findGraph = readGraph,
): Promise<Dataset> {
  checkDatasetOptions(options);
  const { wantFeatures = true, wantLabels = true, keepLabels, ...reading } = control;
  const context: ReadContext = { ...reading, options, ids: new IdCollector(), notes: [] };

  const found = await findGraph(context);
  const { file, edges, directed: declared } = found;

  const inputs = new NodeInputs(found, { wantFeatures, wantLabels, keepLabels }, context);
  const listings = await inputs.read();
  const ids = numberNodes(found, listings, context);
  if (ids.count === 0) throw badInput(`${file} has no nodes. Check how it was made.`);

  noteStrangers(found, listings, ids, context);
  const nodeData = await inputs.finish(ids);
  checkCancelled(context);

  const unweighted = edges.listedRows - edges.weightedRows;
  if (edges.weights && unweighted > 0) {
    context.notes.push(
      `${file} gives no weight for ${counted(unweighted, 'edge')}; each weighs 1.`,
    );
  }

  const [sources, targets] = [edges.sources.view(), edges.targets.view()];
  const graph = buildGraph(
    { nodes: ids.count, sources, targets, weights: edges.weights?.view() },
    { directed: !options.undirected && declared !== false },
  );

  const ownFeatures = options.features === undefined && options.nodeTable === undefined;
  const collection =
    found.collection &&
    (ownFeatures ? found.collection : { ...found.collection, nodeColumns: undefined });
  return {
    graph,
    ids,
    ...nodeData,
    nodeWeights: found.nodeWeights,
    edgeFeatures: edgeFeaturesOf(found, context),
    collection: collection && attachCollection(file, collection, graph, sources, targets),
    reading: readingOf(found, options),
    notes: [...new Set(context.notes)],
  };
}

function edgeFeaturesOf(found: FoundGraph, context: ReadContext): EdgeFeatures | undefined {
  const { file, format, edges, edgeFeatures, collection } = found;
  if (chosenEdgeColumns(context).length > 0 && (collection || !edgeFeatures)) {
    throw badInput(
      `${file}, read as ${format}, has no columns of edge features to choose from. ` +
        'Leave out --edge-columns, or give an edge list.',
    );
  }

  const [sources, targets] = [edges.sources, edges.targets].map((ends) =>
    ends.view().subarray(0, edges.listedRows),
  );
  return edgeFeatures && { ...edgeFeatures, sources, targets };
}

function readingOf(found: FoundGraph, { undirected }: DatasetOptions): Reading {
  const { file, format, layout = {}, edges, directed } = found;
  const stated = directed === undefined ? 'as written' : 'declared';
  const direction = undirected && directed !== false ? 'requested' : stated;
  return { file, format, layout, direction, rows: edges.listedRows };
}
