import type { Security } from '../gpu-worker/rpc/security.js';
import { cancellable } from './cancellation.js';
import { type Cluster, ClusterClient } from './cluster.js';

export interface ConnectOptions extends Security {
  /** How long calls keep trying when the coordinator goes out of reach. 120 s by default. */
  readonly reconnectSeconds?: number;
  /** Stops the attempt to connect. */
  readonly signal?: AbortSignal;
}

/** Connects to a standing coordinator at HOST:PORT. The token defaults to HALOGRAPH_TOKEN. */
export function connect(address: string, options: ConnectOptions = {}): Promise<Cluster> {
  return connectClient(address, options);
}

export function connectClient(address: string, options: ConnectOptions): Promise<ClusterClient> {
  return cancellable(options.signal, async () => {
    const { RemoteBackend } = await import('./remote-backend.js');
    return new ClusterClient(await RemoteBackend.open(address, options));
  });
}
