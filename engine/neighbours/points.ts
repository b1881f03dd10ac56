export type Similarity = 'inner' | 'euclidean';

/** Every node's point, by slot. */
export interface Points {
  readonly count: number;
  readonly width: number;
  readonly values: Float32Array;
  readonly globalIds: Int32Array;
  readonly similarity: Similarity;
}

/** The best `each` neighbours found so far for a run of query slots. */
export class Shortlists {
  /** [queries, each], best first. */
  readonly slots: Int32Array;
  private readonly scores: Float64Array;

  constructor(
    private readonly points: Points,
    readonly queries: number,
    readonly each: number,
  ) {
    this.slots = new Int32Array(queries * each).fill(-1);
    this.scores = new Float64Array(queries * each).fill(Number.NEGATIVE_INFINITY);
  }

  /** The score of the worst neighbour on a list. */
  threshold(list: number): number {
    return this.scores[(list + 1) * this.each - 1];
  }

  /** Higher is nearer. */
  score(a: number, b: number): number {
    const { values, width, similarity } = this.points;
    let score = 0;
    if (similarity === 'inner') {
      for (let i = 0; i < width; i++) score += values[a * width + i] * values[b * width + i];
    } else {
      for (let i = 0; i < width; i++) score -= (values[a * width + i] - values[b * width + i]) ** 2;
    }
    return score;
  }

  /** Tries the point in slot `query` against the candidates. Ties go to the smaller global id. */
  offer(list: number, query: number, candidates: Int32Array): void {
    const { slots, scores, each } = this;
    const { globalIds } = this.points;
    const [first, last] = [list * each, (list + 1) * each - 1];

    for (let i = 0; i < candidates.length; i++) {
      const slot = candidates[i];
      const score = this.score(query, slot);
      if (score < scores[last] || slot === query) continue;

      let place = last + 1;
      for (; place > first && score >= scores[place - 1]; place--) {
        if (score === scores[place - 1] && globalIds[slot] >= globalIds[slots[place - 1]]) break;
      }
      if (place > last || (place > first && slots[place - 1] === slot)) continue;

      for (let moved = last; moved > place; moved--) {
        slots[moved] = slots[moved - 1];
        scores[moved] = scores[moved - 1];
      }
      slots[place] = slot;
      scores[place] = score;
    }
  }
}
