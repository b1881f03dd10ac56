import { badInput, quote } from '../../graph/errors.js';
import type { DenseMatrix, FeatureColumn } from '../../graph/node-data.js';
import type { Collectives } from '../collectives.js';
import { standardise, steadyStatistics } from './features.js';
import type { Remember } from './weights.js';

const keyOf = ({ name, category }: FeatureColumn): string => JSON.stringify([name, category]);

/**
 * Lines features up with a model's by name, since the columns of a category depend on which values
 * a dataset happens to have. Numbers are standardised, and categories stay one-hot.
 */
export class NamedColumns {
  /** The model's. */
  readonly columns: readonly FeatureColumn[];
  readonly notes: string[] = [];
  /** For each given column, the model's, or −1. */
  private readonly places: number[];

  constructor(
    private readonly owner: 'node' | 'edge',
    given: readonly FeatureColumn[],
    saved: readonly FeatureColumn[] | undefined,
    private readonly remember: Remember,
  ) {
    this.columns = saved ?? given;
    const placeOf = new Map(this.columns.map((column, place) => [keyOf(column), place]));
    this.places = given.map((column) => placeOf.get(keyOf(column)) ?? -1);

    const kindOf = ({ name, category }: FeatureColumn): string =>
      `${category === undefined} ${name}`;
    const present = new Set(given.map(kindOf));
    const missing = this.columns.find((column) => !present.has(kindOf(column)));
    if (missing) {
      throw badInput(
        `The model reads the ${owner} feature ${quote(missing.name)}, as ` +
          `${missing.category === undefined ? 'a number' : 'a category'}, which this dataset lacks. ` +
          'Give the same feature columns as in training.',
      );
    }

    const unknown = given.filter((_, column) => this.places[column] < 0);
    if (unknown.length > 0) {
      const [{ name, category }] = unknown;
      this.notes.push(
        `The model does not know ${unknown.length} of the ${owner} features, such as ` +
          `${quote(category === undefined ? name : `${name}=${category}`)}; they are left out.`,
      );
    }
  }

  /** A collective. @param given - rows of the given columns */
  prepare(cluster: Collectives, given: Float32Array, raw: boolean): DenseMatrix {
    const { places, columns } = this;
    const [rows, width] = [given.length / places.length, columns.length];
    const values = new Float32Array(rows * width);
    for (let row = 0; row < rows; row++) {
      for (let column = 0; column < places.length; column++) {
        if (places[column] >= 0)
          values[row * width + places[column]] = given[row * places.length + column];
      }
    }

    const matrix = { kind: 'dense', rows, width, values } as const;
    if (raw) return matrix;

    const statistics = this.remember(`${this.owner}s.statistics`, [2, width], () =>
      steadyStatistics({ cluster, nodes: cluster.sum(rows) || 1 }, matrix).map((value, at) =>
        columns[at % width].category === undefined ? value : Number(at >= width),
      ),
    );
    standardise(matrix, statistics);
    return matrix;
  }
}
