import { buildGraph } from '../../graph/build.js';
import { heaviestNodes } from '../algorithms/components.js';
import { findArc, inGlobalOrder, rowsByGlobalId } from '../algorithms/reshape-graph.js';
import type { ShardGraph } from '../shard-graph.js';
import { Arrows } from './arrows.js';
import { type EdgeList, sampleBySwaps, swapSteps } from './edge-swaps.js';
import { ROOT, wilson } from './wilson.js';

/** A swap costs about as much as this many steps of a walk. */
const STEPS_PER_SWAP = 8;

/** The pops after which Wilson's algorithm has cost as much as edge swaps would. */
export function popLimit(nodes: number, arcs: number, roots: number): number {
  const swaps = swapSteps(arcs / 2, arcs / 2 - nodes + roots);
  return Math.min(2 ** 31 - 2, 10_000 + 50 * nodes + STEPS_PER_SWAP * swaps);
}

/** Samples spanning forests of a graph that this worker holds whole. */
export class WholeSampler {
  /** How many forests came from edge swaps, as the walk was trapped. */
  swapped = 0;

  private readonly arrows: Arrows;
  /** Any root gives the same law, and walks find a heavy one soonest. */
  private readonly isRoot: Uint8Array;
  private readonly mostPops: number;

  /** @param graph - one shard: undirected, with positive weights and no self-loops */
  constructor(private readonly graph: ShardGraph) {
    this.arrows = new Arrows(graph);
    this.isRoot = heaviestNodes(graph);
    const roots = this.isRoot.reduce((count, flag) => count + flag, 0);
    this.mostPops = popLimit(graph.nodes, graph.pattern.arcs, roots);
  }

  /** Each row's arc to its parent, or `ROOT`. */
  sample(key: number): Int32Array {
    const walked = wilson(this.graph, this.arrows, this.isRoot, key, this.mostPops);
    if (walked) return walked;

    this.swapped++;
    return this.orient(sampleBySwaps(inGlobalOrder(this.graph), key));
  }

  /** The parent arcs of the spanning forest with these edges between global ids. */
  orient(edges: EdgeList): Int32Array {
    const { graph } = this;
    const { offsets, targets } = buildGraph({ nodes: graph.nodes, ...edges }, { directed: false });
    const rowOf = rowsByGlobalId(graph);
    const parentArcs = new Int32Array(graph.nodes).fill(ROOT);

    const queue = new Int32Array(graph.nodes);
    const roots = graph.globalIds.filter((_, row) => this.isRoot[row]);
    queue.set(roots);
    for (let head = 0, tail = roots.length; head < tail; head++) {
      const parent = queue[head];
      for (let arc = offsets[parent]; arc < offsets[parent + 1]; arc++) {
        const row = rowOf[targets[arc]];
        if (this.isRoot[row] || parentArcs[row] !== ROOT) continue;

        parentArcs[row] = findArc(graph, row, parent);
        queue[tail++] = targets[arc];
      }
    }
    return parentArcs;
  }
}
