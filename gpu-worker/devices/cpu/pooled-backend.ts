import { createRequire } from 'node:module';
import type * as StockCpu from '@tensorflow/tfjs-backend-cpu';
import type { TensorInfo } from '@tensorflow/tfjs-core';
import { type Tensor, tf } from '../../../engine/tensorflow.js';
import type { BufferPool } from './buffer-pool.js';

/** How kernels reach the memory of the CPU backend's tensors. */
export interface HostMemory {
  readonly pool: BufferPool;
  /** The tensor's own memory, valid until it is disposed. */
  read(x: TensorInfo): Float32Array;
  /** A tensor on these values, with no copy. */
  adopt<T extends Tensor>(values: Float32Array, shape: readonly number[]): T;
  /** A new tensor, whose values `write` sets. */
  compute<T extends Tensor>(shape: readonly number[], write: (out: Float32Array) => void): T;
}

export const BACKEND = 'cpu';

/** Replaces TensorFlow.js's CPU backend with one whose tensors go back to a pool when disposed. */
export async function installPooledBackend(pool: BufferPool): Promise<HostMemory> {
  const stock: typeof StockCpu = createRequire(import.meta.url)('@tensorflow/tfjs-backend-cpu');

  class PooledBackend extends stock.MathBackendCPU {
    override write(...args: Parameters<StockCpu.MathBackendCPU['write']>): object {
      if (ArrayBuffer.isView(args[0])) pool.retain(args[0]);
      return super.write(...args);
    }

    override disposeData(dataId: object, force?: boolean): boolean {
      const values = this.data.has(dataId) ? this.data.get(dataId).values : undefined;
      const gone = super.disposeData(dataId, force);
      if (gone && ArrayBuffer.isView(values)) pool.release(values);
      return gone;
    }
  }

  // Production mode silences the backend's advice to install tfjs-node.
  tf.enableProdMode();
  const backend = new PooledBackend();
  tf.removeBackend(BACKEND);
  tf.registerBackend(BACKEND, () => backend);
  await tf.setBackend(BACKEND);

  const adopt = <T extends Tensor>(values: Float32Array, shape: readonly number[]): T =>
    backend.makeOutput<T>(values, [...shape], 'float32');

  return {
    pool,
    adopt,
    read: (x) => backend.readSync(x.dataId) as Float32Array,
    compute(shape, write) {
      const out = pool.allocate(shape.reduce((size, length) => size * length, 1));
      write(out);
      return adopt(out, shape);
    },
  };
}
