export interface Tokeniser {
  /** What every sequence starts with; often nothing. */
  readonly start: readonly number[];
  /** The first is written after a text, and any of them ends one. */
  readonly ends: readonly number[];
  encode(text: string): number[];
  decode(tokens: readonly number[]): string;
}

const [END, UNKNOWN] = [0, 1];
/** The tokens before the first word's. */
export const RESERVED_TOKENS = 2;

export const wordsOf = (text: string): string[] => text.split(/\s+/).filter(Boolean);

/** A token for each of a fixed list of words. */
export function wordTokeniser(words: readonly string[]): Tokeniser {
  const tokenOf = new Map(words.map((word, index) => [word, RESERVED_TOKENS + index]));
  return {
    start: [],
    ends: [END],
    encode: (text) => wordsOf(text).map((word) => tokenOf.get(word) ?? UNKNOWN),
    decode: (tokens) =>
      tokens.map((token) => words[token - RESERVED_TOKENS] ?? '<unknown>').join(' '),
  };
}
