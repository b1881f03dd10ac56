/**
 * A binary max-heap of nodes. It has no handles: callers push a node again when its priority rises,
 * and check each popped entry against the truth.
 */
export class NodeHeap {
  size = 0;
  private priorities = new Float64Array(1024);
  private nodes = new Int32Array(1024);

  /** The highest priority; the heap must not be empty. */
  top(): number {
    return this.priorities[0];
  }

  push(node: number, priority: number): void {
    if (this.size === this.nodes.length) this.grow();
    const { priorities, nodes } = this;

    let hole = this.size++;
    while (hole > 0) {
      const parent = (hole - 1) >> 1;
      if (priorities[parent] > priority) break;
      priorities[hole] = priorities[parent];
      nodes[hole] = nodes[parent];
      hole = parent;
    }
    priorities[hole] = priority;
    nodes[hole] = node;
  }

  pop(): number {
    const { priorities, nodes } = this;
    const popped = nodes[0];
    const last = --this.size;
    const priority = priorities[last];

    let hole = 0;
    for (let child = 1; child < last; child = 2 * hole + 1) {
      if (priorities[child + 1] > priorities[child]) child++;
      if (priorities[child] <= priority) break;
      priorities[hole] = priorities[child];
      nodes[hole] = nodes[child];
      hole = child;
    }
    priorities[hole] = priority;
    nodes[hole] = nodes[last];
    return popped;
  }

  private grow(): void {
    const { priorities, nodes } = this;
    this.priorities = new Float64Array(2 * this.size);
    this.priorities.set(priorities);
    this.nodes = new Int32Array(2 * this.size);
    this.nodes.set(nodes);
  }
}
