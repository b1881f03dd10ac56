import type { Graph } from '../../graph/graph.js';
import { join } from '../collectives.js';
import { GraphBatch } from './batch.js';
import { Memo } from './memo.js';

/** The blocks of a graph that this worker holds whole. An arc between two blocks is ignored. */
export class Collection {
  /** [graphs] */
  readonly sizes: Int32Array;
  readonly largest: number;

  /** The nodes, graph by graph, each graph's ascending. */
  private readonly order: Int32Array;
  private readonly starts: Int32Array;
  /** [nodes]: each node's number within its graph. */
  private readonly places: Int32Array;
  private readonly memo = new Memo();

  constructor(
    readonly whole: Graph,
    readonly graphOfNode: Int32Array,
    readonly graphs: number,
  ) {
    const sizes = new Int32Array(graphs);
    this.places = graphOfNode.map((graph) => sizes[graph]++);
    this.sizes = sizes;
    this.largest = sizes.reduce((most, size) => Math.max(most, size), 0);

    this.starts = new Int32Array(graphs + 1);
    for (let graph = 0; graph < graphs; graph++)
      this.starts[graph + 1] = this.starts[graph] + sizes[graph];
    this.order = new Int32Array(whole.nodes);
    graphOfNode.forEach((graph, node) => {
      this.order[this.starts[graph] + this.places[node]] = node;
    });
  }

  /** The nodes of these graphs, in the order of a batch's rows. */
  nodesOf(graphs: ArrayLike<number>): Int32Array {
    const each = Array.from(graphs, (id) =>
      this.order.subarray(this.starts[id], this.starts[id + 1]),
    );
    return join([new Int32Array(0), ...each]);
  }

  /** The arcs that leave these nodes, in the order of a batch's arcs. */
  arcsOf(nodes: Int32Array): Int32Array {
    const { offsets } = this.whole;
    const arcs = new Int32Array(
      nodes.reduce((sum, node) => sum + offsets[node + 1] - offsets[node], 0),
    );
    let filled = 0;
    for (const node of nodes) {
      for (let arc = offsets[node]; arc < offsets[node + 1]; arc++) arcs[filled++] = arc;
    }
    return arcs;
  }

  /** One graph, with its nodes numbered from 0. */
  graphAt(id: number): Graph {
    const { whole, graphOfNode, places } = this;
    const nodes = this.sizes[id];
    const offsets = new Int32Array(nodes + 1);
    const targets: number[] = [];
    const weights: number[] = [];

    for (let place = 0; place < nodes; place++) {
      const node = this.order[this.starts[id] + place];
      for (let arc = whole.offsets[node]; arc < whole.offsets[node + 1]; arc++) {
        if (graphOfNode[whole.targets[arc]] !== id) continue;
        targets.push(places[whole.targets[arc]]);
        if (whole.weights) weights.push(whole.weights[arc]);
      }
      offsets[place + 1] = targets.length;
    }

    const weighted = whole.weights && new Float32Array(weights);
    return {
      nodes,
      offsets,
      targets: new Int32Array(targets),
      weights: weighted,
      directed: whole.directed,
    };
  }

  batch(ids: Int32Array): GraphBatch {
    const graphs = Array.from(ids, (id) => this.graphAt(id));
    return new GraphBatch(ids, graphs, this.largest, this.memo);
  }

  /** [nodes, width], from a function that gives one graph's rows. */
  byNode(width: number, compute: (graph: Graph) => Float32Array): Float32Array {
    const values = new Float32Array(this.whole.nodes * width);
    for (let id = 0; id < this.graphs; id++) {
      const own = compute(this.graphAt(id));
      this.nodesOf([id]).forEach((node, place) => {
        values.set(own.subarray(place * width, (place + 1) * width), node * width);
      });
    }
    return values;
  }
}
