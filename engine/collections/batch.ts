import type { Graph } from '../../graph/graph.js';
import { deriveKey } from '../../graph/random.js';
import { withRows } from '../algorithms/orient-graph.js';
import { asShard } from '../algorithms/reshape-graph.js';
import { join } from '../collectives.js';
import { kernels } from '../kernels.js';
import { fixedRows, gatherRows, outerRows, scatterRows } from '../operators/rows.js';
import type { ShardGraph } from '../shard-graph.js';
import type { Tensor2D } from '../tensorflow.js';
import type { Members } from './members.js';
import type { Memo } from './memo.js';

type Compute = (graph: Graph) => Float32Array;

/** One worker's graphs of a batch, side by side as one graph with no padding. It may be empty. */
export class GraphBatch implements Members {
  readonly union: Graph;
  readonly graph: ShardGraph;
  /** [graphs + 1]: each graph's first row. */
  readonly starts: Int32Array;
  /** [rows]: the position in `ids` of each row's graph. */
  readonly graphOfRow: Int32Array;
  readonly sizes: Tensor2D;
  readonly share = 1;

  private complete?: ShardGraph;

  /** @param form - tells these graphs from other forms of the same ones, in the memo */
  constructor(
    readonly ids: Int32Array,
    readonly graphs: readonly Graph[],
    readonly largest: number,
    private readonly memo: Memo,
    private readonly form = '',
  ) {
    const starts = new Int32Array(graphs.length + 1);
    for (const [i, { nodes }] of graphs.entries()) starts[i + 1] = starts[i] + nodes;
    const graphOfRow = new Int32Array(starts[graphs.length]);
    for (let i = 0; i < graphs.length; i++) graphOfRow.fill(i, starts[i], starts[i + 1]);

    this.starts = starts;
    this.graphOfRow = graphOfRow;
    this.union = unionOf(graphs, starts);
    this.graph = asShard(
      this.union,
      graphOfRow.map((i, row) => deriveKey(ids[i], row - starts[i])),
    );
    this.sizes = fixedRows(
      Float32Array.from(graphs, ({ nodes }) => nodes || 1),
      1,
    );
  }

  get pairs(): ShardGraph {
    if (!this.complete) {
      const { starts, graphOfRow, graphs } = this;
      const offsets = new Int32Array(graphOfRow.length + 1);
      const slots = new Int32Array(graphs.reduce((sum, { nodes }) => sum + nodes * nodes, 0));

      let filled = 0;
      graphOfRow.forEach((i, row) => {
        for (let other = starts[i]; other < starts[i + 1]; other++) slots[filled++] = other;
        offsets[row + 1] = filled;
      });
      this.complete = withRows(this.graph, { offsets, slots, symmetric: true });
    }
    return this.complete;
  }

  pairOfArcs({ pattern }: ShardGraph): Int32Array {
    const { offsets } = this.pairs.pattern;
    return pattern.arcRows.map(
      (row, arc) => offsets[row] + pattern.columns[arc] - this.starts[this.graphOfRow[row]],
    );
  }

  byPair(recipe: string, width: number, compute: Compute): Tensor2D {
    return this.joined(recipe, width, compute);
  }

  /** The rows that a function gives for each graph, one graph after another. */
  joined(recipe: string, width: number, compute: Compute): Tensor2D {
    const parts = this.graphs.map((graph, i) =>
      this.memo.of(this.form + recipe, this.ids[i], () => compute(graph)),
    );

    const values = kernels.allocate(parts.reduce((sum, part) => sum + part.length, 0));
    let filled = 0;
    for (const part of parts) {
      values.set(part, filled);
      filled += part.length;
    }
    return fixedRows(values, width);
  }

  /** The same batch with each graph in another form. */
  transformed(form: string, transform: (graph: Graph) => Graph): GraphBatch {
    return new GraphBatch(
      this.ids,
      this.graphs.map(transform),
      this.largest,
      this.memo,
      `${form} `,
    );
  }

  sum(x: Tensor2D): Tensor2D {
    return scatterRows(x, this.graphOfRow, this.ids.length);
  }

  spread(y: Tensor2D): Tensor2D {
    return gatherRows(y, this.graphOfRow);
  }

  gram(a: Tensor2D, b: Tensor2D): Tensor2D {
    return this.sum(outerRows(a, b));
  }
}

function unionOf(graphs: readonly Graph[], starts: Int32Array): Graph {
  const nodes = starts[graphs.length];
  const offsets = new Int32Array(nodes + 1);
  const targets = new Int32Array(graphs.reduce((sum, graph) => sum + graph.targets.length, 0));

  for (const [i, graph] of graphs.entries()) {
    const [row, first] = [starts[i], offsets[starts[i]]];
    for (let node = 1; node <= graph.nodes; node++)
      offsets[row + node] = first + graph.offsets[node];
    for (let arc = 0; arc < graph.targets.length; arc++)
      targets[first + arc] = row + graph.targets[arc];
  }

  const weights = graphs[0]?.weights && join(graphs.flatMap((graph) => graph.weights ?? []));
  return { nodes, offsets, targets, weights, directed: graphs[0]?.directed ?? false };
}
