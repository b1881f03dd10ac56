/** Two gigabytes of floats. */
export const MOST_MEMO_FLOATS = 2 ** 29;

/** Keeps what has been worked out about each graph for later epochs, while there is room. */
export class Memo {
  private readonly recipes = new Map<string, Float32Array[]>();
  private floats = 0;

  of(recipe: string, graph: number, compute: () => Float32Array): Float32Array {
    const known = this.recipes.get(recipe) ?? [];
    this.recipes.set(recipe, known);
    if (known[graph]) return known[graph];

    const values = compute();
    if (this.floats + values.length <= MOST_MEMO_FLOATS) {
      known[graph] = values;
      this.floats += values.length;
    }
    return values;
  }
}
