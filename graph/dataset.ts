import { buildGraph } from './build.js';
import { checkDatasetOptions, type DatasetOptions } from './dataset-options.js';
import { badInput } from './errors.js';
import type { Graph } from './graph.js';
import { IdCollector } from './ids/collector.js';
import { checkCancelled, counted, type ReadContext, type ReadControl } from './input/context.js';
import { readManifest } from './manifest.js';
import type { DenseMatrix } from './node-data.js';
import type { NodeIds } from './node-ids.js';
import { noteStrangers, numberNodes } from './node-inputs/matching.js';
import { type NodeData, NodeInputs, type Wanted } from './node-inputs/node-inputs.js';
import { findGraph, isFolder } from './readers/folder.js';
import { readGraphFile } from './readers/formats.js';
import type { GraphFile } from './readers/graph-file.js';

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
): Promise<Dataset> {
  checkDatasetOptions(options);
  const { wantFeatures = true, wantLabels = true, signal, onProgress } = control;
  const context: ReadContext = { options, ids: new IdCollector(), notes: [], signal, onProgress };

  const folder = (await isFolder(options.graph)) ? options.graph : undefined;
  const path = folder === undefined ? options.graph : await findGraph(folder);
  const manifest = folder === undefined ? {} : await readManifest(folder);
  const found = await readGraphFile(path, context);
  const file = path === '-' ? 'standard input' : path;

  const inputs = new NodeInputs(found, folder, { wantFeatures, wantLabels }, context);
  const sources = await inputs.read();
  const ids = numberNodes(file, found, sources, context);
  if (ids.count === 0) throw badInput(`${file} has no nodes. Check how it was made.`);

  noteStrangers(file, found, sources, ids, context);
  const nodeData = await inputs.finish(ids);
  checkCancelled(context);

  const declared = manifest.directed ?? found.directed;
  const directed = !options.undirected && declared !== false;
  const graph = buildListed(file, found, ids.count, directed, context);

  const { format, layout = {}, nodeWeights, edges } = found;
  const stated = declared === undefined ? 'as written' : 'declared';
  const direction = options.undirected && declared !== false ? 'requested' : stated;
  const reading: Reading = { file, format, layout, direction, rows: edges.listedRows };
  return { graph, ids, ...nodeData, nodeWeights, reading, notes: [...new Set(context.notes)] };
}

function buildListed(
  file: string,
  { edges }: GraphFile,
  nodes: number,
  directed: boolean,
  { notes }: ReadContext,
): Graph {
  const unweighted = edges.listedRows - edges.weightedRows;
  if (edges.weights && unweighted > 0) {
    notes.push(`${file} gives no weight for ${counted(unweighted, 'edge')}; each weighs 1.`);
  }

  const [sources, targets] = [edges.sources.view(), edges.targets.view()];
  return buildGraph({ nodes, sources, targets, weights: edges.weights?.view() }, { directed });
}
