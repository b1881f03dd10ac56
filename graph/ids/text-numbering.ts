import { NodeIds } from '../node-ids.js';
import type { Dictionary, PackedText } from './dictionary.js';
import { translate } from './integer-numbering.js';

/** Columns that are read side by side, such as the sources and targets of edges. */
export type CodeTable = readonly Int32Array[];

const INTEGER = /^(0|-?[1-9]\d*)$/;

/** How pandas and `numpy.savetxt` write integers that passed through a float column. */
const WHOLE_FLOAT = /^(0|[1-9]\d{0,8})\.0$|^\d\.\d{18}e\+0\d$/;

/**
 * Replaces codes by node numbers: in ascending order if every id is an integer of any size, and
 * otherwise in order of first appearance.
 */
export function numberTexts(texts: Dictionary, tables: readonly CodeTable[]): NodeIds {
  const columns = tables.flat();
  const textsBefore = texts.count;
  for (const column of columns) toIndices(column, texts);

  let order: Int32Array;
  if (every(texts, (text) => INTEGER.test(text))) order = ascending(texts);
  else if (texts.count > textsBefore) order = byFirstAppearance(tables, texts.count);
  else return new NodeIds({ kind: 'text', ...texts.packed() });

  const nodeOf = new Int32Array(texts.count);
  for (let node = 0; node < order.length; node++) nodeOf[order[node]] = node;
  for (const column of columns) translate(column, nodeOf);
  return new NodeIds({ kind: 'text', ...reordered(texts.packed(), order) });
}

/** If every text is an integer written as a float, recodes them all as integers and says so. */
export function recodeWholeFloats(texts: Dictionary, columns: readonly Int32Array[]): boolean {
  const isWhole = (text: string) => WHOLE_FLOAT.test(text) && (Number(text) | 0) === Number(text);
  if (!every(texts, isWhole)) return false;

  const values = Int32Array.from({ length: texts.count }, (_, i) => Number(texts.text(i)));
  for (const column of columns) {
    for (let i = 0; i < column.length; i++) {
      if (column[i] < 0) column[i] = values[~column[i]];
    }
  }
  return true;
}

function every(texts: Dictionary, holds: (text: string) => boolean): boolean {
  for (let i = 0; i < texts.count; i++) {
    if (!holds(texts.text(i))) return false;
  }
  return true;
}

/** Plain integers join the dictionary, so that every code becomes an index into it. */
function toIndices(column: Int32Array, texts: Dictionary): void {
  const digits = new Uint8Array(10);

  for (let i = 0; i < column.length; i++) {
    let code = column[i];
    if (code < 0) {
      column[i] = ~code;
      continue;
    }

    let start = digits.length;
    do {
      digits[--start] = 0x30 + (code % 10);
      code = (code / 10) | 0;
    } while (code > 0);
    column[i] = texts.add(digits, start, digits.length);
  }
}

function ascending(texts: Dictionary): Int32Array {
  const rounded = Float64Array.from({ length: texts.count }, (_, i) => Number(texts.text(i)));
  const exactly = (a: number, b: number) => Number(BigInt(texts.text(a)) - BigInt(texts.text(b)));

  const order = Int32Array.from({ length: texts.count }, (_, i) => i);
  return order.sort((a, b) => rounded[a] - rounded[b] || exactly(a, b));
}

function byFirstAppearance(tables: readonly CodeTable[], count: number): Int32Array {
  const seen = new Uint8Array(count);
  const order = new Int32Array(count);

  let nodes = 0;
  for (const columns of tables) {
    for (let row = 0; row < columns[0].length; row++) {
      for (const column of columns) {
        if (seen[column[row]]) continue;
        seen[column[row]] = 1;
        order[nodes++] = column[row];
      }
    }
  }
  return order.subarray(0, nodes);
}

function reordered(from: PackedText, order: Int32Array): PackedText {
  const offsets = new Int32Array(order.length + 1);
  const bytes = new Uint8Array(from.bytes.length);

  for (let node = 0, at = 0; node < order.length; node++) {
    const end = from.offsets[order[node] + 1];
    for (let i = from.offsets[order[node]]; i < end; i++) bytes[at++] = from.bytes[i];
    offsets[node + 1] = at;
  }
  return { offsets, bytes: bytes.subarray(0, offsets[order.length]) };
}
