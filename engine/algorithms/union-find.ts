/** Disjoint groups of the numbers below a size, each named by its smallest member. */
export class UnionFind {
  private readonly parents: Int32Array;

  constructor(size: number) {
    this.parents = new Int32Array(size).map((_, member) => member);
  }

  find(start: number): number {
    const { parents } = this;
    let member = start;
    while (parents[member] !== member) {
      parents[member] = parents[parents[member]];
      member = parents[member];
    }
    return member;
  }

  /** @returns whether the two were apart */
  merge(a: number, b: number): boolean {
    const first = this.find(a);
    const second = this.find(b);
    this.parents[Math.max(first, second)] = Math.min(first, second);
    return first !== second;
  }

  /** Each member's group. */
  groups(): Int32Array {
    return this.parents.map((_, member) => this.find(member));
  }
}
