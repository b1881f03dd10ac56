import type { ClientDuplexStream } from '@grpc/grpc-js';
import { HalographError } from '../graph/errors.js';
import type { Draft } from '../proto/codec.js';
import type { Hello, Instruction, WorkerEvent, WorkersRpc } from '../proto/generated/v1.js';
import { Heartbeat } from './heartbeat.js';
import type { Channel, Stub } from './rpc/channel.js';

/** Stands until the coordinator's welcome gives the cluster's own. */
const FIRST_TIMEOUT_SECONDS = 10;

export interface SessionEvents {
  onWelcome(): void;
  onInstruction(instruction: Instruction): void;
  onBeat(): void;
}

/** One spell of a worker's membership: a stream to the coordinator, with heartbeats both ways. */
export class Session {
  readonly coordinator: Stub<WorkersRpc>;
  /** Resolves with the reason when the stream ends. */
  readonly ended: Promise<HalographError>;
  timeoutSeconds = FIRST_TIMEOUT_SECONDS;

  private readonly call: ClientDuplexStream<Draft<WorkerEvent>, Instruction>;
  private heartbeat: Heartbeat;
  private onEnd?: (reason: HalographError) => void;

  /** Takes over the channel, and closes it at the end. */
  constructor(
    private readonly channel: Channel,
    hello: Hello,
    private readonly events: SessionEvents,
  ) {
    this.ended = new Promise((resolve) => {
      this.onEnd = resolve;
    });
    this.coordinator = channel.service('Workers');
    this.heartbeat = this.startHeartbeat();

    this.call = this.coordinator.duplex('Attach');
    this.call.on('data', (instruction: Instruction) => this.receive(instruction));
    this.call.on('error', (error) => this.end(channel.explain(error)));
    this.call.on('end', () => this.end(this.lost('it closed the connection')));
    this.tell({ hello });
  }

  tell(event: Draft<WorkerEvent>): void {
    if (this.onEnd) this.call.write(event);
  }

  end(reason: HalographError): void {
    const { onEnd } = this;
    if (!onEnd) return;

    this.onEnd = undefined;
    this.heartbeat.stop();
    this.call.cancel();
    this.channel.close();
    onEnd(reason);
  }

  private receive(instruction: Instruction): void {
    if (!this.onEnd) return;
    this.heartbeat.heard();
    if (!instruction.welcome) {
      this.events.onInstruction(instruction);
      return;
    }

    this.timeoutSeconds = instruction.welcome.timeoutSeconds || FIRST_TIMEOUT_SECONDS;
    this.heartbeat.stop();
    this.heartbeat = this.startHeartbeat();
    this.events.onWelcome();
  }

  private startHeartbeat(): Heartbeat {
    return new Heartbeat(this.timeoutSeconds, {
      onBeat: () => this.events.onBeat(),
      onSilence: () => this.end(this.lost(`it was silent for ${this.timeoutSeconds} s`)),
    });
  }

  private lost(reason: string): HalographError {
    return new HalographError('unavailable', `Lost ${this.channel.peer}: ${reason}.`);
  }
}
