import { HalographError } from '../../graph/errors.js';
import type { Peer, TaskId } from '../../proto/generated/v1.js';
import { parseAddress } from '../rpc/address.js';
import { Channel } from '../rpc/channel.js';
import type { Security } from '../rpc/security.js';
import { widenHeapFor } from './heap-headroom.js';
import { Inlet } from './inlet.js';
import { createCompletedStep, type Post } from './mailbox.js';
import { Outlet, type PullCall } from './outlet.js';
import { haloDefinition } from './wire.js';

export interface ExchangeOptions {
  readonly task: TaskId;
  /** By rank, this worker included. */
  readonly peers: readonly Peer[];
  readonly security: Security;
  /** How long a peer may take to connect or to answer a ping. */
  readonly linkTimeoutSeconds: number;
  /** How long a peer that does answer pings may keep an exchange waiting. */
  readonly exchangeTimeoutSeconds: number;
  /** Called at most once. */
  onFailure(error: HalographError, peer: Peer): void;
}

interface Link {
  readonly rank: number;
  readonly channel: Channel;
  readonly inlet: Inlet;
  readonly outlet: Outlet;
  /** Whether the peer has accepted this worker's pull. */
  accepted: boolean;
}

/** The main thread's end of the gRPC communicator: one attempt's streams to and from each peer. */
export class Exchange {
  readonly task: TaskId;
  readonly completedStep = createCompletedStep();

  private readonly links: Link[] = [];
  private readonly clock: NodeJS.Timeout;
  private outbox: Uint8Array = new Uint8Array(0);
  private inbox: Uint8Array = new Uint8Array(0);
  /** The exchange in flight, or 0. */
  private step = 0;
  /** Counted in ticks, so that time spent suspended is not held against a peer. */
  private secondsOpen = 0;
  private secondsInStep = 0;
  private over = false;

  constructor(private readonly options: ExchangeOptions) {
    this.task = options.task;
    for (const [rank, peer] of options.peers.entries()) {
      if (rank !== this.task.rank) this.links.push(this.dial(rank, peer));
    }
    this.clock = setInterval(() => this.checkDeadlines(), 1000);
  }

  /** Takes a peer's pull, unless that rank is unknown or has already pulled. */
  accept(rank: number, call: PullCall): boolean {
    const link = this.links.find((each) => each.rank === rank);
    if (!link || link.outlet.connected) return false;

    call.once('cancelled', () => this.fail(link, `Lost ${link.channel.peer}: it hung up.`));
    link.outlet.connect(call);
    return true;
  }

  post({ step, send, receive, outbox, inbox }: Post): void {
    if (this.over) return;
    this.outbox = outbox ?? this.outbox;
    this.inbox = inbox ?? this.inbox;
    widenHeapFor(this.outbox.byteLength + this.inbox.byteLength);

    let position = this.inbox.byteOffset;
    for (const { rank, inlet, outlet } of this.links) {
      const { start, length } = send[rank];
      outlet.send(step, this.outbox.subarray(start, start + length));
      inlet.expect(step, Buffer.from(this.inbox.buffer, position, receive[rank]));
      position += receive[rank];
    }

    this.step = step;
    this.secondsInStep = 0;
    this.completeIfDone();
  }

  close(): void {
    this.over = true;
    clearInterval(this.clock);
    for (const { channel, inlet, outlet } of this.links) {
      inlet.close();
      outlet.close();
      channel.close();
    }
  }

  private dial(rank: number, { workerId, address }: Peer): Link {
    const { security, linkTimeoutSeconds, task } = this.options;
    const role = `worker ${workerId}`;
    const channel = new Channel(role, parseAddress(address), security, linkTimeoutSeconds);
    const call = channel.service('Halo', haloDefinition).open('Pull', { task });

    const inlet = new Inlet(call, {
      onFilled: () => this.completeIfDone(),
      onOutOfStep: () => this.fail(link, `Out of step with ${channel.peer}.`, 'failed'),
    });
    const outlet = new Outlet(() => this.completeIfDone());
    const link: Link = { rank, channel, inlet, outlet, accepted: false };

    call.on('metadata', () => {
      link.accepted = true;
    });
    call.on('error', (error) => this.fail(link, channel.explain(error).message));
    call.on('end', () => this.fail(link, `Lost ${channel.peer}: it left the job.`));
    return link;
  }

  private completeIfDone(): void {
    if (this.step === 0 || this.over || this.links.some(isWaiting)) return;

    Atomics.store(this.completedStep, 0, this.step);
    Atomics.notify(this.completedStep, 0);
    this.step = 0;
  }

  private checkDeadlines(): void {
    const { linkTimeoutSeconds, exchangeTimeoutSeconds } = this.options;

    const absent = this.links.find(({ accepted, outlet }) => !accepted || !outlet.connected);
    if (absent && ++this.secondsOpen > linkTimeoutSeconds) {
      this.fail(absent, `No link with ${absent.channel.peer} after ${linkTimeoutSeconds} s.`);
    }

    const slow = this.links.find(isWaiting);
    if (slow && ++this.secondsInStep > exchangeTimeoutSeconds) {
      const waited = `${exchangeTimeoutSeconds} s (--exchange-timeout)`;
      this.fail(slow, `Exchange ${this.step} waited for ${slow.channel.peer} for ${waited}.`);
    }
  }

  private fail(link: Link, message: string, code: 'unavailable' | 'failed' = 'unavailable'): void {
    if (this.over) return;
    this.over = true;
    this.options.onFailure(new HalographError(code, message), this.options.peers[link.rank]);
  }
}

function isWaiting({ inlet, outlet }: Link): boolean {
  return inlet.waiting || outlet.waiting;
}
