import { badInput, quote } from './errors.js';

/** The options that take one of a few words. */
export const CHOICES = {
  inputFormat: [
    'edges',
    'metis',
    'mtx',
    'gml',
    'graphml',
    'json',
    'parquet',
    'npy',
    'npz',
    'points',
    'penman',
  ],
  decimal: ['.', ','],
  fillMissing: ['mean', 'zero'],
  labelType: ['classes', 'numbers'],
} as const;

type Choice<Name extends keyof typeof CHOICES> = (typeof CHOICES)[Name][number];
export type GraphFormat = Choice<'inputFormat'>;

/**
 * Where a dataset is and how to read it. Only `graph` is needed: the rest settle what the files
 * leave open. A column is given by its name, or by its position from 1.
 */
export interface DatasetOptions {
  /** A file, a dataset folder, or `-` for standard input. */
  readonly graph: string;
  readonly features?: string;
  readonly labels?: string;
  /** A file, or the name of one of the folder's splits. */
  readonly split?: string;
  /** A table of nodes, whose columns can serve as features and labels. */
  readonly nodeTable?: string;
  /** A list that gives an id to each row of the matrices that have none. */
  readonly rowIds?: string;
  readonly undirected?: boolean;

  readonly inputFormat?: GraphFormat;
  /** Of all text files that have no byte-order mark. */
  readonly encoding?: string;
  /** The decimal mark of all text tables. */
  readonly decimal?: Choice<'decimal'>;

  /** Of the edge list: one character, `tab` or `space`. */
  readonly delimiter?: string;
  /** Whether the edge list starts with column names. */
  readonly header?: boolean;
  readonly sourceColumn?: string;
  readonly targetColumn?: string;
  readonly weightColumn?: string;
  /** False ignores any weights. */
  readonly weights?: boolean;
  /** Columns or attributes of the edges that serve as their features. */
  readonly edgeColumns?: readonly string[];
  /** More of those, to one-hot encode even if they hold numbers. */
  readonly edgeCategories?: readonly string[];

  readonly idColumn?: string;
  readonly featureColumns?: readonly string[];
  /** Columns to one-hot encode although they hold numbers. */
  readonly categoryColumns?: readonly string[];
  /** What replaces a missing feature. Setting it also makes NaN count as missing. */
  readonly fillMissing?: Choice<'fillMissing'>;
  readonly labelColumn?: string;
  /** Further columns of labels, to be learnt together with the first. */
  readonly taskColumns?: readonly string[];
  readonly labelType?: Choice<'labelType'>;
}

export function checkDatasetOptions(options: DatasetOptions): void {
  for (const [name, choices] of Object.entries<readonly string[]>(CHOICES)) {
    const value = options[name as keyof typeof CHOICES];
    if (value !== undefined && !choices.includes(value)) {
      throw badInput(`${name} is ${quote(String(value))}. Give one of ${choices.join(' ')}`);
    }
  }

  const { graph, features, labels, split, nodeTable, rowIds } = options;
  if (
    [graph, features, labels, split, nodeTable, rowIds].filter((path) => path === '-').length > 1
  ) {
    throw badInput('Standard input can be read only once. Give the other inputs as files.');
  }
}
