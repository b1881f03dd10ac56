/** The stored forms of the user's node ids, and of labels with their split. */
import { type Labels, Role } from '../../graph/node-data.js';
import { NodeIds } from '../../graph/node-ids.js';
import { ArrayFile, writeArrayFile } from './array-file.js';
import { checkOffsets } from './graph-file.js';
import { allBetween, countOutputs, packLabels, readLabels, unpackLabels } from './label-arrays.js';

export function writeNodeIds(path: string, { packed }: NodeIds): void {
  if (packed.kind === 'range') {
    writeArrayFile(path, 'node-ids', { first: packed.first, count: packed.count }, {});
  } else if (packed.kind === 'integers') {
    writeArrayFile(path, 'node-ids', {}, { values: packed.values });
  } else {
    writeArrayFile(path, 'node-ids', {}, { offsets: packed.offsets, bytes: packed.bytes });
  }
}

/** Reads the header alone. */
export function countNodeIds(path: string): number {
  const file = new ArrayFile(path, 'node-ids');
  if (file.has('values')) return file.locate('values', 'int32').length;
  return file.has('bytes') ? file.locate('offsets', 'int32').length - 1 : file.count('count');
}

export function readNodeIds(path: string): NodeIds {
  const file = new ArrayFile(path, 'node-ids');
  if (file.has('values')) {
    return new NodeIds({ kind: 'integers', values: file.read('values', 'int32') });
  }
  if (!file.has('bytes')) return NodeIds.range(file.count('count'), file.count('first'));

  const offsets = file.read('offsets', 'int32');
  const bytes = file.read('bytes', 'uint8');
  checkOffsets(file, offsets, bytes.length);
  return new NodeIds({ kind: 'text', offsets, bytes });
}

export interface Supervision {
  readonly labels?: Labels;
  readonly furtherLabels?: readonly Labels[];
  readonly split?: Uint8Array;
}

export function writeSupervision(
  path: string,
  { labels, furtherLabels, split }: Supervision,
): void {
  const names = labels?.kind === 'classes' ? labels.names : undefined;
  const { meta, arrays } = packLabels({ furtherLabels });
  writeArrayFile(path, 'labels', { names, ...meta }, { values: labels?.values, split, ...arrays });
}

/** As in `ShardShape`: 1 for numeric labels, 0 for none. Reads the header alone. */
export function countClasses(path: string): number {
  const file = new ArrayFile(path, 'labels');
  const { names } = file.meta;
  const first = Array.isArray(names) ? names.length : Number(file.has('values'));
  return first + countOutputs(file, 'furtherLabels');
}

export function readSupervision(path: string, nodes: number): Supervision {
  const file = new ArrayFile(path, 'labels');
  const split = readSplit(file, nodes);
  if (!file.has('values')) return { split };

  const labels = readLabels(file, 'values', file.meta.names, nodes);
  const furtherLabels = unpackLabels(file, 'furtherLabels', nodes);
  return { split, labels, ...(furtherLabels.length > 0 && { furtherLabels }) };
}

export function readSplit(file: ArrayFile, rows: number): Uint8Array | undefined {
  const split = file.readIfPresent('split', 'uint8', rows);
  if (split && !allBetween(split, Role.none, Role.test))
    throw file.damaged('a row has no known role');
  return split;
}
