/** Eigenvectors of graphs that are small enough for a dense solver. */
import type { Graph } from '../../graph/graph.js';
import { type Small, symmetricEigen } from '../solvers/blocks.js';

const NEGLIGIBLE = 1e-6;

function denseAdjacency({ nodes, offsets, targets, weights }: Graph): Small {
  return Array.from({ length: nodes }, (_, node) => {
    const row = new Array<number>(nodes).fill(0);
    for (let arc = offsets[node]; arc < offsets[node + 1]; arc++)
      row[targets[arc]] = weights?.[arc] ?? 1;
    return row;
  });
}

const total = (values: readonly number[]): number => values.reduce((sum, value) => sum + value, 0);

/** Smallest first. */
function eigenpairsOf(matrix: Small): { value: number; vector: number[] }[] {
  if (matrix.length === 0) return [];

  const { values, vectors } = symmetricEigen(matrix);
  return values.map((value, j) => ({ value, vector: vectors.map((row) => row[j]) })).reverse();
}

/** D − A, or I − D^-1/2 A D^-1/2, with each entry of A times a factor. */
function laplacianOf(
  a: Small,
  normalised: boolean,
  factor: (u: number, v: number) => number,
  diagonal = 1,
): Small {
  const degrees = a.map(total);
  const scales = degrees.map((degree) => (normalised ? 1 / Math.sqrt(degree || 1) : 1));
  return a.map((row, u) =>
    row.map(
      (weight, v) =>
        scales[u] * scales[v] * (diagonal * Number(u === v) * degrees[u] - weight * factor(u, v)),
    ),
  );
}

/**
 * The normalised Laplacian's smallest eigenpairs above 0, with zeros where there are too few. Each
 * vector's cubes sum to a positive number, which fixes most signs however the nodes are numbered.
 *
 * @returns [nodes, 2 × count]: a node's entries, and then the eigenvalues
 */
export function smallSpectrum(graph: Graph, count: number): Float32Array {
  const found = eigenpairsOf(laplacianOf(denseAdjacency(graph), true, () => 1))
    .filter(({ value }) => value > NEGLIGIBLE)
    .slice(0, count);

  const rows = new Float32Array(graph.nodes * 2 * count);
  for (const [j, { value, vector }] of found.entries()) {
    const sign = total(vector.map((entry) => entry ** 3)) < 0 ? -1 : 1;
    for (const [node, entry] of vector.entries()) {
      rows[2 * count * node + j] = sign * entry;
      rows[2 * count * node + count + j] = value;
    }
  }
  return rows;
}

/**
 * As `magneticEncoding`, with zeros where there are too few eigenvectors.
 *
 * @returns rows of [nodes, 2 × dimensions]: the real parts, and then the imaginary ones
 */
export function smallMagneticSpectrum(
  graph: Graph,
  { dimensions, q, normalised }: { dimensions: number; q: number; normalised: boolean },
): { rows: Float32Array; values: number[] } {
  const { nodes } = graph;
  const arcs = denseAdjacency(graph);
  const edges = arcs.map((row, u) => row.map((weight, v) => Math.max(weight, arcs[v][u])));
  const angle = (u: number, v: number): number =>
    2 * Math.PI * q * (Math.sign(arcs[u][v]) - Math.sign(arcs[v][u]));
  const real = laplacianOf(edges, normalised, (u, v) => Math.cos(angle(u, v)));
  const imaginary = laplacianOf(edges, normalised, (u, v) => Math.sin(angle(u, v)), 0);

  // The real form has every eigenvalue twice, for z and for iz, of which only one is kept.
  const realForm = [
    ...real.map((row, u) => [...row, ...imaginary[u].map((entry) => -entry)]),
    ...imaginary.map((row, u) => [...row, ...real[u]]),
  ];
  const rows = new Float32Array(nodes * 2 * dimensions);
  const values: number[] = [];
  const basis: number[][] = [];

  for (const { value, vector } of eigenpairsOf(realForm)) {
    if (values.length === dimensions) break;

    const z = inPhase(basis.reduce(withoutPartAlong, vector));
    if (!z) continue;

    basis.push(z, timesI(z));
    for (let node = 0; node < nodes; node++) {
      rows[2 * dimensions * node + values.length] = z[node];
      rows[2 * dimensions * node + dimensions + values.length] = z[nodes + node];
    }
    values.push(value);
  }
  return { rows, values };
}

function timesI(z: readonly number[]): number[] {
  return [...z.slice(z.length / 2).map((entry) => -entry), ...z.slice(0, z.length / 2)];
}

function withoutPartAlong(z: number[], unit: readonly number[]): number[] {
  const along = total(z.map((entry, i) => entry * unit[i]));
  return z.map((entry, i) => entry - along * unit[i]);
}

/**
 * At unit length, with its first sizeable entry real and positive. Nothing if z is only rounding.
 */
function inPhase(z: number[]): number[] | undefined {
  const [length, nodes] = [Math.hypot(...z), z.length / 2];
  if (length < Math.sqrt(NEGLIGIBLE)) return undefined;

  const first = z.findIndex(
    (entry, node) => Math.hypot(entry, z[nodes + node]) > NEGLIGIBLE * length,
  );
  const scale = length * Math.hypot(z[first], z[nodes + first]);
  const turned = timesI(z);
  return z.map((entry, i) => (entry * z[first] - turned[i] * z[nodes + first]) / scale);
}
