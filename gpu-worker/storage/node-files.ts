/** The stored forms of the user's node ids, and of labels with their split. */
import { type Labels, Role, UNLABELLED } from '../../graph/node-data.js';
import { NodeIds } from '../../graph/node-ids.js';
import { ArrayFile, writeArrayFile } from './array-file.js';
import { checkOffsets } from './graph-file.js';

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
  readonly split?: Uint8Array;
}

export function writeSupervision(path: string, { labels, split }: Supervision): void {
  const names = labels?.kind === 'classes' ? labels.names : undefined;
  writeArrayFile(path, 'labels', { names }, { values: labels?.values, split });
}

/** As in `ShardShape`: 1 for numeric labels, 0 for none. Reads the header alone. */
export function countClasses(path: string): number {
  const file = new ArrayFile(path, 'labels');
  return namesIn(file)?.length ?? Number(file.has('values'));
}

export function readSupervision(path: string, nodes: number): Supervision {
  const file = new ArrayFile(path, 'labels');
  const split = file.readIfPresent('split', 'uint8', nodes);
  if (split && !allBetween(split, Role.none, Role.test))
    throw file.damaged('a node has no known role');
  if (!file.has('values')) return { split };

  const names = namesIn(file);
  if (!names) {
    return { split, labels: { kind: 'numbers', values: file.read('values', 'float32', nodes) } };
  }

  const values = file.read('values', 'int32', nodes);
  if (!allBetween(values, UNLABELLED, names.length - 1)) {
    throw file.damaged('a label has no name');
  }
  return { split, labels: { kind: 'classes', names, values } };
}

/** A plain loop, since `some` takes several times as long over a million nodes. */
function allBetween(values: Int32Array | Uint8Array, least: number, most: number): boolean {
  for (let node = 0; node < values.length; node++) {
    if (values[node] < least || values[node] > most) return false;
  }
  return true;
}

function namesIn({ meta }: ArrayFile): string[] | undefined {
  return Array.isArray(meta.names) ? meta.names.map(String) : undefined;
}
