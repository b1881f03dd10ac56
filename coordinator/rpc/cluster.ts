import { type Handlers, unary } from '../../gpu-worker/rpc/handlers.js';
import type { ClusterRpc } from '../../proto/generated/v1.js';
import type { CoordinatorParts } from './parts.js';

export function clusterHandlers({ roster, limits }: CoordinatorParts): Handlers<ClusterRpc> {
  return {
    Describe: unary(() => ({
      limits,
      workers: roster.members.map(({ id, hello, residentBytes, jobId, draining }) => {
        const { device, threads, memoryLimitBytes } = hello;
        return { id, device, threads, memoryLimitBytes, residentBytes, jobId, draining };
      }),
    })),
  };
}
