/** One worker's share of a result, by ascending node. Embeddings go in an `.npy` beside it. */
import type { EdgeTable, Json, ShardResult } from '../../engine/task.js';
import type { DenseMatrix, Labels } from '../../graph/node-data.js';
import { pick, pickLabels } from '../../graph/pick.js';
import { npyHeader } from '../../graph/writers/npy.js';
import { ArrayFile, type StoredArray, writeArrayFile } from './array-file.js';
import { writeFeatures } from './feature-file.js';
import { BlockWriter, withFile, writeAt } from './file-io.js';
import { packLabels, readLabels, unpackLabels } from './label-arrays.js';
import type { RowOrder } from './row-order.js';

export interface PartPaths {
  readonly part: string;
  readonly embeddings: string;
}

export interface Part extends Omit<ShardResult, 'embeddings'> {
  /** The nodes whose rows these are, ascending. */
  readonly nodes: Int32Array;
  /** The width of the embeddings, if there are any. */
  readonly width?: number;
}

interface PartMeta {
  readonly width?: number;
  readonly classNames?: readonly string[];
  readonly metrics?: Readonly<Record<string, Json>>;
  readonly notes?: readonly string[];
  /** Each edge table's group column, or nothing, by the table's name. */
  readonly groupColumns: Readonly<Record<string, string>>;
}

const FILE = 'file:';

export function writePart(paths: PartPaths, result: ShardResult, order: RowOrder): void {
  const { embeddings, prediction, cluster, score, further = [], metrics, notes } = result;
  const { nodes, rows } = result.rows ? { nodes: result.rows, rows: undefined } : order;
  if (embeddings) writeEmbeddings(paths.embeddings, embeddings, rows);

  const arrays: Record<string, StoredArray | undefined> = {
    nodes,
    prediction: prediction && pick(prediction.values, rows),
    cluster: cluster && pick(cluster, rows),
    score: score && pick(score, rows),
  };
  const packed = packLabels({ further: further.map((each) => pickLabels(each.prediction, rows)) });
  for (const [task, each] of further.entries())
    arrays[`score:${task}`] = each.score && pick(each.score, rows);
  for (const [name, bytes] of Object.entries(result.files ?? {})) arrays[FILE + name] = bytes;

  const groupColumns: Record<string, string> = {};
  for (const [name, table] of Object.entries(result.edgeTables ?? {})) {
    groupColumns[name] = table.groupColumn ?? '';
    arrays[`groups:${name}`] = table.groups;
    arrays[`sources:${name}`] = table.sources;
    arrays[`targets:${name}`] = table.targets;
    arrays[`scores:${name}`] = table.scores;
  }

  const classNames = prediction?.kind === 'classes' ? prediction.names : undefined;
  const meta: PartMeta = { width: embeddings?.width, classNames, metrics, notes, groupColumns };
  writeArrayFile(paths.part, 'part', { ...meta, ...packed.meta }, { ...arrays, ...packed.arrays });
}

function writeEmbeddings(path: string, matrix: DenseMatrix, rows: Int32Array | undefined): void {
  if (!rows) {
    writeFeatures(path, matrix);
    return;
  }

  const { buffer, byteOffset, byteLength } = matrix.values;
  const rowBytes = 4 * matrix.width;
  const header = npyHeader([matrix.rows, matrix.width]);
  // A Buffer holds at most 4 GiB on Node 20, so a larger matrix is viewed a row at a time.
  const whole = byteLength < 2 ** 32 ? Buffer.from(buffer, byteOffset, byteLength) : undefined;

  withFile(path, 'w', (file) => {
    writeAt(file, header, 0);
    const writer = new BlockWriter(file, header.length);
    for (let i = 0; i < rows.length; i++) {
      const start = rows[i] * rowBytes;
      if (whole) writer.append(whole, start, start + rowBytes);
      else writer.append(Buffer.from(buffer, byteOffset + start, rowBytes), 0, rowBytes);
    }
    writer.flush();
  });
}

export function readPart(path: string): Part {
  const file = new ArrayFile(path, 'part');
  const { width, classNames, metrics, notes, groupColumns } = file.meta as unknown as PartMeta;
  const nodes = file.read('nodes', 'int32');

  const files = file.names
    .filter((name) => name.startsWith(FILE))
    .map((name) => [name.slice(FILE.length), file.read(name, 'uint8')]);
  const edgeTables = Object.entries(groupColumns).map(([name, groupColumn]) => [
    name,
    readEdgeTable(file, name, groupColumn),
  ]);

  return {
    nodes,
    width,
    metrics,
    notes,
    prediction: readPrediction(file, classNames, nodes.length),
    cluster: file.readIfPresent('cluster', 'int32', nodes.length),
    score: file.readIfPresent('score', 'float32', nodes.length),
    further: unpackLabels(file, 'further', nodes.length).map((prediction, task) => ({
      prediction,
      score: file.readIfPresent(`score:${task}`, 'float32', nodes.length),
    })),
    files: Object.fromEntries(files),
    edgeTables: Object.fromEntries(edgeTables),
  };
}

export function readPrediction(
  file: ArrayFile,
  names: readonly string[] | undefined,
  rows: number,
): Labels | undefined {
  return file.has('prediction') ? readLabels(file, 'prediction', names, rows) : undefined;
}

function readEdgeTable(file: ArrayFile, name: string, groupColumn: string): EdgeTable {
  const sources = file.read(`sources:${name}`, 'int32');
  const targets = file.read(`targets:${name}`, 'int32', sources.length);
  const groups = file.readIfPresent(`groups:${name}`, 'int32', sources.length);
  const scores = file.readIfPresent(`scores:${name}`, 'float32', sources.length);
  return { groupColumn, groups, sources, targets, scores };
}
