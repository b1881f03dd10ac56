/** Ids and names are kept exactly as written. These checks point out likely slips. */
import { badInput, quote } from '../errors.js';
import { counted } from '../input/context.js';
import { isMissing, isNotFinite, isSpreadsheetError } from '../tables/numbers.js';
import type { Dictionary } from './dictionary.js';

/** Larger sets are made by programs, and would take too long to compare as strings. */
const MAX_COMPARED = 50_000;

/** Reports texts that differ only in case, in how an accent is encoded, or in stray marks. */
export function noteLookalikes(what: string, texts: Dictionary, notes: string[]): void {
  if (texts.count > MAX_COMPARED) return;

  const seen = new Map<string, string>();
  for (let index = 0; index < texts.count; index++) {
    const text = texts.text(index);
    const folded = text
      .normalize('NFKC')
      .toLowerCase()
      .replace(/\p{Cf}|\.$/gu, '')
      .trim();
    const earlier = seen.get(folded);

    if (earlier !== undefined) {
      notes.push(`${what} ${quote(earlier)} and ${quote(text)} look alike, but are kept apart.`);
      return;
    }
    seen.set(folded, text);
  }
}

/** A spreadsheet shows a long number as `1.23457E+18`, and saves what it shows. */
export function noteRoundedIds(texts: Dictionary, notes: string[]): void {
  for (let index = 0; index < Math.min(texts.count, MAX_COMPARED); index++) {
    const text = texts.text(index);
    if (!/^\d([.,]\d+)?E\+\d\d$/.test(text)) continue;

    notes.push(
      `The id ${quote(text)} looks like a number that a spreadsheet has rounded, which can merge ` +
        'nodes. Export the ids as text.',
    );
    return;
  }
}

/**
 * A few words among integer ids are likely to be gaps, units or totals.
 *
 * @param texts - whose first `words` entries are the ids that are not plain integers
 */
export function checkWordsAmongIntegers(
  file: string,
  texts: Dictionary,
  words: number,
  notes: string[],
): void {
  if (2 * words > texts.count || words > MAX_COMPARED) return;

  const all = Array.from({ length: words }, (_, index) => texts.text(index));
  const strays = all.filter((text) => !/^-?\d+$/.test(text));
  if (strays.length === 0) return;

  const example = quote(strays[0]);
  if (strays.every((text) => isMissing(text) || isNotFinite(text) || isSpreadsheetError(text))) {
    throw badInput(
      `${file}: the ids are integers, but for ${example}, which marks a missing value. ` +
        'Remove the rows that have it, or give them an id.',
    );
  }
  notes.push(
    `The ids are integers but for ${counted(strays.length, 'other')}, such as ${example}.`,
  );
}
