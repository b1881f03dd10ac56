/** Graphs as NumPy arrays: edge indexes, adjacency matrices, and whole datasets in one `.npz`. */
import { badInput, HalographError, quote } from '../errors.js';
import type { ReadContext } from '../input/context.js';
import type { Input } from '../input/input.js';
import { archiveFeatures, arrayTable, LABEL_MEMBERS } from '../node-inputs/sources.js';
import { NpyArray } from '../numpy/npy-array.js';
import { shapeText } from '../numpy/npy-header.js';
import { NpzArchive } from '../numpy/npz.js';
import { readSparse } from '../numpy/sparse.js';
import { listed } from '../tables/column-names.js';
import { type NodeTable, TextColumn } from '../tables/node-table.js';
import { badWeight, isWeight } from './edge-weights.js';
import { EdgeRows, type GraphFile } from './graph-file.js';

type Topology = Pick<GraphFile, 'edges' | 'numbered' | 'layout'>;

const EDGE_MEMBERS = ['edge_index', 'edges', 'adjacency', 'adj'];
const WEIGHT_MEMBERS = ['edge_weight', 'edge_weights', 'weights'];
const MASK_MEMBERS = ['train_mask', 'val_mask', 'test_mask'];

export async function readNpyGraph(input: Input, context: ReadContext): Promise<GraphFile> {
  return { format: 'NumPy array', ...fromArray(await NpyArray.read(input), undefined, context) };
}

export async function readNpzGraph(input: Input, context: ReadContext): Promise<GraphFile> {
  const archive = await NpzArchive.open(input);
  const topology = await archiveTopology(archive, context);

  const { features, labels, split } = context.options;
  const isOwn = (path?: string) => path === undefined || path === context.options.graph;
  const labelArray = isOwn(labels)
    ? await archive.firstArray(LABEL_MEMBERS, context.notes)
    : undefined;

  return {
    format: 'NumPy archive',
    ...topology,
    features: isOwn(features) ? await archiveFeatures(archive, context) : undefined,
    labels: labelArray && optionalLabels(labelArray, context),
    split: split === undefined ? await maskTable(archive, context) : undefined,
  };
}

async function archiveTopology(archive: NpzArchive, context: ReadContext): Promise<Topology> {
  const { file, names } = archive;
  const prefix = ['', 'adj_', 'adj_matrix.'].find((start) => archive.has(`${start}shape`));
  if (prefix !== undefined) return fromSparse(archive, prefix, context);

  const array = await archive.firstArray(names.length === 1 ? names : EDGE_MEMBERS, context.notes);
  if (!array) {
    throw badInput(
      `${file} has no graph among ${listed(names)}. Save a SciPy sparse matrix, ` +
        'or an array called "edge_index".',
    );
  }
  return fromArray(array, await archive.firstArray(WEIGHT_MEMBERS, context.notes), context);
}

async function fromSparse(archive: NpzArchive, prefix: string, context: ReadContext) {
  const { height, width, rows, columns, values } = await readSparse(archive, prefix);
  if (height !== width) {
    throw badInput(
      `${archive.file} is ${height} × ${width}, but an adjacency matrix is square. ` +
        'If it holds features, give it as --features.',
    );
  }

  const edges = new EdgeRows();
  const weighted = context.options.weights !== false && values.some((value) => value !== 1);
  edges.reserve(values.length);
  for (let i = 0; i < values.length; i++) {
    edges.add(rows[i], columns[i], weighted ? weightAt(archive.file, values, i) : undefined);
  }
  return { edges, numbered: { first: 0, count: height }, layout: { matrix: 'sparse adjacency' } };
}

function fromArray(array: NpyArray, weights: NpyArray | undefined, context: ReadContext): Topology {
  const { place, shape } = array;
  const [height, width] = shape;
  if (shape.length === 2 && height === width && height > 2) return fromAdjacency(array, context);
  if (shape.length !== 2 || !(height === 2 || width === 2 || width === 3)) {
    throw badInput(
      `${place} has shape ${shapeText(array)}. Save the edges as (2, edges), (edges, 2), ` +
        '(edges, 3) with weights, or a square adjacency matrix.',
    );
  }

  const byColumn = height === 2;
  const count = byColumn ? width : height;
  const indexOf = (edge: number, part: number) =>
    byColumn ? array.indexOf(part, edge) : array.indexOf(edge, part);
  if (byColumn && width <= 3) context.notes.push(`${place}: each column was taken as an edge.`);

  const end = (edge: number, part: number): number => {
    const id = array.exact(indexOf(edge, part));
    if (typeof id === 'number' ? Number.isSafeInteger(id) : id !== '')
      return context.ids.codeOf(id);
    throw badInput(`${place}, edge ${edge}: ${quote(String(id))} is not a node id. Save integers.`);
  };

  const weighted = context.options.weights !== false;
  const inline = weighted && !byColumn && width === 3 ? array.numbers() : undefined;
  const separate = weighted ? weights?.numbers() : undefined;
  if (separate && separate.length !== count) {
    throw badInput(
      `${weights?.place} has ${separate.length} weights. Give one for each of ${count} edges.`,
    );
  }
  if (inline) context.notes.push(`${place}: column 3 was taken as the weight (see --no-weights).`);

  const edges = new EdgeRows();
  edges.reserve(count);
  for (let edge = 0; edge < count; edge++) {
    const weight = inline
      ? weightAt(place, inline, indexOf(edge, 2))
      : separate && weightAt(place, separate, edge);
    edges.add(end(edge, 0), end(edge, 1), weight);
  }
  return { edges, layout: { matrix: `edge index ${shapeText(array)}` } };
}

function fromAdjacency(array: NpyArray, { options }: ReadContext): Topology {
  const [count] = array.shape;
  const values = array.numbers();
  let weighted = false;
  for (const value of values) weighted ||= value !== 0 && value !== 1 && options.weights !== false;

  const edges = new EdgeRows();
  for (let source = 0; source < count; source++) {
    for (let target = 0; target < count; target++) {
      const at = array.indexOf(source, target);
      if (values[at] === 0) continue;
      edges.add(source, target, weighted ? weightAt(array.place, values, at) : undefined);
    }
  }
  return { edges, numbered: { first: 0, count }, layout: { matrix: 'dense adjacency' } };
}

function weightAt(place: string, values: ArrayLike<number>, at: number): number {
  if (isWeight(values[at])) return values[at];
  throw badWeight(`${place}, value ${at}`, String(values[at]), values[at]);
}

/** Labels that were not asked for, such as several for each node, must not stop a graph loading. */
function optionalLabels(array: NpyArray, { notes }: ReadContext): NodeTable | undefined {
  try {
    return arrayTable(array);
  } catch (error) {
    if (!(error instanceof HalographError)) throw error;
    notes.push(`The labels were left out. ${error.message}`);
    return undefined;
  }
}

async function maskTable(archive: NpzArchive, { notes }: ReadContext) {
  const columns: TextColumn[] = [];
  for (const name of MASK_MEMBERS) {
    const mask = await archive.firstArray([name], notes);
    if (mask?.shape.length !== 1) continue;
    columns.push(TextColumn.of(name, mask.length, (row) => String(mask.exact(row))));
  }

  const rows = columns[0]?.cells.length;
  if (rows === undefined) return undefined;
  if (columns.some(({ cells }) => cells.length !== rows)) {
    throw badInput(`${archive.file} has masks of unequal length. Give each a value for each node.`);
  }
  return { file: archive.file, rows, names: columns.map(({ name }) => name), columns };
}
