import { setTimeout as sleep } from 'node:timers/promises';
import { parseAddress } from '../gpu-worker/rpc/address.js';
import { Channel, type Stub } from '../gpu-worker/rpc/channel.js';
import type { Security } from '../gpu-worker/rpc/security.js';
import { HalographError } from '../graph/errors.js';
import type { BlobsRpc, ClusterRpc, JobsRpc } from '../proto/generated/v1.js';

const RETRY_MS = 200;

export interface Retry {
  readonly signal?: AbortSignal;
  /** How long the coordinator may stay out of reach. The connection's own setting by default. */
  readonly patienceSeconds?: number;
  /** Called when it first goes out of reach. */
  readonly onOutage?: (error: HalographError) => void;
}

/** A client's line to the coordinator, which outlasts restarts at the other end. */
export class Connection {
  readonly blobs: Stub<BlobsRpc>;
  readonly jobs: Stub<JobsRpc>;
  readonly cluster: Stub<ClusterRpc>;

  private readonly channel: Channel;

  constructor(
    address: string,
    security: Security,
    private readonly reconnectSeconds: number,
  ) {
    this.channel = new Channel('the coordinator', parseAddress(address), security);
    this.blobs = this.channel.service('Blobs');
    this.jobs = this.channel.service('Jobs');
    this.cluster = this.channel.service('Cluster');
  }

  /**
   * Repeats a call while the coordinator is out of reach. Every call of the protocol is safe to
   * repeat. A long one calls `heard` on each sign of life, so that each outage is timed afresh.
   */
  async persist<Result>(
    call: (heard: () => void) => Promise<Result>,
    { signal, onOutage, patienceSeconds = this.reconnectSeconds }: Retry = {},
  ): Promise<Result> {
    let outageBegan: number | undefined;
    const heard = (): void => {
      outageBegan = undefined;
    };

    for (;;) {
      signal?.throwIfAborted();
      try {
        return await call(heard);
      } catch (error) {
        if (!(error instanceof HalographError) || error.code !== 'unavailable') throw error;
        if (outageBegan === undefined) onOutage?.(error);

        outageBegan ??= performance.now();
        if (performance.now() - outageBegan >= 1000 * patienceSeconds) throw withRemedy(error);
      }
      await sleep(RETRY_MS, undefined, { signal });
    }
  }

  close(): void {
    this.channel.close();
  }
}

function withRemedy(error: HalographError): HalographError {
  const remedy = 'Check that it is running, and that the address and TLS settings match its own.';
  return new HalographError('unavailable', `${error.message} ${remedy}`, { cause: error });
}
