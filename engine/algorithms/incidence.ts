import type { Graph } from '../../graph/graph.js';
import { GrowingArray, inOrder } from '../../graph/growing-array.js';
import { uniform } from '../../graph/random.js';
import { join } from '../collectives.js';
import { ShardGraph } from '../shard-graph.js';
import { gatherTopology, invertPermutation } from './reshape-graph.js';

const SAMPLED_TOKENS = 2000;

/**
 * The graph whose vertices, called tokens, are an undirected graph's nodes and edges, with each
 * edge joined to its two ends. A node's token has its id, and the edges follow in order of their
 * ends.
 *
 * A worker owns its nodes' tokens, in their order, and then the edges whose lesser end it owns.
 */
export class Incidence {
  /** [owned tokens] */
  readonly tokenIds: Int32Array;
  /** [owned edges]: each one's arc in the worker's own graph. */
  readonly edgeArcs: Int32Array;

  private readonly whole: Graph;
  /** [arcs of the whole graph]: the edge's token, or the node's own for a self-loop. */
  private readonly tokenOfArc: Int32Array;
  /** [edges, 2] */
  private readonly ends: Int32Array;
  private readonly slotOfToken: Int32Array;
  private readonly starts: Int32Array;
  private readonly queue: Int32Array;
  private readonly queued: Uint8Array;

  /** A collective. */
  constructor(private readonly graph: ShardGraph) {
    const { whole, slotOfId } = gatherTopology(graph);
    this.whole = whole;
    ({ tokenOfArc: this.tokenOfArc, ends: this.ends } = numberEdges(whole));

    const tokens = whole.nodes + this.ends.length / 2;
    const idOfSlot = invertPermutation(slotOfId);
    const order = new GrowingArray(Int32Array);
    this.starts = new Int32Array(graph.starts.length);

    for (let part = 0; part < graph.cluster.size; part++) {
      const nodes = idOfSlot.subarray(graph.starts[part], graph.starts[part + 1]);
      order.append(nodes);
      for (const node of nodes) {
        for (let arc = whole.offsets[node]; arc < whole.offsets[node + 1]; arc++) {
          if (whole.targets[arc] > node) order.push(this.tokenOfArc[arc]);
        }
      }
      this.starts[part + 1] = order.length;
    }

    const { rank } = graph.cluster;
    this.slotOfToken = invertPermutation(order.view());
    this.tokenIds = order.values.slice(this.starts[rank], this.starts[rank + 1]);
    const { pattern, columnIds, globalIds } = graph;
    this.edgeArcs = inOrder(pattern.arcs).filter(
      (arc) => columnIds[pattern.columns[arc]] > globalIds[pattern.arcRows[arc]],
    );
    this.queue = new Int32Array(tokens);
    this.queued = new Uint8Array(tokens);
  }

  /**
   * About how many pairs `within` would have over all workers, from a sample that is the same on
   * each. It stops counting once it is past `enough`.
   */
  countPairs(hops: number, rows: 'nodes' | 'tokens', enough: number): number {
    const origins = rows === 'nodes' ? this.whole.nodes : this.queue.length;
    const samples = Math.min(origins, SAMPLED_TOKENS);

    let pairs = 0;
    for (let i = 0; i < samples && pairs <= enough; i++) {
      const origin = samples === origins ? i : Math.floor(origins * uniform(0, i, 0));
      pairs += (this.search(origin, hops) * origins) / samples;
    }
    return pairs;
  }

  /**
   * A collective: the graph on tokens in which each of `rows` lists all within `hops`, itself too.
   */
  within(hops: number, rows: 'nodes' | 'tokens'): ShardGraph {
    const { cluster } = this.graph;
    const { tokenIds, queue, slotOfToken } = this;
    const listed = rows === 'nodes' ? this.graph.rows : tokenIds.length;
    const offsets = new Int32Array(tokenIds.length + 1);
    const slots = new GrowingArray(Int32Array);

    for (let row = 0; row < tokenIds.length; row++) {
      const found = row < listed ? this.search(tokenIds[row], hops) : 0;
      for (let i = 0; i < found; i++) slots.push(slotOfToken[queue[i]]);
      offsets[row + 1] = slots.length;
    }

    const shard = { part: cluster.rank, starts: this.starts, globalIds: tokenIds, offsets };
    const { batchIds } = this.graph;
    const drawIds =
      batchIds && join([batchIds, this.edgeArcs.map((arc) => this.graph.arcIds[arc])]);
    return ShardGraph.connect(cluster, {
      ...shard,
      drawIds,
      slots: slots.view(),
      symmetric: false,
    });
  }

  /** Breadth first. @returns how many tokens it has left at the front of the queue */
  private search(origin: number, hops: number): number {
    const { queue, queued, tokenOfArc, ends } = this;
    const { nodes, offsets } = this.whole;
    let size = 1;
    queue[0] = origin;
    queued[origin] = 1;

    for (let hop = 0, next = 0; hop < hops && next < size; hop++) {
      for (const frontier = size; next < frontier; next++) {
        const token = queue[next];
        const isNode = token < nodes;
        const links = isNode ? tokenOfArc : ends;
        const first = isNode ? offsets[token] : 2 * (token - nodes);

        for (let link = first, end = isNode ? offsets[token + 1] : first + 2; link < end; link++) {
          if (queued[links[link]]) continue;
          queued[links[link]] = 1;
          queue[size++] = links[link];
        }
      }
    }

    for (let i = 0; i < size; i++) queued[queue[i]] = 0;
    return size;
  }
}

/** Rows are sorted, so a node meets its lesser neighbours in the order in which they meet it. */
function numberEdges({ nodes, offsets, targets }: Graph): {
  tokenOfArc: Int32Array;
  ends: Int32Array;
} {
  const tokenOfArc = new Int32Array(targets.length);
  const ends = new Int32Array(targets.length);
  const nextBack = offsets.slice();

  let edges = 0;
  for (let node = 0; node < nodes; node++) {
    for (let arc = offsets[node]; arc < offsets[node + 1]; arc++) {
      const other = targets[arc];
      if (other === node) tokenOfArc[arc] = node;
      if (other <= node) continue;

      tokenOfArc[arc] = tokenOfArc[nextBack[other]++] = nodes + edges;
      ends[2 * edges] = node;
      ends[2 * edges++ + 1] = other;
    }
  }
  return { tokenOfArc, ends: ends.subarray(0, 2 * edges) };
}
