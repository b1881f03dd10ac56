/** Works out, from a job's labels and split, what is to be predicted and from which nodes. */
import type { Level } from '../../graph/collections/collection.js';
import { badInput, quote } from '../../graph/errors.js';
import { type Labels, Role, UNLABELLED } from '../../graph/node-data.js';
import type { Context } from '../context.js';
import type { Target } from './model-file.js';
import { drawSplit } from './split.js';

export const SETS = ['train', 'validation', 'test'] as const;
export type SetName = (typeof SETS)[number];

export interface Supervision {
  readonly target: Target;
  /** Absent when a saved model is applied to a graph with no labels. */
  readonly labels?: Labels;
  /** A `Role` for each owned row. */
  readonly split: Uint8Array;
  /** The labelled owned rows of each set. */
  readonly rows: Readonly<Record<SetName, Int32Array>>;
  /** The size of each set over all workers. */
  readonly counts: Readonly<Record<SetName, number>>;
  readonly notes: readonly string[];
}

/**
 * @param task - `auto` follows the labels, in which whole numbers are classes
 * @param saved - the target of a saved model, for which labels serve only to score it
 */
export function supervise(
  context: Context,
  task: 'auto' | 'classification' | 'regression',
  saved?: Target,
  level: Level = 'node',
): Supervision {
  const { graph, cluster } = context;
  const given = context.task.labels;
  if (!given && !saved) throw badInput('This method needs labels. Give them with --labels FILE.');

  const kind = saved?.kind ?? KINDS[task] ?? given?.kind;
  const labels = given && (kind === 'numbers' ? asNumbers(given) : asClasses(given));
  const strata = new Int32Array(graph.rows).map((_, row) => stratum(labels, row));

  const notes: string[] = [];
  let split = context.task.split ?? (saved && new Uint8Array(graph.rows).fill(Role.test));
  if (!split) {
    split = drawSplit(graph, strata, context.key('split'));
    const drawn = kind === 'classes' ? 'stratified' : 'random';
    notes.push(`No split was given, so a ${drawn} 60/20/20 split of the labelled nodes was drawn.`);
  }

  const every = new Int32Array(graph.rows).map((_, row) => row);
  const rows = bySet((set) => every.filter((row) => split[row] === Role[set] && strata[row] >= 0));
  const counts = bySet((set) => cluster.sum(rows[set].length));

  const listed = split.reduce((count, role) => count + Number(role !== Role.none), 0);
  const unlabelled = cluster.sum(listed) - counts.train - counts.validation - counts.test;
  if (labels && context.task.split && unlabelled > 0) {
    notes.push(`${unlabelled} ${level}s of the split have no label and were left out of it.`);
  }

  if (saved || !labels) return { target: saved as Target, labels, split, rows, counts, notes };
  if (counts.train === 0) {
    throw badInput(`No labelled ${level} is in the training set. Check the labels and the split.`);
  }
  return { target: learnTarget(context, labels, rows), labels, split, rows, counts, notes };
}

const KINDS = { auto: undefined, classification: 'classes', regression: 'numbers' } as const;

function bySet<T>(value: (set: SetName) => T): Record<SetName, T> {
  return { train: value('train'), validation: value('validation'), test: value('test') };
}

function stratum(labels: Labels | undefined, row: number): number {
  if (labels?.kind === 'classes') return labels.values[row];
  return labels && !Number.isNaN(labels.values[row]) ? 0 : UNLABELLED;
}

function asNumbers(labels: Labels): Labels {
  if (labels.kind === 'numbers') return labels;

  const numbers = labels.names.map(Number);
  const text = labels.names.find((_, index) => !Number.isFinite(numbers[index]));
  if (text !== undefined) {
    throw badInput(
      `The label ${quote(text)} is not a number, which regression needs. Fix the row.`,
    );
  }
  return { kind: 'numbers', values: Float32Array.from(labels.values, (id) => numbers[id] ?? NaN) };
}

function asClasses(labels: Labels): Labels {
  if (labels.kind === 'classes') return labels;
  throw badInput(
    'The labels are fractional numbers, so they cannot be classes. Write classes as text or ' +
      'whole numbers.',
  );
}

/** Reads no test label, so that none can shape the model. */
function learnTarget({ cluster }: Context, labels: Labels, rows: Supervision['rows']): Target {
  if (labels.kind === 'numbers') {
    const average = (term: (value: number) => number): number =>
      cluster.sum(rows.train.reduce((sum, row) => sum + term(labels.values[row]), 0)) /
      cluster.sum(rows.train.length);
    const mean = average((value) => value);
    const deviation = Math.sqrt(average((value) => (value - mean) ** 2)) || 1;
    return { kind: 'numbers', mean, deviation };
  }

  const uses = new Int32Array(labels.names.length);
  for (const set of [rows.train, rows.validation])
    for (const row of set) uses[labels.values[row]]++;

  const totals = cluster.sumArrays(uses);
  const names = labels.names.filter((_, id) => totals[id] > 0).sort(byValueThenText);
  if (names.length > MOST_CLASSES) {
    throw badInput(
      `The labels have ${names.length} classes, over the limit of ${MOST_CLASSES}. ` +
        'If they are quantities, add --set task=regression.',
    );
  }
  return { kind: 'classes', names };
}

/** Logits are dense, so beyond this a label column is almost surely an id or a quantity. */
const MOST_CLASSES = 10_000;

/** Numbers by value and then text by code point, whatever the locale or the order in the file. */
function byValueThenText(a: string, b: string): number {
  const value = (name: string): number =>
    Number.isFinite(Number(name)) ? Number(name) : Number.MAX_VALUE;
  return value(a) - value(b) || (a < b ? -1 : 1);
}
