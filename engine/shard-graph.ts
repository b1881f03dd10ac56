import { planHalo } from '../partitioner/halo-plan.js';
import type { Shard } from '../partitioner/shard.js';
import type { Collectives } from './collectives.js';
import { Halo } from './halo.js';
import { SparsePattern } from './sparse-pattern.js';

/**
 * The graph as one worker sees it: its owned rows, each listing the rows that it gathers from.
 * Columns number the owned rows first and the halo rows after them.
 */
export class ShardGraph {
  /** Nodes in the whole graph. */
  readonly nodes: number;
  readonly rows: number;
  /** [owned rows] */
  readonly globalIds: Int32Array;
  /** [owned rows]: what random draws are keyed by; the global ids, except in a batch. */
  readonly drawIds: Int32Array;
  readonly symmetric: boolean;
  /** [workers + 1]: the first slot of each worker. A slot is that plus a row of that worker. */
  readonly starts: Int32Array;

  private idsOfColumns?: Int32Array;
  private slotsOfColumns?: Int32Array;
  private idsOfArcs?: Int32Array;

  private constructor(
    readonly cluster: Collectives,
    private readonly shard: Shard,
    readonly halo: Halo,
    readonly pattern: SparsePattern,
    /** [arcs]; absent when every arc weighs 1. */
    readonly weights: Float32Array | undefined,
  ) {
    this.nodes = shard.starts[cluster.size];
    this.rows = shard.globalIds.length;
    this.globalIds = shard.globalIds;
    this.drawIds = shard.drawIds ?? shard.globalIds;
    this.symmetric = shard.symmetric;
    this.starts = shard.starts;
  }

  /** Agrees on the halos with the other workers. */
  static connect(cluster: Collectives, shard: Shard): ShardGraph {
    const plan = planHalo(shard);
    const halo = new Halo(cluster, shard.globalIds.length, plan);
    const pattern = new SparsePattern(shard.offsets, plan.columns, halo.ownedRows + halo.rows);
    return new ShardGraph(cluster, shard, halo, pattern, shard.weights);
  }

  /** [owned rows + halo rows]: the global id of each column. The first use is a collective. */
  get columnIds(): Int32Array {
    this.idsOfColumns ??= this.halo.extendValues(this.globalIds);
    return this.idsOfColumns;
  }

  /** [owned rows + halo rows]: the slot of each column. The first use is a collective. */
  get columnSlots(): Int32Array {
    const first = this.starts[this.cluster.rank];
    this.slotsOfColumns ??= this.halo.extendValues(this.globalIds.map((_, row) => first + row));
    return this.slotsOfColumns;
  }

  /**
   * [arcs]: a random id for each arc, the same under any partition. The first use is a collective.
   */
  get arcIds(): Int32Array {
    const { drawIds } = this.shard;
    this.idsOfArcs ??= this.pattern.entryIds(this.drawIds, drawIds ?? this.columnIds);
    return this.idsOfArcs;
  }

  /** Present in a batch, whose graphs are whole on one worker. */
  get batchIds(): Int32Array | undefined {
    return this.shard.drawIds;
  }

  /** [owned rows]: the summed weight of each row's arcs. */
  degrees(): Float32Array {
    const { offsets } = this.pattern;
    const degrees = new Float32Array(this.rows);
    for (let row = 0; row < this.rows; row++) {
      let degree = this.weights ? 0 : offsets[row + 1] - offsets[row];
      if (this.weights) {
        for (let arc = offsets[row]; arc < offsets[row + 1]; arc++) degree += this.weights[arc];
      }
      degrees[row] = degree;
    }
    return degrees;
  }

  /** The same arcs with other weights, which must keep a symmetric graph symmetric. */
  withWeights(weights: Float32Array | undefined): ShardGraph {
    return new ShardGraph(this.cluster, this.shard, this.halo, this.pattern, weights);
  }

  /** The arcs that pass a test, which must keep a symmetric graph symmetric. */
  filter(keeps: (row: number, column: number, weight: number) => boolean): ShardGraph {
    const { offsets, columns, arcs, columnCount } = this.pattern;
    const starts = new Int32Array(this.rows + 1);
    const kept = new Int32Array(arcs);
    const weights = this.weights && new Float32Array(arcs);

    let filled = 0;
    for (let row = 0; row < this.rows; row++) {
      for (let arc = offsets[row]; arc < offsets[row + 1]; arc++) {
        const weight = this.weights?.[arc] ?? 1;
        if (!keeps(row, columns[arc], weight)) continue;

        if (weights) weights[filled] = weight;
        kept[filled++] = columns[arc];
      }
      starts[row + 1] = filled;
    }

    const pattern = new SparsePattern(starts, kept.subarray(0, filled), columnCount);
    const { cluster, shard, halo } = this;
    return new ShardGraph(cluster, shard, halo, pattern, weights?.subarray(0, filled));
  }

  /** A + I, where a node that has a self-loop keeps it as it is. */
  withSelfLoops(): ShardGraph {
    const { offsets, columns, arcs, columnCount } = this.pattern;
    const starts = new Int32Array(this.rows + 1);
    const looped = new Int32Array(arcs + this.rows);
    const weights = this.weights && new Float32Array(looped.length).fill(1);

    let filled = 0;
    for (let row = 0; row < this.rows; row++) {
      const end = offsets[row + 1];
      if (this.weights) weights?.set(this.weights.subarray(offsets[row], end), filled);

      let hasLoop = false;
      for (let arc = offsets[row]; arc < end; arc++) {
        if (columns[arc] === row) hasLoop = true;
        looped[filled++] = columns[arc];
      }
      if (!hasLoop) looped[filled++] = row;
      starts[row + 1] = filled;
    }

    const pattern = new SparsePattern(starts, looped.subarray(0, filled), columnCount);
    return new ShardGraph(
      this.cluster,
      this.shard,
      this.halo,
      pattern,
      weights?.subarray(0, filled),
    );
  }
}
