/** What the scans need to know of a forest, worked out once on the host. */
import type { TreeEdges } from '../../../engine/kernels.js';

/** The rows by depth, with the roots as level 0. */
export interface Levels {
  /** [depth + 2]: where each level starts in `rows`. */
  readonly starts: Int32Array;
  readonly rows: Int32Array;
  /** The inverse of `rows`. */
  readonly positions: Int32Array;
  /** By position: where the row's parent is within its own level. */
  readonly parents: Int32Array;
}

const forests = new WeakMap<TreeEdges, Forest>();

/** Each root is its own parent here, by an edge of no weight and no power. */
export class Forest {
  readonly parents: Int32Array;
  readonly weights: Float32Array;
  readonly powers?: Int32Array;

  /** Edges on the longest path to a root. */
  readonly depth: number = 0;
  /** The highest power of the transform on one edge, and along one path. */
  readonly edgePower: number = 0;
  readonly pathPower: number = 0;

  private readonly depths: Int32Array;
  private byDepth?: Levels;

  static of(edges: TreeEdges): Forest {
    const forest = forests.get(edges) ?? new Forest(edges);
    forests.set(edges, forest);
    return forest;
  }

  private constructor({ order, parents, weights, powers }: TreeEdges) {
    this.parents = parents.map((parent, row) => (parent < 0 ? row : parent));
    this.weights = weights.map((weight, row) => (parents[row] < 0 ? 0 : weight));
    this.powers = powers?.map((power, row) => (parents[row] < 0 ? 0 : power));
    this.depths = new Int32Array(parents.length);

    const pathPowers = new Float64Array(parents.length);
    for (const row of order) {
      const power = powers ? powers[row] : 1;
      this.depths[row] = this.depths[parents[row]] + 1;
      pathPowers[row] = pathPowers[parents[row]] + power;

      this.depth = Math.max(this.depth, this.depths[row]);
      this.edgePower = Math.max(this.edgePower, power);
      this.pathPower = Math.max(this.pathPower, pathPowers[row]);
    }
  }

  get levels(): Levels {
    this.byDepth ??= this.sortByDepth();
    return this.byDepth;
  }

  private sortByDepth(): Levels {
    const { depths, parents } = this;
    const starts = new Int32Array(this.depth + 2);
    for (const depth of depths) starts[depth + 1]++;
    for (let depth = 0; depth <= this.depth; depth++) starts[depth + 1] += starts[depth];

    const next = starts.slice();
    const positions = depths.map((depth) => next[depth]++);
    const rows = new Int32Array(depths.length);
    positions.forEach((position, row) => {
      rows[position] = row;
    });

    const inLevel = (row: number): number => positions[row] - starts[depths[row]];
    return { starts, rows, positions, parents: rows.map((row) => inLevel(parents[row])) };
  }
}
