/** What a result says of each row besides its embedding. */
import type { Labels } from '../../graph/node-data.js';
import { pick, pickLabels } from '../../graph/pick.js';
import { ArrayFile, writeArrayFile } from '../storage/array-file.js';
import { readPrediction } from '../storage/part-file.js';

/** It lies among a job's stored results, but is not one of the files that a user is given. */
export const COLUMNS_FILE = 'columns.bin';

export interface Columns {
  readonly prediction?: Labels;
  readonly cluster?: Int32Array;
  readonly score?: Float32Array;
}

export interface StoredColumns extends Columns {
  readonly rows: number;
  /** Of the embeddings. Zero where there are none. */
  readonly width: number;
}

export function writeColumns(path: string, columns: StoredColumns): void {
  const { rows, width, prediction, cluster, score } = columns;
  const classNames = prediction?.kind === 'classes' ? prediction.names : undefined;
  const arrays = { prediction: prediction?.values, cluster, score };
  writeArrayFile(path, 'columns', { rows, width, classNames }, arrays);
}

export function readColumns(path: string): StoredColumns {
  const file = new ArrayFile(path, 'columns');
  const rows = file.count('rows');
  return {
    rows,
    width: file.count('width'),
    prediction: readPrediction(file, file.meta.classNames as string[] | undefined, rows),
    cluster: file.readIfPresent('cluster', 'int32', rows),
    score: file.readIfPresent('score', 'float32', rows),
  };
}

export function pickColumns({ prediction, cluster, score }: Columns, rows: Int32Array): Columns {
  return {
    prediction: prediction && pickLabels(prediction, rows),
    cluster: cluster && pick(cluster, rows),
    score: score && pick(score, rows),
  };
}
