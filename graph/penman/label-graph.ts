/** A meaning as a sequence of labels, and the plain directed graph on those labels. */
import type { Meaning } from './parse.js';

const STOP = '<stop>';

export interface LabelGraph {
  readonly labels: readonly string[];
  readonly arcs: readonly (readonly [source: number, target: number])[];
}

/**
 * Breadth first, each concept that has relations heads a segment of roles and targets, which a stop
 * ends. A pointer names a concept wherever it comes again, and all its copies share their arcs.
 */
export function labelGraph(meaning: Meaning): LabelGraph {
  const labels: string[] = [];
  const copies = new Map<string, number[]>();
  const pointers = new Map<string, number>();
  // Each end is a list of labels: one, or a concept's copies, of which more may come.
  const links: [number[], number[]][] = [];

  const add = (label: string): number[] => [labels.push(label) - 1];
  const mention = (variable: string): number[] => {
    const known = copies.get(variable);
    if (!known) pointers.set(variable, pointers.size);

    const pointer = `<P${pointers.get(variable)}>`;
    const all = known ?? [];
    all.push(...add(known ? pointer : `${pointer} ${meaning.get(variable)?.name}`));
    copies.set(variable, all);
    return all;
  };

  const [root] = meaning.keys();
  const queue = new Set([root]);
  for (const variable of queue) {
    const relations = meaning.get(variable)?.relations ?? [];
    if (relations.length === 0 && variable !== root) continue;

    const head = mention(variable);
    for (const [role, target] of relations) {
      const middle = add(role);
      links.push([head, middle], [middle, meaning.has(target) ? mention(target) : add(target)]);
      if (meaning.has(target)) queue.add(target);
    }
    links.push([head, add(STOP)]);
  }

  const arcs = links.flatMap(([from, to]) =>
    from.flatMap((source) => to.map((target) => [source, target] as const)),
  );
  return { labels, arcs };
}
