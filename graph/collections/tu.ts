/** TUDataset folders: `NAME_A.txt` and its companions, with nodes and graphs counted from 1. */
import { badInput } from '../errors.js';
import { largestOf } from '../ids/integer-numbering.js';
import type { ReadContext } from '../input/context.js';
import type { DenseMatrix } from '../node-data.js';
import { encodeNumbers, oneHot } from '../node-inputs/encoding.js';
import { sideBySide } from '../node-inputs/table-features.js';
import { findSplit } from '../readers/folder.js';
import { EdgeRows, type GraphFile } from '../readers/graph-file.js';
import { readGraphSplit } from './graph-split.js';
import { type Expected, inOrder, Parts } from './parts.js';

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

  const matrix = await featuresOf(parts, `${name}_node`, [nodes, 'node']);
  const edgeFeatures = await featuresOf(parts, `${name}_edge`, [edges.length, 'edge']);
  const targets = [
    ...(await parts.targets(`${name}_graph_labels.txt`, graphs)),
    ...(await parts.targets(`${name}_graph_attributes.txt`, graphs, 'numbers')),
  ];

  const splitPath = await findSplit(folder, context);
  const split =
    splitPath === undefined ? undefined : await readGraphSplit(splitPath, graphs, context);
  return {
    format: 'TU collection',
    edges,
    directed: false,
    numbered: { first: 1, count: nodes },
    features: matrix && { file: folder, rows: nodes, matrix },
    collection: { graphs, graphOfNode, targets, edgeFeatures, split },
  };
}

/** The attributes as they are, followed by the labels, one-hot. */
async function featuresOf(
  parts: Parts,
  stem: string,
  expected: Expected,
): Promise<DenseMatrix | undefined> {
  const attributes = await parts.matrix(`${stem}_attributes.txt`, expected);
  const labels = await parts.table(`${stem}_labels.txt`, expected);
  if (!labels) return attributes;

  const numbers = attributes ? [encodeNumbers(stem, attributes.width, attributes.values)] : [];
  return sideBySide([...numbers, ...labels.columns.map(oneHot)], inOrder(labels.rows));
}
