/** The `raw` folder of an Open Graph Benchmark dataset: a collection of graphs, or a single one. */
import { join } from 'node:path';
import { badInput } from '../errors.js';
import { GrowingArray, inOrder } from '../growing-array.js';
import type { ReadContext } from '../input/context.js';
import { checkDeclaredNodes } from '../input/limits.js';
import type { DenseMatrix } from '../node-data.js';
import {
  columnsOf,
  type Encoded,
  encodeNumbers,
  MAX_CATEGORIES,
  oneHot,
} from '../node-inputs/encoding.js';
import { sideBySide } from '../node-inputs/table-features.js';
import { listedFeatures } from '../readers/edge-attributes.js';
import { chooseSplit, exists, namesIn } from '../readers/folder.js';
import { EdgeRows, type GraphFile } from '../readers/graph-file.js';
import { type NodeTable, TextColumn } from '../tables/node-table.js';
import { readGraphSplit, toGraphSplit } from './graph-split.js';
import { type Expected, Parts } from './parts.js';

const sum = (counts: Int32Array) => counts.reduce((total, count) => total + count, 0);

export async function readOgb(
  folder: string,
  raw: string,
  context: ReadContext,
): Promise<GraphFile> {
  const parts = await Parts.open(raw, context);
  const nodeCounts = await parts.integers('num-node-list.csv', 1);
  const graphs = nodeCounts.length;
  const edgeCounts = await parts.integers('num-edge-list.csv', 1, [graphs, 'graph']);
  const ends = await parts.integers('edge.csv', 2, [sum(edgeCounts), 'edge']);

  const nodes = sum(nodeCounts);
  const matrix = await parts.matrix('node-feat.csv', [nodes, 'node']);
  checkDeclaredNodes(parts.path('num-node-list.csv'), nodes, ends.length + (matrix?.rows ?? 0));

  // Each graph numbers its own nodes from 0.
  const edges = new EdgeRows();
  const graphOfNode = new Int32Array(nodes);
  for (let graph = 0, first = 0; graph < graphs; first += nodeCounts[graph++]) {
    graphOfNode.fill(graph, first, first + nodeCounts[graph]);

    for (const end = edges.length + edgeCounts[graph]; edges.length < end; ) {
      const [source, target] = [ends[2 * edges.length], ends[2 * edges.length + 1]];
      if (Math.max(source, target) >= nodeCounts[graph]) {
        throw badInput(
          `${parts.path('edge.csv')}, line ${edges.length + 1}: graph ${graph} has only ` +
            `${nodeCounts[graph]} nodes. Check that the files belong together.`,
        );
      }
      edges.add(first + source, first + target);
    }
  }

  const features = matrix && { file: parts.path('node-feat.csv'), rows: nodes, matrix };
  const common = { edges, features, numbered: { first: 0, count: nodes } };
  const choice = context.options.split;
  const splitFile = choice !== undefined && (await exists(choice)) ? choice : undefined;
  const named = splitFile
    ? undefined
    : await namedSplit(folder, graphs === 1 ? nodes : graphs, context);

  if (graphs === 1) {
    const labels = await parts.table('node-label.csv', [nodes, 'node']);
    const single = labels?.columns.length === 1 ? labels : undefined;
    if (labels && !single)
      context.notes.push(`${labels.file} has several tasks, and was left out.`);
    return { format: 'OGB graph', ...common, labels: single, split: named };
  }

  const eachEdge: Expected = [edges.length, 'edge'];
  const ofNodes = matrix && asCategories(matrix);
  const ofEdges = await parts.matrix('edge-feat.csv', eachEdge);
  const collection = {
    graphs,
    graphOfNode,
    targets: await parts.targets('graph-label.csv', [graphs, 'graph']),
    edgeTargets: await parts.targets('edge-label.csv', eachEdge),
    nodeColumns: ofNodes?.flatMap(columnsOf),
    split: splitFile
      ? await readGraphSplit(splitFile, graphs, context)
      : named && toGraphSplit(named, graphs, context),
  };
  return {
    format: 'OGB collection',
    ...common,
    directed: false,
    features: features && ofNodes && { ...features, matrix: sideBySide(ofNodes, inOrder(nodes)) },
    edgeFeatures: ofEdges && listedFeatures(asCategories(ofEdges), edges.length),
    labels: await parts.table('node-label.csv', [nodes, 'node']),
    collection,
  };
}

/** OGB writes atom and bond types as small whole numbers. Any other matrix holds quantities. */
function asCategories({ rows, width, values }: DenseMatrix): Encoded[] {
  const isCode = (value: number) => Number.isInteger(value) && value >= 0 && value < MAX_CATEGORIES;
  if (!values.every(isCode)) return [encodeNumbers('column', width, values)];

  return Array.from({ length: width }, (_, column) =>
    oneHot(TextColumn.of(`column ${column + 1}`, rows, (row) => `${values[row * width + column]}`)),
  );
}

/** `split/NAME/` has a list of indices for each role. Those of link tasks are pickled. */
async function namedSplit(
  folder: string,
  count: number,
  context: ReadContext,
): Promise<NodeTable | undefined> {
  const name = chooseSplit(folder, await namesIn(join(folder, 'split')), context);
  if (name === undefined) return undefined;

  const file = join(folder, 'split', name);
  const parts = await Parts.open(file, context);
  const keys = new GrowingArray(Int32Array);
  const column = new TextColumn('split');

  for (const role of ['train', 'valid', 'test'].filter((role) => parts.has(`${role}.csv`))) {
    for (const index of await parts.integers(`${role}.csv`, 1)) {
      if (index >= count) {
        throw badInput(
          `${parts.path(`${role}.csv`)} lists ${index}. Count from 0 to ${count - 1}.`,
        );
      }
      keys.push(index);
      column.addText(role);
    }
  }
  if (keys.length === 0) return undefined;
  return { file, rows: keys.length, keys: keys.view(), names: ['split'], columns: [column] };
}
