import type { KernelConfig, TensorInfo } from '@tensorflow/tfjs-core';
import type { Kernels } from '../../../engine/kernels.js';
import { tf } from '../../../engine/tensorflow.js';
import type { Addon } from './addon.js';
import { BufferPool } from './buffer-pool.js';
import { type DenseKernel, denseKernels } from './dense-kernels.js';
import { fusedKernels } from './fused-kernels.js';
import { graphKernels } from './graph-kernels.js';
import { BACKEND, installPooledBackend } from './pooled-backend.js';
import { portableRoutines } from './portable-routines.js';
import { withVisitOrders } from './visit-order.js';

let stockKernels: readonly KernelConfig[] | undefined;

/**
 * TensorFlow.js's CPU backend on pooled memory, with its hot kernels replaced by the addon's.
 *
 * @param onStockKernel - told of each call that runs in JavaScript instead
 */
export async function openCpu(
  addon: Addon | undefined,
  onStockKernel?: (name: string, inputs: readonly TensorInfo[]) => void,
): Promise<Kernels> {
  const memory = await installPooledBackend(new BufferPool(addon));
  const native = addon ? denseKernels(memory, addon) : {};

  stockKernels ??= tf.getKernelsForBackend(BACKEND);
  for (const stock of stockKernels) {
    const kernel: DenseKernel | undefined = native[stock.kernelName];

    tf.unregisterKernel(stock.kernelName, BACKEND);
    tf.registerKernel({
      ...stock,
      kernelFunc(call) {
        const inputs = call.inputs as Record<string, TensorInfo>;
        const given = Object.values(inputs).filter(Boolean);
        const floats = given.every(({ dtype }) => dtype === 'float32');
        const attributes = call.attrs as unknown as Parameters<DenseKernel>[1];
        const result = floats ? kernel?.(inputs, attributes) : undefined;
        if (result) return result;

        onStockKernel?.(stock.kernelName, given);
        return stock.kernelFunc(call);
      },
    });
  }

  return {
    ...graphKernels(memory, addon ? withVisitOrders(addon) : portableRoutines),
    fused: addon && fusedKernels(memory, addon),
  };
}
