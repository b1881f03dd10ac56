/** The standard gRPC health service, `grpc.health.v1.Health`. */
import { HealthImplementation } from 'grpc-health-check';
import { parseAddress } from './address.js';
import { RpcServer } from './server.js';

const DEFAULT_HEALTH_PORT = 7423;

export interface Health {
  /** Answers on this server too, behind its token and TLS. */
  addTo(server: RpcServer): void;
  setReady(ready: boolean): void;
}

/**
 * Answers checks for as long as `serve` runs. The empty service name asks whether the process can
 * take work, and `liveness` only whether it runs.
 *
 * @param address - for probers such as Kubernetes', which have no token or TLS. Nothing else is
 *   served there.
 */
export async function withHealth(
  address: string | undefined,
  serve: (health: Health) => Promise<void>,
): Promise<void> {
  const service = new HealthImplementation({ '': 'NOT_SERVING', liveness: 'SERVING' });
  const plain = new RpcServer({ insecure: true });
  plain.include(service);

  try {
    if (address) await plain.listen(parseAddress(address, DEFAULT_HEALTH_PORT), '--health');
    await serve({
      addTo: (server) => server.include(service),
      setReady: (ready) => service.setStatus('', ready ? 'SERVING' : 'NOT_SERVING'),
    });
  } finally {
    await plain.close();
  }
}
