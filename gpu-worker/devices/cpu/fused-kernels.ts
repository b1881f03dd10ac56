import type { FusedKernels } from '../../../engine/kernels.js';
import type { Addon } from './addon.js';
import { binary } from './dense-kernels.js';
import type { HostMemory } from './pooled-backend.js';

export function fusedKernels(memory: HostMemory, addon: Addon): FusedKernels {
  return {
    lerp: (a, b, share) => binary(memory, addon, 'Lerp', [a, b], share) as typeof a,
  };
}
