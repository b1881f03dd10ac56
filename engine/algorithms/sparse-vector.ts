/**
 * A non-negative value for each node, which is cleared and listed in time linear in its entries.
 */
export class SparseVector {
  readonly values: Float64Array;
  /** The first `size` are the nodes that have been added to, in that order. */
  readonly ids: Int32Array;
  size = 0;

  constructor(nodes: number) {
    this.values = new Float64Array(nodes);
    this.ids = new Int32Array(nodes);
  }

  add(id: number, amount: number): void {
    if (this.values[id] === 0 && amount > 0) this.ids[this.size++] = id;
    this.values[id] += amount;
  }

  clear(): void {
    for (let i = 0; i < this.size; i++) this.values[this.ids[i]] = 0;
    this.size = 0;
  }
}
