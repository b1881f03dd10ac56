import { EventEmitter } from 'node:events';
import type { Logger } from '../../gpu-worker/log.js';
import { parseAddress } from '../../gpu-worker/rpc/address.js';
import { badInput, HalographError, quote } from '../../graph/errors.js';
import type { Hello, TaskId } from '../../proto/generated/v1.js';
import { type ActiveTask, Member, type MemberLink } from './member.js';

const WORKER_ID = /^\w[\w.-]{0,252}$/;

/**
 * The attached workers. It emits `change` when one comes, goes or is freed, and `joined` and `lost`
 * with an id.
 */
export class Roster extends EventEmitter {
  private readonly byId = new Map<string, Member>();

  constructor(
    private readonly timeoutSeconds: number,
    private readonly log: Logger,
  ) {
    super();
  }

  get members(): Member[] {
    return [...this.byId.values()];
  }

  join(hello: Hello, { send, onDropped }: Omit<MemberLink, 'onChange'>): Member {
    const { workerId: id, address, device, threads } = hello;
    if (!WORKER_ID.test(id)) {
      throw badInput(`${quote(id)} cannot name a worker. Use letters, digits, ".", "-" and "_".`);
    }
    parseAddress(address);
    if (this.byId.has(id)) {
      // The newcomer retries, and so gets in once a dead predecessor has timed out.
      throw new HalographError('failed', `A worker called ${id} is attached. Use another --id.`);
    }

    const link: MemberLink = {
      send,
      onChange: () => this.emit('change'),
      onDropped: (error) => {
        this.byId.delete(id);
        this.log.warn({ worker: id, reason: error.message }, 'worker left');
        onDropped(error);
        this.emit('lost', id);
        this.emit('change');
      },
    };
    const member = new Member(hello, link, this.timeoutSeconds);

    this.byId.set(id, member);
    this.log.info({ worker: id, address, device, threads }, 'worker joined');
    this.emit('joined', id);
    this.emit('change');
    return member;
  }

  /** Throws unless some worker is running exactly this task now. */
  activeTask(id: TaskId | null | undefined): ActiveTask {
    for (const member of this.byId.values()) {
      const task = member.taskFor(id);
      if (task) return task;
    }
    throw new HalographError('cancelled', 'That attempt is over.');
  }

  close(): void {
    for (const member of this.members) member.drop('the coordinator is shutting down');
  }
}
