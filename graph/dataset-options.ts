export const GRAPH_FORMATS = ['edges', 'metis'] as const;
export type GraphFormat = (typeof GRAPH_FORMATS)[number];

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
  readonly decimal?: '.' | ',';

  /** Of the edge list: one character, `tab` or `space`. */
  readonly delimiter?: string;
  /** Whether the edge list starts with column names. */
  readonly header?: boolean;
  readonly sourceColumn?: string;
  readonly targetColumn?: string;
  readonly weightColumn?: string;
  /** False ignores any weights. */
  readonly weights?: boolean;

  readonly idColumn?: string;
  readonly featureColumns?: readonly string[];
  /** Columns to one-hot encode although they hold numbers. */
  readonly categoryColumns?: readonly string[];
  /** What replaces a missing feature. Setting it also makes NaN count as missing. */
  readonly fillMissing?: 'mean' | 'zero';
  readonly labelColumn?: string;
  readonly labelType?: 'classes' | 'numbers';
}
