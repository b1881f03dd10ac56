import type { ClientReadableStream } from '@grpc/grpc-js';
import type { HaloChunk } from '../../proto/generated/v1.js';
import { copyShared } from './wire.js';

/** How far a faster peer may run ahead before flow control stops it. */
const EARLY_BYTES = 8 << 20;

/** The stream from one peer, which it empties into the inbox of each exchange in turn. */
export class Inlet {
  private readonly early: HaloChunk[] = [];
  private earlyBytes = 0;
  private step = 0;
  private target: Buffer = Buffer.alloc(0);
  private filled = 0;

  constructor(
    private readonly call: ClientReadableStream<HaloChunk>,
    private readonly events: { onFilled(): void; onOutOfStep(): void },
  ) {
    call.on('data', (chunk: HaloChunk) => {
      this.early.push(chunk);
      this.earlyBytes += chunk.data.length;
      this.drain();
    });
  }

  get waiting(): boolean {
    return this.filled < this.target.length;
  }

  expect(step: number, target: Buffer): void {
    this.step = step;
    this.target = target;
    this.filled = 0;
    this.drain();
  }

  close(): void {
    this.call.cancel();
  }

  private drain(): void {
    const wasWaiting = this.waiting;
    while (this.waiting && this.early.length > 0) {
      const { step, data } = this.early.shift() as HaloChunk;
      if (step !== this.step || this.filled + data.length > this.target.length) {
        this.events.onOutOfStep();
        return;
      }

      copyShared(data, this.target, this.filled);
      this.filled += data.length;
      this.earlyBytes -= data.length;
    }

    if (this.earlyBytes > EARLY_BYTES) this.call.pause();
    else this.call.resume();
    if (wasWaiting && !this.waiting) this.events.onFilled();
  }
}
