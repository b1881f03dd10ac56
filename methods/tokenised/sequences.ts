/** Lays out the token sequences of a batch of nodes as sparse patterns, which need no padding. */
import type { RankedLists } from '../../engine/algorithms/push-pagerank.js';
import { SparsePattern } from '../../engine/sparse-pattern.js';
import { deriveKey } from '../../graph/random.js';

export interface Vocabulary {
  readonly lists: RankedLists;
  /** [levels][all nodes], by slot. */
  readonly tokens: readonly Int32Array[];
  readonly codes: number;
  /** The most nodes in a list. */
  readonly ranks: number;
  /** [owned rows] */
  readonly globalIds: Int32Array;
}

/**
 * Each listed node, a member, has a token for each level and one for the sum of its codes.
 *
 * A token is a weighted sum of rows of one table, which stacks the levels' learnt embeddings, their
 * projected codes, an encoding of each rank and one of each level.
 */
export interface Sequences {
  /** [tokens, table rows] */
  readonly lookup: SparsePattern;
  readonly lookupWeights: Float32Array;
  /** [tokens, tokens]: all pairs within a sequence. */
  readonly pairs: SparsePattern;
  /** [batch, members] */
  readonly members: SparsePattern;
  /** [tokens]: ids for dropout, the same in any batch. */
  readonly tokenIds: Int32Array;
}

export function layOut(vocabulary: Vocabulary, rows: Int32Array): Sequences {
  const { offsets } = vocabulary.lists;
  const each = vocabulary.tokens.length + 1;
  const starts = new Int32Array(rows.length + 1);
  rows.forEach((row, i) => {
    starts[i + 1] = starts[i] + offsets[row + 1] - offsets[row];
  });

  const memberCount = starts[rows.length];
  const tokenIds = new Int32Array(memberCount * each);
  rows.forEach((row, i) => {
    const own = tokenIds.subarray(starts[i] * each, starts[i + 1] * each);
    for (let place = 0; place < own.length; place++)
      own[place] = deriveKey(vocabulary.globalIds[row], place);
  });

  return {
    ...lookUp(vocabulary, rows, memberCount),
    pairs: allPairs(starts.map((start) => start * each)),
    members: new SparsePattern(
      starts,
      new Int32Array(memberCount).map((_, member) => member),
      memberCount,
    ),
    tokenIds,
  };
}

function lookUp({ lists, tokens, codes, ranks }: Vocabulary, rows: Int32Array, members: number) {
  const levels = tokens.length;
  const rankRows = 2 * levels * codes;
  const offsets = new Int32Array(members * (levels + 1) + 1);
  const columns = new Int32Array(members * (4 * levels + 2));
  const lookupWeights = new Float32Array(columns.length);

  let [token, filled] = [0, 0];
  const add = (tableRow: number, weight: number): void => {
    columns[filled] = tableRow;
    lookupWeights[filled++] = weight;
  };

  for (const row of rows) {
    const first = lists.offsets[row];
    const gates = lists.scores.subarray(first, lists.offsets[row + 1]).map(Math.exp);
    const meanGate = gates.reduce((sum, gate) => sum + gate) / gates.length;

    for (let rank = 0; rank < gates.length; rank++) {
      const codeOf = (level: number): number =>
        level * codes + tokens[level][lists.slots[first + rank]];
      const gate = gates[rank] / meanGate;

      for (let level = 0; level <= levels; level++) {
        if (level < levels) add(codeOf(level), gate);
        else for (let part = 0; part < levels; part++) add(levels * codes + codeOf(part), gate);
        add(rankRows + rank, 1);
        add(rankRows + ranks + level, 1);
        offsets[++token] = filled;
      }
    }
  }
  return {
    lookup: new SparsePattern(offsets, columns, rankRows + ranks + levels + 1),
    lookupWeights,
  };
}

/** A dense block on the diagonal for each run of rows. */
function allPairs(starts: Int32Array): SparsePattern {
  const rows = starts[starts.length - 1];
  const offsets = new Int32Array(rows + 1);
  for (let block = 1; block < starts.length; block++) {
    for (let row = starts[block - 1]; row < starts[block]; row++) {
      offsets[row + 1] = offsets[row] + starts[block] - starts[block - 1];
    }
  }

  const columns = new Int32Array(offsets[rows]);
  for (let block = 1, arc = 0; block < starts.length; block++) {
    const [first, end] = [starts[block - 1], starts[block]];
    for (let row = first; row < end; row++) {
      for (let column = first; column < end; column++) columns[arc++] = column;
    }
  }
  return new SparsePattern(offsets, columns, rows);
}
