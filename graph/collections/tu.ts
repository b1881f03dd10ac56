/** TUDataset folders: `NAME_A.txt` and its companions, with nodes and graphs counted from 1. */
import { badInput } from '../errors.js';
import { inOrder } from '../growing-array.js';
import { largestOf } from '../ids/integer-numbering.js';
import type { ReadContext } from '../input/context.js';
import { columnsOf, type Encoded, encodeNumbers, oneHot } from '../node-inputs/encoding.js';
import { sideBySide } from '../node-inputs/table-features.js';
import { listedFeatures } from '../readers/edge-attributes.js';
import { findSplit } from '../readers/folder.js';
import { EdgeRows, type GraphFile } from '../readers/graph-file.js';
import { readGraphSplit } from './graph-split.js';
import { type Expected, Parts } from './parts.js';

/** @param partsFolder - `folder` itself, or the `raw` folder in it */
export async function readTu(
  folder: string,
  partsFolder: string,
  name: string,
  context: ReadContext,
): Promise<GraphFile> {
  const parts = await Parts.open(partsFolder, context);
  const indicator = `${name}_graph_indicator.txt`;
  const graphOfNode = (await parts.integers(indicator, 1)).map((graph) => graph - 1);
  const nodes = graphOfNode.length;
  const graphs = largestOf(graphOfNode) + 1;
  if (graphOfNode.includes(-1) || graphs > nodes) {
    throw badInput(`${parts.path(indicator)} does not count graphs from 1. Renumber them.`);
  }

  const ends = await parts.integers(`${name}_A.txt`, 2);
  const edges = new EdgeRows();
  for (let at = 0; at < ends.length; at += 2) edges.add(ends[at], ends[at + 1]);

  const [eachGraph, eachNode, eachEdge]: Expected[] = [
    [graphs, 'graph'],
    [nodes, 'node'],
    [edges.length, 'edge'],
  ];
  const ofNodes = await featuresOf(parts, name, eachNode);
  const ofEdges = await featuresOf(parts, name, eachEdge);
  const targets = [
    ...(await parts.targets(`${name}_graph_labels.txt`, eachGraph)),
    ...(await parts.targets(`${name}_graph_attributes.txt`, eachGraph, 'numbers')),
  ];
  const edgeTargets = await parts.targets(`${name}_edge_targets.txt`, eachEdge);
  const nodeColumns = ofNodes?.flatMap(columnsOf);

  const splitPath = await findSplit(folder, context);
  const split =
    splitPath === undefined ? undefined : await readGraphSplit(splitPath, graphs, context);
  return {
    format: 'TU collection',
    edges,
    directed: false,
    numbered: { first: 1, count: nodes },
    features: ofNodes && { file: folder, rows: nodes, matrix: sideBySide(ofNodes, inOrder(nodes)) },
    edgeFeatures: ofEdges && listedFeatures(ofEdges, edges.length),
    collection: { graphs, graphOfNode, targets, edgeTargets, nodeColumns, split },
  };
}

/** The attributes as they are, followed by the labels, one-hot. */
async function featuresOf(
  parts: Parts,
  name: string,
  expected: Expected,
): Promise<Encoded[] | undefined> {
  const stem = `${name}_${expected[1]}`;
  const attributes = await parts.matrix(`${stem}_attributes.txt`, expected);
  const labels = await parts.table(`${stem}_labels.txt`, expected);

  const found = [
    ...(attributes ? [encodeNumbers('attribute', attributes.width, attributes.values)] : []),
    ...(labels?.columns.map(oneHot) ?? []),
  ];
  return found.length > 0 ? found : undefined;
}
