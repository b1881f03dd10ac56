import { Metadata } from '@grpc/grpc-js';
import { badInput } from '../../graph/errors.js';
import { endWithError } from '../rpc/handlers.js';
import type { RpcServer } from '../rpc/server.js';
import type { Exchange } from './exchange.js';
import type { PullCall } from './outlet.js';
import { haloDefinition } from './wire.js';

/** Far above any worker count, so that only a caller gone wrong meets it. */
const MOST_WAITING_PULLS = 4096;

/**
 * Hands each peer's pull to the exchange of the same job and attempt. A peer may hear of an attempt
 * first, so any other pull waits. One from an earlier attempt thus never gets a byte, and waits
 * until its caller gives up.
 */
export class HaloService {
  private readonly waiting = new Set<PullCall>();
  private current?: Exchange;

  constructor(server: RpcServer) {
    server.add('Halo', { Pull: (call) => this.onPull(call) }, haloDefinition);
  }

  serve(exchange: Exchange | undefined): void {
    this.current = exchange;
    for (const call of this.waiting) this.route(call);
  }

  private onPull(call: PullCall): void {
    if (!call.request.task || this.waiting.size >= MOST_WAITING_PULLS) {
      endWithError(call, badInput('The pull names no task that this worker can serve.'));
      return;
    }

    this.waiting.add(call);
    call.once('cancelled', () => this.waiting.delete(call));
    this.route(call);
  }

  private route(call: PullCall): void {
    const { task } = call.request;
    const { current } = this;
    if (!task || task.jobId !== current?.task.jobId || task.attempt !== current.task.attempt)
      return;

    this.waiting.delete(call);
    if (current.accept(task.rank, call)) call.sendMetadata(new Metadata());
    else endWithError(call, badInput(`Rank ${task.rank} has no stream to pull here.`));
  }
}
