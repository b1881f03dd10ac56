import type { HaloPlan } from '../partitioner/halo-plan.js';
import { packHalves, unpackHalves } from './bfloat16.js';
import type { Collectives } from './collectives.js';
import type { Communicator } from './communicator.js';
import { kernels } from './kernels.js';
import { type Tensor2D, tf } from './tensorflow.js';

export const HALO_TYPES = ['float32', 'bfloat16'] as const;
export type HaloType = (typeof HALO_TYPES)[number];

/**
 * The rows that other workers own and this worker's arcs reach, and the traffic that fills them.
 */
export class Halo {
  readonly rows: number;
  /** Whether any worker has a halo. If none has, no exchange takes place. */
  readonly exists: boolean;

  private readonly communicator: Communicator;
  /** The owned rows that peers need, grouped by peer. */
  private readonly sentRows: Int32Array;
  private readonly sentCounts: number[];
  private readonly haloCounts: number[];
  private unpacked: Float32Array = new Float32Array(0);

  constructor(
    cluster: Collectives,
    readonly ownedRows: number,
    { haloOffsets, ownerRows }: HaloPlan,
  ) {
    const wanted = Array.from({ length: cluster.size }, (_, owner) =>
      ownerRows.subarray(haloOffsets[owner], haloOffsets[owner + 1]),
    );
    const requested = cluster.allToAll(wanted);

    this.communicator = cluster.communicator;
    this.rows = ownerRows.length;
    this.exists = cluster.any(this.rows > 0);
    this.haloCounts = wanted.map((rows) => rows.length);
    this.sentCounts = requested.map((rows) => rows.length);
    this.sentRows = new Int32Array(total(this.sentCounts));
    requested.reduce((start, rows) => {
      this.sentRows.set(rows, start);
      return start + rows.length;
    }, 0);
  }

  /**
   * Sends the rows of x that peers need.
   *
   * @returns a function that waits for this worker's halo rows, valid until the next exchange
   */
  startExchange(x: Tensor2D, type: HaloType = 'float32'): () => Float32Array {
    const width = x.shape[1];
    const outbox = this.outbox(this.sentRows.length * width);
    kernels.downloadRows(x, this.sentRows, outbox);
    if (type === 'float32') {
      this.post(this.sentCounts, this.haloCounts, width);
      return () => this.collect();
    }

    packHalves(outbox);
    this.post(this.sentCounts, this.haloCounts, width / 2);
    return () => this.collectHalves(this.rows * width);
  }

  /** [owned rows, width] → [owned rows + halo rows, width] */
  extend(x: Tensor2D): Tensor2D {
    if (!this.exists) return tf.clone(x);

    return tf.tidy(() => {
      const halo = upload(this.startExchange(x)(), x.shape[1]);
      return tf.concat([x, halo]);
    });
  }

  /** The transpose of `extend`: each halo row is added to its owner's row. */
  fold(extended: Tensor2D): Tensor2D {
    if (!this.exists) return tf.clone(extended);

    return tf.tidy(() => {
      const width = extended.shape[1];
      const halo = tf.slice(extended, this.ownedRows, this.rows);
      this.outbox(halo.size).set(halo.dataSync());
      this.post(this.haloCounts, this.sentCounts, width);

      const owned = tf.slice(extended, 0, this.ownedRows);
      return kernels.addRowsAt(upload(this.collect(), width), this.sentRows, owned);
    });
  }

  /** `extend` for one host value per row. */
  extendValues<T extends Int32Array | Float32Array>(values: T): T {
    const extended = new (values.constructor as new (length: number) => T)(
      this.ownedRows + this.rows,
    );
    extended.set(values);
    this.refresh(extended);
    return extended;
  }

  /** Overwrites the halo entries of [owned rows + halo rows] values with their owners' values. */
  refresh(extended: Int32Array | Float32Array): void {
    if (!this.exists) return;

    const words = asWords(extended);
    const outbox = asWords(this.outbox(this.sentRows.length));
    for (let i = 0; i < outbox.length; i++) outbox[i] = words[this.sentRows[i]];

    this.post(this.sentCounts, this.haloCounts, 1);
    words.set(asWords(this.collect()), this.ownedRows);
  }

  private outbox(length: number): Float32Array {
    const bytes = this.communicator.outbox(4 * length);
    return new Float32Array(bytes.buffer, bytes.byteOffset, length);
  }

  private post(sendRows: readonly number[], receiveRows: readonly number[], width: number): void {
    let end = 0;
    const send = sendRows.map((rows) => {
      const length = 4 * rows * width;
      end += length;
      return { start: end - length, length };
    });
    const receive = receiveRows.map((rows) => 4 * rows * width);
    this.communicator.post(send, receive);
  }

  private collectHalves(length: number): Float32Array {
    if (this.unpacked.length < length) this.unpacked = kernels.allocate(length);
    unpackHalves(this.communicator.collect(), this.unpacked);
    return this.unpacked.subarray(0, length);
  }

  private collect(): Float32Array {
    const bytes = this.communicator.collect();
    return new Float32Array(bytes.buffer, bytes.byteOffset, bytes.byteLength / 4);
  }
}

function total(counts: readonly number[]): number {
  return counts.reduce((sum, count) => sum + count, 0);
}

function asWords(values: Int32Array | Float32Array): Int32Array {
  return new Int32Array(values.buffer, values.byteOffset, values.length);
}

/** Copies borrowed rows into a tensor. */
function upload(rows: Float32Array, width: number): Tensor2D {
  const values = kernels.allocate(rows.length);
  values.set(rows);
  return tf.tensor2d(values, [rows.length / width, width]);
}
