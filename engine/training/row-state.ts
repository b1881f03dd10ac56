import { untaped } from '../autograd/tape.js';
import { retain } from '../lifetime.js';
import type { ShardGraph } from '../shard-graph.js';
import { type Tensor2D, tf, type Variable } from '../tensorflow.js';
import type { StoredTensor } from './safetensors.js';
import { expectTensor, type StoredTensors } from './weights.js';

/**
 * A row for each owned node that a network carries from step to step, such as a solver's warm
 * start. Checkpoints hold it in node order, so any worker count can resume it. A saved model does
 * not.
 */
export class RowState {
  private variable?: Tensor2D & Variable;
  private readonly name: string;

  constructor(
    private readonly graph: ShardGraph,
    name: string,
    private readonly width: number,
  ) {
    this.name = `carried/${name}`;
  }

  /** Absent until the first `keep`. */
  get value(): Tensor2D | undefined {
    return this.variable;
  }

  keep(x: Tensor2D): void {
    untaped(() => {
      if (this.variable) this.variable.assign(x);
      else this.variable = retain(tf.variable(x));
      return undefined;
    });
  }

  /** A collective. */
  store(): [string, StoredTensor][] {
    if (!this.variable) return [];

    const { cluster, globalIds, nodes } = this.graph;
    const { width } = this;
    const bySlot = cluster.concatenate(this.variable.dataSync<'float32'>());
    const values = new Float32Array(nodes * width);
    cluster.concatenate(globalIds).forEach((id, slot) => {
      values.set(bySlot.subarray(slot * width, (slot + 1) * width), id * width);
    });
    return [[this.name, { shape: [nodes, width], values }]];
  }

  restore(stored: StoredTensors): void {
    if (!stored.has(this.name)) return;

    const { globalIds, nodes, rows } = this.graph;
    const { width } = this;
    const all = expectTensor(stored, this.name, [nodes, width]);
    const own = new Float32Array(rows * width);
    globalIds.forEach((id, row) => {
      own.set(all.subarray(id * width, (id + 1) * width), row * width);
    });
    tf.tidy(() => this.keep(tf.tensor2d(own, [rows, width])));
  }
}
