/** Lists of labels inside an array file: the class names in its header, the values as arrays. */
import { type Labels, UNLABELLED } from '../../graph/node-data.js';
import type { ArrayFile, StoredArray } from './array-file.js';

export interface PackedLabels {
  /** For each list, its entries' class names, with null for numbers. */
  readonly meta: Record<string, (readonly string[] | null)[]>;
  readonly arrays: Record<string, StoredArray>;
}

export function packLabels(lists: Record<string, readonly Labels[] | undefined>): PackedLabels {
  const packed: PackedLabels = { meta: {}, arrays: {} };
  for (const [name, list = []] of Object.entries(lists)) {
    if (list.length === 0) continue;

    packed.meta[name] = list.map((labels) => (labels.kind === 'classes' ? labels.names : null));
    for (const [index, { values }] of list.entries()) packed.arrays[`${name}:${index}`] = values;
  }
  return packed;
}

function namesOfList({ meta }: ArrayFile, name: string): unknown[] {
  return Array.isArray(meta[name]) ? meta[name] : [];
}

export function unpackLabels(file: ArrayFile, name: string, rows?: number): Labels[] {
  return namesOfList(file, name).map((names, i) => readLabels(file, `${name}:${i}`, names, rows));
}

/** The classes of a list's entries in all, counting numbers as one. Reads the header alone. */
export function countOutputs(file: ArrayFile, name: string): number {
  const widths = namesOfList(file, name).map((names) => (Array.isArray(names) ? names.length : 1));
  return widths.reduce((sum, width) => sum + width, 0);
}

/** @param names - from the header: a list for classes */
export function readLabels(file: ArrayFile, array: string, names: unknown, rows?: number): Labels {
  if (!Array.isArray(names)) return { kind: 'numbers', values: file.read(array, 'float32', rows) };

  const values = file.read(array, 'int32', rows);
  if (!allBetween(values, UNLABELLED, names.length - 1)) throw file.damaged('a label has no name');
  return { kind: 'classes', names: names.map(String), values };
}

/** A plain loop, since `some` takes several times as long over a million nodes. */
export function allBetween(values: Int32Array | Uint8Array, least: number, most: number): boolean {
  for (let node = 0; node < values.length; node++) {
    if (values[node] < least || values[node] > most) return false;
  }
  return true;
}
