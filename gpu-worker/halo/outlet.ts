import type { ServerWritableStream } from '@grpc/grpc-js';
import type { Draft } from '../../proto/codec.js';
import type { HaloChunk, PullRequest } from '../../proto/generated/v1.js';
import { CHUNK_BYTES } from '../rpc/file-stream.js';

export type PullCall = ServerWritableStream<PullRequest, Draft<HaloChunk>>;

/** The stream to one peer. What is sent before the peer has pulled waits in the outbox. */
export class Outlet {
  private call?: PullCall;
  private step = 0;
  private unsent: Uint8Array = new Uint8Array(0);
  private chunksInFlight = 0;

  constructor(private readonly onSent: () => void) {}

  get connected(): boolean {
    return this.call !== undefined;
  }

  /** Whether the outbox is still needed. */
  get waiting(): boolean {
    return this.unsent.length > 0 || this.chunksInFlight > 0;
  }

  connect(call: PullCall): void {
    this.call = call;
    this.flush();
  }

  send(step: number, bytes: Uint8Array): void {
    this.step = step;
    this.unsent = bytes;
    this.flush();
  }

  close(): void {
    this.call?.end();
    this.call = undefined;
  }

  /** Queued chunks are views of the outbox, each copied only when the socket is ready for it. */
  private flush(): void {
    while (this.call && this.unsent.length > 0) {
      const data = this.unsent.subarray(0, CHUNK_BYTES);
      this.unsent = this.unsent.subarray(data.length);
      this.chunksInFlight++;
      this.call.write({ step: this.step, data }, () => {
        if (--this.chunksInFlight === 0) this.onSent();
      });
    }
  }
}
