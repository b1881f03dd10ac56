/** A graph part-way through diffusion. Every worker holds its edges, and draws the same pairs. */

import { join } from '../../engine/collectives.js';
import { arcsOf, buildGraph, mirror } from '../../graph/build.js';
import type { Graph } from '../../graph/graph.js';
import { inOrder } from '../../graph/growing-array.js';
import { search } from '../../graph/node-ids.js';
import { pick } from '../../graph/pick.js';
import { uniform } from '../../graph/random.js';

export interface Pairs {
  readonly sources: Int32Array;
  readonly targets: Int32Array;
}

export const NO_PAIRS: Pairs = { sources: new Int32Array(0), targets: new Int32Array(0) };

export const pickPairs = ({ sources, targets }: Pairs, chosen: Int32Array): Pairs => ({
  sources: pick(sources, chosen),
  targets: pick(targets, chosen),
});

export const joinPairs = (...all: Pairs[]): Pairs => ({
  sources: join(all.map(({ sources }) => sources)),
  targets: join(all.map(({ targets }) => targets)),
});

/** The numbers that `Draft.describe` gives each pair. */
export const PAIR_FACTS = 8;

/** A graph that is nearly complete has few pairs left to find. */
const TRIES_PER_PAIR = 20;

export class Draft {
  readonly graph: Graph;
  /** Without direction. */
  readonly both: Graph;
  readonly arriving: Int32Array;

  /** @param edges - with no self-loops; an undirected one is listed once */
  constructor(
    readonly nodes: number,
    readonly edges: Pairs,
    readonly directed: boolean,
  ) {
    this.graph = buildGraph({ nodes, ...edges }, { directed });
    this.both = mirror(this.graph);
    this.arriving = new Int32Array(nodes);
    for (const target of this.graph.targets) this.arriving[target]++;
  }

  get size(): number {
    return this.edges.sources.length;
  }

  with(edges: Pairs): Draft {
    return new Draft(this.nodes, edges, this.directed);
  }

  has(source: number, target: number): boolean {
    return search(rowOf(this.graph, source), target) >= 0;
  }

  leaving(node: number): number {
    return this.graph.offsets[node + 1] - this.graph.offsets[node];
  }

  /** Pairs that are not edges, evenly at random. They may repeat, and may be fewer than asked. */
  randomPairs(count: number, key: number): Pairs {
    return this.drawPairs(count, key, (draw) => [draw(this.nodes), draw(this.nodes)]);
  }

  /**
   * Candidates for new edges: some even, some by degree, some that close a triangle, and in a
   * directed graph some that answer an arc. Even pairs alone would almost never be the last two.
   */
  proposals(count: number, key: number): Pairs {
    const { nodes, both, edges, size, directed } = this;
    const ends = both.targets;

    return this.drawPairs(count, key, (draw) => {
      const kind = size === 0 ? 0 : draw(directed ? 10 : 9);
      const byDegree = (): number => (draw(4) === 0 ? draw(nodes) : ends[draw(ends.length)]);
      if (kind < 3) return [draw(nodes), draw(nodes)];
      if (kind < 6) return [byDegree(), byDegree()];
      if (kind < 9) {
        const around = rowOf(both, ends[draw(ends.length)]);
        return [around[draw(around.length)], around[draw(around.length)]];
      }

      const arc = draw(size);
      return [edges.targets[arc], edges.sources[arc]];
    });
  }

  /** The first `count` different pairs, in the given order of their positions. */
  distinct({ sources, targets }: Pairs, count: number, order = inOrder(sources.length)): Pairs {
    const seen = new Set<number>();
    const kept: number[] = [];
    for (let i = 0; i < order.length && kept.length < count; i++) {
      const [u, v] = [sources[order[i]], targets[order[i]]];
      const code = this.directed
        ? u * this.nodes + v
        : Math.min(u, v) * this.nodes + Math.max(u, v);
      if (seen.size < seen.add(code).size) kept.push(order[i]);
    }
    return pickPairs({ sources, targets }, Int32Array.from(kept));
  }

  /** [pairs, PAIR_FACTS]: what message passing cannot tell of two nodes, and their degrees. */
  describe({ sources, targets }: Pairs): Float32Array {
    const { both, arriving } = this;
    const facts = new Float32Array(sources.length * PAIR_FACTS);

    for (const [pair, u] of sources.entries()) {
      const v = targets[pair];
      const [few, many] = [rowOf(both, u), rowOf(both, v)].sort((a, b) => a.length - b.length);
      let [common, closeness] = [0, 0];
      for (const between of few) {
        if (search(many, between) < 0) continue;
        common++;
        closeness += 1 / (both.offsets[between + 1] - both.offsets[between]);
      }

      const at = pair * PAIR_FACTS;
      facts[at] = Number(common > 0);
      facts[at + 1] = Math.log1p(common);
      facts[at + 2] = common > 0 ? Math.log(closeness) / 2 : 0;
      facts[at + 3] = Number(this.directed && this.has(v, u));
      facts[at + 4] = Math.log1p(this.leaving(u));
      facts[at + 5] = Math.log1p(arriving[v]);
      facts[at + 6] = Math.log1p(few.length);
      facts[at + 7] = Math.log1p(many.length);
    }
    return facts;
  }

  private drawPairs(
    count: number,
    key: number,
    propose: (draw: (below: number) => number) => [number, number],
  ): Pairs {
    const [sources, targets] = [new Int32Array(count), new Int32Array(count)];
    let [filled, attempt, draws] = [0, 0, 0];
    const draw = (below: number): number => Math.floor(below * uniform(key, attempt, draws++));

    for (; filled < count && attempt < TRIES_PER_PAIR * count; attempt++, draws = 0) {
      const [u, v] = propose(draw);
      if (u === v || this.has(u, v)) continue;
      sources[filled] = u;
      targets[filled++] = v;
    }
    return { sources: sources.subarray(0, filled), targets: targets.subarray(0, filled) };
  }
}

function rowOf({ offsets, targets }: Graph, node: number): Int32Array {
  return targets.subarray(offsets[node], offsets[node + 1]);
}

/** One arc for each edge that is no self-loop. */
export function plainArcs(graph: Graph): Int32Array {
  const { sources, targets } = arcsOf(graph);
  return inOrder(targets.length).filter((arc) =>
    graph.directed ? sources[arc] !== targets[arc] : sources[arc] < targets[arc],
  );
}

export function draftOf(graph: Graph): Draft {
  return new Draft(graph.nodes, pickPairs(arcsOf(graph), plainArcs(graph)), graph.directed);
}
