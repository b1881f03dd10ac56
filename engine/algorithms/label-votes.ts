import { deriveKey } from '../../graph/random.js';
import type { ShardGraph } from '../shard-graph.js';

/** Finds the label that carries the most weight among a row's neighbours. */
export class LabelVotes {
  // An open-addressed table, of which a row uses the first power of two above twice its degree.
  private readonly labels: Int32Array;
  private readonly totals: Float64Array;

  constructor(private readonly graph: ShardGraph) {
    const { rows, offsets } = graph.pattern;
    let widest = 0;
    for (let row = 0; row < rows; row++) widest = Math.max(widest, offsets[row + 1] - offsets[row]);

    this.labels = new Int32Array(tableSize(widest)).fill(-1);
    this.totals = new Float64Array(this.labels.length);
  }

  /**
   * A row keeps its own label in a tie; other ties fall by `key`. Self-loops do not vote.
   *
   * @param labelOf - [owned rows + halo rows], none negative
   */
  winner(row: number, labelOf: Int32Array, key: number): number {
    const { offsets, columns } = this.graph.pattern;
    const { labels, totals } = this;
    const { weights } = this.graph;
    const mask = tableSize(offsets[row + 1] - offsets[row]) - 1;

    for (let arc = offsets[row]; arc < offsets[row + 1]; arc++) {
      if (columns[arc] === row) continue;

      const label = labelOf[columns[arc]];
      let slot = (Math.imul(label, 0x9e3779b9) >>> 7) & mask;
      while (labels[slot] !== label && labels[slot] !== -1) slot = (slot + 1) & mask;
      labels[slot] = label;
      totals[slot] += weights ? weights[arc] : 1;
    }

    const own = labelOf[row];
    const beats = (label: number, rival: number): boolean =>
      label === own || (rival !== own && deriveKey(key, label) > deriveKey(key, rival));

    let best = own;
    let bestTotal = 0;
    for (let slot = 0; slot <= mask; slot++) {
      const label = labels[slot];
      if (label === -1) continue;

      if (totals[slot] > bestTotal || (totals[slot] === bestTotal && beats(label, best))) {
        best = label;
        bestTotal = totals[slot];
      }
      labels[slot] = -1;
      totals[slot] = 0;
    }
    return best;
  }
}

function tableSize(degree: number): number {
  return 2 ** (32 - Math.clz32(2 * degree));
}
