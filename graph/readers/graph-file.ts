import type { ListedCollection } from '../collections/collection.js';
import { GrowingArray } from '../growing-array.js';
import type { DenseMatrix } from '../node-data.js';
import type { MatrixSource, NodeTable } from '../tables/node-table.js';
import type { ListedFeatures } from './edge-attributes.js';

/** What a reader found in a graph file. Nodes are still codes of the dataset's `IdCollector`. */
export interface GraphFile {
  readonly format: string;
  readonly edges: EdgeRows;
  /** Absent where the file does not say. */
  readonly directed?: boolean;
  /** Where the format numbers its nodes itself, so that there are these and no others. */
  readonly numbered?: { readonly first: number; readonly count: number };
  /** How the file was understood: its delimiter, columns and the like. */
  readonly layout?: Readonly<Record<string, string>>;

  /** The nodes that the file lists, with their attributes. */
  readonly attributes?: NodeTable;
  readonly features?: MatrixSource;
  readonly labels?: NodeTable;
  /** Present only if it is the split that the user asked for, or none was. Keys are nodes. */
  readonly split?: NodeTable;
  readonly nodeWeights?: DenseMatrix;
  readonly edgeFeatures?: ListedFeatures;
  readonly collection?: ListedCollection;
}

/** The edges of a file, as they are listed. */
export class EdgeRows {
  readonly sources = new GrowingArray(Int32Array);
  readonly targets = new GrowingArray(Int32Array);
  /** Absent until an edge has a weight. Any edge without one then weighs 1. */
  weights?: GrowingArray<Float32Array>;
  weightedRows = 0;
  /** The rows that the file marks, one by one, as undirected. */
  private readonly undirectedRows = new GrowingArray(Int32Array);
  private addedRows = 0;

  get length(): number {
    return this.sources.length;
  }

  /** As the file has them, without the reverses that `settleDirection` adds. */
  get listedRows(): number {
    return this.length - this.addedRows;
  }

  reserve(rows: number): void {
    this.sources.reserve(rows);
    this.targets.reserve(rows);
  }

  add(source: number, target: number, weight?: number): void {
    if (weight !== undefined) {
      this.weights ??= ones(this.length, this.sources.values.length);
      this.weightedRows++;
    }
    this.weights?.push(weight ?? 1);
    this.sources.push(source);
    this.targets.push(target);
  }

  markUndirected(row: number): void {
    this.undirectedRows.push(row);
  }

  /** Whether the graph is directed. If only some rows are, the others become two arcs each. */
  settleDirection(): boolean {
    if (this.undirectedRows.length === this.length) return false;

    for (const row of this.undirectedRows.view()) {
      const [source, target] = [this.sources.values[row], this.targets.values[row]];
      if (source === target) continue;

      this.weights?.push(this.weights.values[row]);
      this.sources.push(target);
      this.targets.push(source);
      this.addedRows++;
    }
    return true;
  }
}

function ones(count: number, capacity: number): GrowingArray<Float32Array> {
  const weights = new GrowingArray(Float32Array);
  weights.reserve(capacity);
  weights.values.fill(1, 0, count);
  weights.length = count;
  return weights;
}
