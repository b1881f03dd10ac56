import { GrowingArray } from '../../graph/growing-array.js';
import { deriveKey } from '../../graph/random.js';
import { SparsePattern } from '../sparse-pattern.js';

/** Some new tokens of several sequences, one sequence after another, with no padding. */
export interface Tokens {
  readonly positions: Int32Array;
  /** For dropout. */
  readonly rowIds: Int32Array;
  /** `queries` rows for each token, which list its sequence so far among all the tokens so far. */
  readonly pattern: SparsePattern;
}

/** Numbers the tokens of sequences as they grow, in the order in which a cache holds their keys. */
export class Timeline {
  private readonly histories: number[][];
  private count = 0;

  /** @param queries - the query heads that share each key head */
  constructor(
    private readonly ids: Int32Array,
    private readonly queries: number,
  ) {
    this.histories = Array.from(ids, () => []);
  }

  /** @param lengths - how many tokens each sequence gains */
  extend(lengths: readonly number[]): Tokens {
    const [positions, rowIds, offsets, columns] = [0, 1, 2, 3].map(
      () => new GrowingArray(Int32Array),
    );
    offsets.push(0);

    for (const [sequence, history] of this.histories.entries()) {
      for (let added = 0; added < lengths[sequence]; added++) {
        positions.push(history.length);
        rowIds.push(deriveKey(this.ids[sequence], history.length));
        history.push(this.count++);

        for (let query = 0; query < this.queries; query++) {
          for (const earlier of history) columns.push(earlier);
          offsets.push(columns.length);
        }
      }
    }
    const pattern = new SparsePattern(offsets.view(), columns.view(), this.count);
    return { positions: positions.view(), rowIds: rowIds.view(), pattern };
  }
}
