import { closest, distance } from 'fastest-levenshtein';

/** A sentence, with a leading space, that names the likely intended word; or nothing. */
export function suggest(typed: string, known: readonly string[]): string {
  if (known.length === 0 || typed.length > 64) return '';

  const nearest = closest(typed, known);
  const near = distance(typed, nearest) <= Math.max(2, nearest.length / 3);
  return near || nearest.startsWith(typed) ? ` Did you mean "${nearest}"?` : '';
}
