/** Edges with their features, as they were listed. Each worker streams them and keeps its own. */
import type { EdgeFeatures, FeatureColumn } from '../../graph/node-data.js';
import { ArrayFile, writeArrayFile } from './array-file.js';
import { BLOCK_BYTES, readAt, withFile } from './file-io.js';
import { allBetween } from './label-arrays.js';

const KIND = 'edge-features';

export function writeEdgeFeatures(path: string, { columns, ...arrays }: EdgeFeatures): void {
  writeArrayFile(path, KIND, { columns }, arrays);
}

/** Reads the header alone. */
export function countEdgeColumns(path: string): number {
  return columnsIn(new ArrayFile(path, KIND), 'columns').length;
}

export function columnsIn(file: ArrayFile, name: string): FeatureColumn[] {
  const columns = file.meta[name];
  const isColumn = (column: FeatureColumn | null): boolean =>
    typeof column?.name === 'string' && ['string', 'undefined'].includes(typeof column.category);
  if (Array.isArray(columns) && columns.length > 0 && columns.every(isColumn)) return columns;
  throw file.damaged('its columns have no names');
}

/** Gives at least one block. */
export function* readEdgeFeatures(path: string, nodes: number): Generator<EdgeFeatures> {
  const file = new ArrayFile(path, KIND);
  const columns = columnsIn(file, 'columns');
  const width = columns.length;
  const ends = ['sources', 'targets'].map((name) => file.locate(name, 'int32'));
  const stored = file.locate('values', 'float32');
  const rows = ends[0].length;
  if (ends[1].length !== rows || stored.length !== rows * width)
    throw file.damaged('its lengths differ');

  const blockRows = Math.ceil(BLOCK_BYTES / (4 * width));
  for (let first = 0; first < Math.max(rows, 1); first += blockRows) {
    const count = Math.min(blockRows, rows - first);
    const [sources, targets] = [new Int32Array(count), new Int32Array(count)];
    const values = new Float32Array(count * width);
    withFile(path, 'r', (handle) => {
      readAt(handle, sources, ends[0].position + 4 * first);
      readAt(handle, targets, ends[1].position + 4 * first);
      readAt(handle, values, stored.position + 4 * first * width);
    });

    const inRange = [sources, targets].every((each) => allBetween(each, 0, nodes - 1));
    if (!inRange || !values.every(Number.isFinite)) throw file.damaged('an edge is out of range');
    yield { columns, sources, targets, values };
  }
}
