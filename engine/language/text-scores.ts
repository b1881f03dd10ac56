/** Corpus BLEU and chrF from 0 to 100, with sacreBLEU's defaults and one reference each. */
import { wordsOf } from './tokeniser.js';

const WORD_ORDERS = 4;
const CHARACTER_ORDERS = 6;
/** β²: recall counts twice as much as precision. */
const RECALL_WEIGHT = 4;
const ENTITIES = { '&quot;': '"', '&amp;': '&', '&lt;': '<', '&gt;': '>' };

export type TextPair = readonly [written: string, reference: string];

/** The words of WMT's mteval-v13a, which leaves the points and commas inside numbers alone. */
function scoredWords(text: string): string[] {
  let plain = text.replaceAll('<skipped>', '').replaceAll('-\n', '');
  for (const [entity, character] of Object.entries(ENTITIES))
    plain = plain.replaceAll(entity, character);

  return wordsOf(
    ` ${plain} `
      .replace(/[!-&(-+/:-@[-`{-~]/g, ' $& ')
      .replace(/(\D)([.,])/g, '$1 $2 ')
      .replace(/([.,])(\D)/g, ' $1 $2')
      .replace(/(\d)-/g, '$1 - '),
  );
}

interface Overlap {
  readonly written: number;
  readonly wanted: number;
  readonly shared: number;
}

function overlap([written, wanted]: readonly string[][], order: number): Overlap {
  const runsOf = (items: string[]): string[] =>
    items.slice(order - 1).map((_, start) => items.slice(start, start + order).join(' '));
  const [own, other] = [written, wanted].map(runsOf);

  const left = new Map<string, number>();
  for (const run of other) left.set(run, (left.get(run) ?? 0) + 1);
  const shared = own.filter((run) => {
    const count = left.get(run) ?? 0;
    left.set(run, count - 1);
    return count > 0;
  });
  return { written: own.length, wanted: other.length, shared: shared.length };
}

function summed(overlaps: readonly Overlap[]): Overlap {
  const total = (name: keyof Overlap): number =>
    overlaps.reduce((sum, each) => sum + each[name], 0);
  return { written: total('written'), wanted: total('wanted'), shared: total('shared') };
}

export function bleu(pairs: readonly TextPair[]): number {
  const words = pairs.map((pair) => pair.map(scoredWords));
  const orders = Array.from({ length: WORD_ORDERS }, (_, i) =>
    summed(words.map((pair) => overlap(pair, i + 1))),
  );
  if (orders[0].shared === 0 || orders.some(({ written }) => written === 0)) return 0;

  // An order with no match counts half a match, the next such a quarter, and so on.
  let misses = 0;
  const precisions = orders.map(({ shared, written }) => (shared || 2 ** -++misses) / written);
  const brevity = Math.min(1, Math.exp(1 - orders[0].wanted / orders[0].written));
  return 100 * brevity * precisions.reduce((product, each) => product * each) ** (1 / WORD_ORDERS);
}

export function chrf(pairs: readonly TextPair[]): number {
  const characters = pairs.map((pair) => pair.map((text) => [...wordsOf(text).join('')]));
  const orders = Array.from({ length: CHARACTER_ORDERS }, (_, i) =>
    summed(characters.map((pair) => overlap(pair, i + 1)).filter(({ wanted }) => wanted > 0)),
  ).filter(({ written }) => written > 0);

  const [precision, recall] = (['written', 'wanted'] as const).map(
    (side) => orders.reduce((sum, each) => sum + each.shared / each[side], 0) / orders.length,
  );
  return (
    (100 * (1 + RECALL_WEIGHT) * precision * recall) / (RECALL_WEIGHT * precision + recall) || 0
  );
}
