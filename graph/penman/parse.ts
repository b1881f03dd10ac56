/**
 * PENMAN notation, in which meaning representations are written: `(w / want-01 :ARG0 (b / boy))`.
 */
import { badInput, quote } from '../errors.js';

const TOKEN = /"(?:[^"\\]|\\.)*"(?:~[^\s()]+)?|[()/]|[^\s()/"]+|"/g;
/** Which words of the sentence a symbol stands for, as in `boy~e.2`. */
const ALIGNMENT = /~(?:[a-z]\.?)?\d+(?:,\d+)*$/;

export interface Concept {
  readonly name: string;
  /** Each role with a variable or a constant, as written. */
  readonly relations: [role: string, target: string][];
}

/** The concepts by variable. The first is the root. */
export type Meaning = ReadonlyMap<string, Concept>;

/** @param place - where the text begins, for errors */
export function parsePenman(text: string, place: string): Meaning {
  const tokens = (text.match(TOKEN) ?? []).map((token) => token.replace(ALIGNMENT, ''));
  const concepts = new Map<string, Concept>();
  const open: Concept[] = [];
  let at = 0;

  const fail = (problem: string): Error => badInput(`${place}: ${problem}. Fix the graph.`);
  const take = (pattern: RegExp, wanted: string): string => {
    const token = tokens[at++];
    if (token !== undefined && pattern.test(token)) return token;
    throw fail(
      `${token === undefined ? 'the graph ends' : `${quote(token)} stands`} where ${wanted} is due`,
    );
  };
  const takeSymbol = (wanted: string): string => take(/^([^():/"]|".*")/s, wanted);
  const begin = (): string => {
    take(/^\($/, '"("');
    const variable = takeSymbol('a variable');
    take(/^\/$/, '"/"');
    if (concepts.has(variable)) throw fail(`the variable ${quote(variable)} is given two concepts`);

    const concept = { name: takeSymbol('a concept'), relations: [] };
    concepts.set(variable, concept);
    open.push(concept);
    return variable;
  };

  begin();
  while (open.length > 0) {
    const role = take(/^(:|\)$)/, 'a role or ")"');
    if (role === ')') open.pop();
    else
      open[open.length - 1].relations.push([
        role,
        tokens[at] === '(' ? begin() : takeSymbol('a value'),
      ]);
  }
  if (at < tokens.length) throw fail(`${quote(tokens[at])} follows the graph's last bracket`);
  return concepts;
}
