/**
 * A forest that can be rewired, and that finds a point along any path by length, in logarithmic
 * amortised time: the link-cut trees of Sleator and Tarjan (1983). Nodes number from 1.
 *
 * Lengths are only ever added, so they may span any range without cancelling.
 */
export class LinkCutForest {
  /** Left and right child in the splay tree of a path. */
  private readonly children: Int32Array;
  /** The splay parent or, at a splay tree's root, the node from which its path hangs. */
  private readonly above: Int32Array;
  private readonly flipped: Uint8Array;
  private readonly lengths: Float64Array;
  private readonly totals: Float64Array;
  private readonly trail: Int32Array;

  constructor(nodes: number) {
    this.children = new Int32Array(2 * (nodes + 1));
    this.above = new Int32Array(nodes + 1);
    this.flipped = new Uint8Array(nodes + 1);
    this.lengths = new Float64Array(nodes + 1);
    this.totals = new Float64Array(nodes + 1);
    this.trail = new Int32Array(nodes + 1);
  }

  /** Joins two trees through a lone node of this length. */
  link(a: number, b: number, middle: number, length: number): void {
    this.lengths[middle] = length;
    this.totals[middle] = length;
    this.makeRoot(a);
    this.above[a] = middle;
    this.above[middle] = b;
  }

  /** Selects the path between two nodes of one tree, and returns its length. */
  selectPath(a: number, b: number): number {
    this.makeRoot(a);
    this.expose(b);
    return this.totals[b];
  }

  /**
   * Removes from the selected path the node at this distance along it, which must have no other
   * neighbours, and returns that node.
   */
  cutPathAt(end: number, distance: number): number {
    const { children, lengths, totals } = this;
    let node = end;
    for (let rest = distance; ; ) {
      this.pushFlip(node);
      const [left, right] = [children[2 * node], children[2 * node + 1]];

      // Rounding may leave some distance over, but never leads into a side with no length.
      if (rest < totals[left] || (lengths[node] === 0 && totals[right] === 0)) {
        node = left;
      } else if (
        lengths[node] > 0 &&
        (rest < totals[left] + lengths[node] || totals[right] === 0)
      ) {
        break;
      } else {
        rest -= totals[left] + lengths[node];
        node = right;
      }
    }

    this.splay(node);
    for (const side of [2 * node, 2 * node + 1]) {
      this.above[children[side]] = 0;
      children[side] = 0;
    }
    return node;
  }

  private makeRoot(node: number): void {
    this.expose(node);
    this.flipped[node] ^= 1;
  }

  /** Makes the path from the root to this node one splay tree, with the node at its top. */
  private expose(node: number): void {
    for (let upper = node, lower = 0; upper !== 0; lower = upper, upper = this.above[upper]) {
      this.splay(upper);
      this.children[2 * upper + 1] = lower;
      this.total(upper);
    }
    this.splay(node);
  }

  private isTop(node: number): boolean {
    const parent = this.above[node];
    return this.children[2 * parent] !== node && this.children[2 * parent + 1] !== node;
  }

  private sideOf(node: number): number {
    return this.children[2 * this.above[node] + 1] === node ? 1 : 0;
  }

  private splay(node: number): void {
    let depth = 0;
    for (let each = node; ; each = this.above[each]) {
      this.trail[depth++] = each;
      if (this.isTop(each)) break;
    }
    while (depth > 0) this.pushFlip(this.trail[--depth]);

    while (!this.isTop(node)) {
      const parent = this.above[node];
      if (!this.isTop(parent))
        this.rotate(this.sideOf(node) === this.sideOf(parent) ? parent : node);
      this.rotate(node);
    }
  }

  private rotate(node: number): void {
    const { children, above } = this;
    const parent = above[node];
    const side = this.sideOf(node);
    const inner = children[2 * node + 1 - side];

    if (!this.isTop(parent)) children[2 * above[parent] + this.sideOf(parent)] = node;
    above[node] = above[parent];
    children[2 * parent + side] = inner;
    if (inner !== 0) above[inner] = parent;
    children[2 * node + 1 - side] = parent;
    above[parent] = node;

    this.total(parent);
    this.total(node);
  }

  private pushFlip(node: number): void {
    if (!this.flipped[node]) return;

    const { children, flipped } = this;
    const left = children[2 * node];
    children[2 * node] = children[2 * node + 1];
    children[2 * node + 1] = left;
    flipped[left] ^= 1;
    flipped[children[2 * node]] ^= 1;
    flipped[node] = 0;
  }

  private total(node: number): void {
    const { children, totals } = this;
    totals[node] = totals[children[2 * node]] + this.lengths[node] + totals[children[2 * node + 1]];
  }
}
