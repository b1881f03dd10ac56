import { buildGraph } from '../../graph/build.js';
import { namedKey, uniform } from '../../graph/random.js';
import { partitionGraph } from '../../partitioner/partition.js';
import { connectedComponents } from '../algorithms/components.js';
import { asShard, findArc, inGlobalOrder } from '../algorithms/reshape-graph.js';
import type { ShardGraph } from '../shard-graph.js';
import { WholeSampler } from './whole-sampler.js';
import { ROOT } from './wilson.js';

/**
 * The approximate sampler of the FGL paper: a tree inside each block of a partition, a tree over
 * the blocks, and one real edge, drawn by weight, for each edge of that. Every tree has the fewest
 * possible edges between blocks, where an exact one has many, so it is strongly biased.
 */
export class BlockSampler {
  private readonly whole: WholeSampler;
  private readonly inside: { graph: ShardGraph; sampler: WholeSampler };
  private readonly quotient: { graph: ShardGraph; sampler: WholeSampler };
  /** The edges between blocks, each once. */
  private readonly crossings: { sources: Int32Array; targets: Int32Array; weights: Float32Array };
  /** A block that is not connected counts as several. */
  private readonly pieceOf: Int32Array;

  constructor(graph: ShardGraph, blocks: number, seed: number) {
    const numbered = inGlobalOrder(graph);
    const all = asShard(numbered);
    const { partOf } = partitionGraph(numbered, {
      parts: Math.min(blocks, graph.nodes),
      seed: seed >>> 0,
    });
    const withSampler = (each: ShardGraph) => ({ graph: each, sampler: new WholeSampler(each) });

    this.whole = new WholeSampler(graph);
    this.inside = withSampler(all.filter((u, v) => partOf[u] === partOf[v]));
    this.pieceOf = connectedComponents(this.inside.graph);

    const { pattern, weights } = all.filter((u, v) => partOf[u] < partOf[v]);
    this.crossings = {
      sources: pattern.arcRows,
      targets: pattern.columns,
      weights: weights ?? new Float32Array(pattern.arcs).fill(1),
    };

    const [sources, targets] = [pattern.arcRows, pattern.columns].map((ends) =>
      ends.map((node) => this.pieceOf[node]),
    );
    const merged = {
      nodes: graph.nodes,
      sources,
      targets,
      weights: this.crossings.weights.slice(),
    };
    this.quotient = withSampler(asShard(buildGraph(merged, { directed: false })));
  }

  get swapped(): number {
    return Math.max(this.inside.sampler.swapped, this.quotient.sampler.swapped);
  }

  sample(key: number): Int32Array {
    const { crossings, pieceOf, inside, quotient } = this;
    const between = quotient.sampler.sample(namedKey(key, 'between'));
    const within = inside.sampler.sample(key);

    // The edge from each piece to its parent: of exponential clocks, the first to ring is drawn in
    // proportion to its rate.
    const rings = new Float64Array(pieceOf.length).fill(Number.POSITIVE_INFINITY);
    const chosen = new Int32Array(pieceOf.length).fill(ROOT);
    crossings.weights.forEach((weight, edge) => {
      const ends = [pieceOf[crossings.sources[edge]], pieceOf[crossings.targets[edge]]];
      const child = ends.find(
        (piece, end) => between[piece] === findArc(quotient.graph, piece, ends[1 - end]),
      );
      const ring = -Math.log(1 - uniform(key, edge, -1)) / weight;
      if (child === undefined || ring >= rings[child]) return;

      rings[child] = ring;
      chosen[child] = edge;
    });

    const { arcRows, columns } = inside.graph.pattern;
    const [arcs, edges] = [within, chosen].map((each) => each.filter((found) => found !== ROOT));
    const joined = (ofArcs: Int32Array, ofEdges: Int32Array): Int32Array => {
      const ends = new Int32Array(arcs.length + edges.length);
      ends.set(arcs.map((arc) => ofArcs[arc]));
      ends.set(
        edges.map((edge) => ofEdges[edge]),
        arcs.length,
      );
      return ends;
    };
    return this.whole.orient({
      sources: joined(arcRows, crossings.sources),
      targets: joined(columns, crossings.targets),
    });
  }
}
