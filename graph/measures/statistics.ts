/** How alike two graphs look, whichever of their nodes might correspond. */
import { arcsOf, mirror } from '../build.js';
import type { Graph } from '../graph.js';
import { inOrder } from '../growing-array.js';
import { search } from '../node-ids.js';

/** The Gaussian kernels' widths: on log(1 + degree), and on the clustering coefficient. */
const BANDWIDTHS = { degree: 0.5, clustering: 0.1 };
/** Values are rounded to this share of the bandwidth, so that the cost does not grow with nodes. */
const RESOLUTION = 0.05;

export interface Profile {
  /** Of a directed graph, the arcs that arrive. */
  readonly degrees: Int32Array;
  readonly clustering: Float64Array;
  readonly triangles: number;
}

/** For a graph with no self-loops. Triangles take no notice of direction. */
export function profileOf(graph: Graph): Profile {
  const degrees = new Int32Array(graph.nodes);
  for (const target of graph.targets) degrees[target]++;

  const both = mirror(graph);
  const corners = triangleCorners(both);
  const clustering = corners.map((count, node) => {
    const degree = both.offsets[node + 1] - both.offsets[node];
    return degree < 2 ? 0 : (2 * count) / (degree * (degree - 1));
  });
  return { degrees, clustering, triangles: corners.reduce((sum, count) => sum + count, 0) / 3 };
}

/** Each triangle is found once, from its node of least degree, which keeps hubs cheap. */
function triangleCorners({ nodes, offsets, targets }: Graph): Float64Array {
  const degreeOf = (node: number): number => offsets[node + 1] - offsets[node];
  const starts = new Int32Array(nodes + 1);
  const above = new Int32Array(targets.length / 2);
  for (let node = 0, filled = 0; node < nodes; node++) {
    for (let arc = offsets[node]; arc < offsets[node + 1]; arc++) {
      if ((degreeOf(targets[arc]) - degreeOf(node) || targets[arc] - node) > 0)
        above[filled++] = targets[arc];
    }
    starts[node + 1] = filled;
  }

  const corners = new Float64Array(nodes);
  const markedBy = new Int32Array(nodes).fill(-1);
  for (let u = 0; u < nodes; u++) {
    for (let i = starts[u]; i < starts[u + 1]; i++) markedBy[above[i]] = u;
    for (let i = starts[u]; i < starts[u + 1]; i++) {
      const v = above[i];
      for (let j = starts[v]; j < starts[v + 1]; j++) {
        if (markedBy[above[j]] === u) for (const corner of [u, v, above[j]]) corners[corner]++;
      }
    }
  }
  return corners;
}

/** The squared maximum mean discrepancy between two lists of values, under a Gaussian kernel. */
export function discrepancy(a: ArrayLike<number>, b: ArrayLike<number>, bandwidth: number): number {
  const excess = new Map<number, number>();
  for (const [values, sign] of [
    [a, 1],
    [b, -1],
  ] as const) {
    for (let i = 0; i < values.length; i++) {
      const bin = Math.round(values[i] / bandwidth / RESOLUTION);
      excess.set(bin, (excess.get(bin) ?? 0) + sign / values.length);
    }
  }

  let sum = 0;
  for (const [x, p] of excess)
    for (const [y, q] of excess) sum += p * q * Math.exp(-((RESOLUTION * (x - y)) ** 2) / 2);
  return Math.max(sum, 0);
}

/** Hill's estimate, from the least degree above 0. Zero where all degrees are the same. */
export function powerLawExponent(degrees: Int32Array): number {
  const linked = degrees.filter((degree) => degree > 0);
  const least = linked.reduce((a, b) => Math.min(a, b), Number.POSITIVE_INFINITY);
  const spread = linked.reduce((sum, degree) => sum + Math.log(degree / least), 0);
  return spread > 0 ? 1 + linked.length / spread : 0;
}

export function describeProfile({
  degrees,
  clustering,
  triangles,
}: Profile): Record<string, number> {
  return {
    powerLawExponent: powerLawExponent(degrees),
    triangles,
    meanClustering: clustering.reduce((sum, each) => sum + each, 0) / clustering.length,
    greatestDegree: degrees.reduce((a, b) => Math.max(a, b), 0),
  };
}

export function compareProfiles(
  a: Profile,
  b: Profile,
): { degreeMmd: number; clusteringMmd: number } {
  const [x, y] = [a, b].map(({ degrees }) => Float64Array.from(degrees, Math.log1p));
  return {
    degreeMmd: discrepancy(x, y, BANDWIDTHS.degree),
    clusteringMmd: discrepancy(a.clustering, b.clustering, BANDWIDTHS.clustering),
  };
}

/**
 * The share of a sample's arcs that the original has, with nodes matched by number or by degree
 * rank.
 */
export function edgeOverlap(sample: Graph, original: Graph): number {
  const [own, other] = [sample, original].map(({ nodes, offsets }) =>
    inOrder(nodes).sort(
      (a, b) => offsets[b + 1] - offsets[b] - (offsets[a + 1] - offsets[a]) || a - b,
    ),
  );
  const byRank = new Int32Array(sample.nodes);
  for (const [rank, node] of own.entries()) byRank[node] = other[rank] ?? original.nodes;

  const { sources, targets } = arcsOf(sample);
  const shares = [inOrder(sample.nodes), byRank].map((match) => {
    const copied = sources.filter((source, arc) => {
      const from = match[source];
      return (
        from < original.nodes &&
        search(
          original.targets.subarray(original.offsets[from], original.offsets[from + 1]),
          match[targets[arc]],
        ) >= 0
      );
    });
    return copied.length / Math.max(sources.length, 1);
  });
  return Math.max(...shares);
}
