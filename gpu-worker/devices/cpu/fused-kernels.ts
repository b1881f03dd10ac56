import type { FusedKernels } from '../../../engine/kernels.js';
import type { Addon } from './addon.js';
import { binary } from './dense-kernels.js';
import type { HostMemory } from './pooled-backend.js';

export function fusedKernels(memory: HostMemory, addon: Addon): FusedKernels {
  return {
    weightedSum: (p, a, q, b) => binary(memory, addon, 'WeightedSum', [a, b], p, q) as typeof a,
  };
}
