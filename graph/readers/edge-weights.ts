import { badInput, quote } from '../errors.js';
import type { ReadContext } from '../input/context.js';
import { columnsNamed, findColumn, listed, NAMES } from '../tables/column-names.js';
import { isNumeric, parseNumber, whyNotNumber } from '../tables/numbers.js';

const MAX_ATTRIBUTES = 1000;

export function isWeight(value: number): boolean {
  return value >= 0 && Math.fround(value) !== Number.POSITIVE_INFINITY;
}

/** @param value - what `text` was read as */
export function badWeight(place: string, text: string, value: number): Error {
  const cause = value < 0 ? 'is negative' : text === '' ? 'is empty' : whyNotNumber(text);
  const remedy = 'Fix it, or ignore the weights with --no-weights.';
  return badInput(`${place}: weight ${quote(text)} ${cause}. ${remedy}`);
}

/** @param names - the numeric columns or attributes that were not taken as weights */
export function noteUnweighted(file: string, names: string[], { options, notes }: ReadContext) {
  if (names.length === 0 || options.weights === false) return;
  notes.push(
    `${file}: the edges are unweighted. To weigh them by ${listed(names)}, use --weight-column.`,
  );
}

/** Picks the weight out of the named attributes of edges, which may differ from edge to edge. */
export class WeightAttribute {
  name?: string;
  /** The attributes so far, and whether each began with a number. */
  private readonly seen = new Map<string, boolean>();

  constructor(private readonly context: ReadContext) {}

  of(place: string, attributes: ReadonlyMap<string, string>): number | undefined {
    if (this.context.options.weights === false) return undefined;
    this.name ??= this.look(attributes);

    const text = this.name === undefined ? undefined : attributes.get(this.name);
    if (!text) return undefined;

    const weight = parseNumber(text);
    if (!isWeight(weight)) throw badWeight(place, text, weight);
    return weight;
  }

  /** Call after the last edge. */
  finish(file: string): void {
    const { weightColumn, weights } = this.context.options;
    if (this.name !== undefined || weights === false) return;

    const numeric = [...this.seen.keys()].filter((name) => this.seen.get(name));
    if (weightColumn !== undefined) {
      const remedy = `Give --weight-column one of ${listed(numeric)}.`;
      throw badInput(`${file}: no edge has ${quote(weightColumn)}. ${remedy}`);
    }
    noteUnweighted(file, numeric, this.context);
  }

  private look(attributes: ReadonlyMap<string, string>): string | undefined {
    const { seen } = this;
    const fresh = [...attributes.keys()].filter((name) => !seen.has(name));
    if (fresh.length === 0 || seen.size > MAX_ATTRIBUTES) return undefined;
    for (const name of fresh) seen.set(name, isNumeric(attributes.get(name) ?? ''));

    const { weightColumn } = this.context.options;
    if (weightColumn !== undefined) return fresh[findColumn(fresh, weightColumn)];
    return columnsNamed(fresh, NAMES.weight)
      .map((position) => fresh[position])
      .find((name) => seen.get(name) || /weight/i.test(name));
  }
}
