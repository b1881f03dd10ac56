import { deriveKey } from '../../graph/random.js';
import type { Context } from '../context.js';
import { onHost, releaseRetained, retainedSoFar } from '../lifetime.js';
import type { GraphBatch } from './batch.js';
import type { Collection } from './collection.js';
import { packBatches, shareOf } from './packing.js';

/** One optimiser step's graphs. */
export interface StepGraphs {
  /** On all workers. */
  readonly all: Int32Array;
  readonly own: GraphBatch;
}

/** Hands out a collection batch by batch. What was retained for a batch is freed at the next. */
export class BatchRunner {
  private mark?: number;

  constructor(
    private readonly context: Context,
    readonly collection: Collection,
    private readonly batchSize: number,
  ) {}

  /** A batch with no graphs, on which to create a network's parameters. It is never freed. */
  empty(): GraphBatch {
    return this.collection.batch(new Int32Array(0));
  }

  /** The steps of an epoch over these graphs. */
  epochs(graphs: Int32Array): { steps: number; graphsOf(step: number, epoch: number): StepGraphs } {
    const { cluster } = this.context;
    const steps = this.batchesFor(graphs);
    let packed = { epoch: 0, batches: [] as Int32Array[] };

    const graphsOf = (step: number, epoch: number): StepGraphs => {
      if (packed.epoch !== epoch) {
        const key = deriveKey(this.context.key('batches'), epoch);
        packed = { epoch, batches: packBatches(graphs, this.collection.sizes, steps, key) };
      }
      const all = packed.batches[step];
      return { all, own: this.open(shareOf(all, cluster)) };
    };
    return { steps, graphsOf };
  }

  /** The graphs of a list that fall to this worker outside training. */
  ownOf(graphs: Int32Array): Int32Array {
    const { sizes } = this.collection;
    return shareOf(
      graphs.toSorted((a, b) => sizes[b] - sizes[a] || a - b),
      this.context.cluster,
    );
  }

  /** Visits this worker's share in at least one batch, each with a scope of its own. */
  visit(graphs: Int32Array, use: (batch: GraphBatch) => void, phase?: string): void {
    const own = this.ownOf(graphs);
    const batches = packBatches(own, this.collection.sizes, this.batchesFor(own), 0);
    for (const [index, ids] of batches.entries()) {
      onHost(() => use(this.open(ids)));
      if (phase) this.context.progress({ phase, done: index + 1, total: batches.length });
    }
  }

  private batchesFor(graphs: Int32Array): number {
    return Math.max(1, Math.ceil(graphs.length / this.batchSize));
  }

  private open(ids: Int32Array): GraphBatch {
    this.mark ??= retainedSoFar();
    releaseRetained(this.mark);
    return this.collection.batch(ids);
  }
}
