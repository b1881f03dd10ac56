import { Dictionary, type PackedText, unpackText } from './ids/dictionary.js';

/** The ids of nodes 0, 1, 2, ... in the smallest form that holds them. Plain data, for storing. */
export type PackedIds =
  /** Node v has the id `first + v`. */
  | { readonly kind: 'range'; readonly first: number; readonly count: number }
  /** Non-negative and ascending. */
  | { readonly kind: 'integers'; readonly values: Int32Array }
  /** Everything else, 64-bit integers and `007` included. */
  | ({ readonly kind: 'text' } & PackedText);

const PLAIN_INTEGER = /^(0|[1-9]\d{0,9})$/;

/** The user's own id for each dense node number, and the way back. */
export class NodeIds {
  readonly count: number;
  /** Built by the first `find`, which most jobs never call. */
  private index?: Dictionary;

  constructor(readonly packed: PackedIds) {
    if (packed.kind === 'range') this.count = packed.count;
    else this.count = packed.kind === 'text' ? packed.offsets.length - 1 : packed.values.length;
  }

  static range(count: number, first = 0): NodeIds {
    return new NodeIds({ kind: 'range', first, count });
  }

  /** @param texts - distinct, in node order */
  static fromTexts(texts: Iterable<string>): NodeIds {
    const dictionary = new Dictionary();
    for (const text of texts) dictionary.addText(text);
    return new NodeIds({ kind: 'text', ...dictionary.packed() });
  }

  text(node: number): string {
    const { packed } = this;
    if (packed.kind === 'text') return unpackText(packed, node);
    return String(packed.kind === 'range' ? packed.first + node : packed.values[node]);
  }

  /** The node that has this id, or −1. */
  find(text: string): number {
    const { packed } = this;
    if (packed.kind === 'text') {
      this.index ??= indexOf(packed);
      return this.index.find(text);
    }
    if (!PLAIN_INTEGER.test(text)) return -1;
    if (packed.kind === 'integers') return search(packed.values, Number(text));

    const node = Number(text) - packed.first;
    return node >= 0 && node < packed.count ? node : -1;
  }
}

function indexOf({ offsets, bytes }: PackedText): Dictionary {
  const index = new Dictionary();
  for (let i = 1; i < offsets.length; i++) index.add(bytes, offsets[i - 1], offsets[i]);
  return index;
}

/** The position of `value` in ascending `values`, or −1. */
export function search(values: Int32Array, value: number): number {
  let low = 0;
  let high = values.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (values[middle] < value) low = middle + 1;
    else high = middle;
  }
  return values[low] === value ? low : -1;
}
