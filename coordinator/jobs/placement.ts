/** Decides which workers a queued job gets, or says what it is waiting for. */
import { hasResults } from '../publishing/state.js';
import type { Member } from '../workers/member.js';
import { MOST_WORKERS } from './admission.js';
import type { Job } from './job.js';
import { type Demand, suitableWorkers } from './suitable-workers.js';

/** One broken link may be chance. After two, the job does without that worker if it can. */
const STRIKES_TO_AVOID = 2;

export type Placement =
  | { readonly workers: Member[] }
  /** `holdsQueue` keeps later jobs from taking the workers that this one is gathering. */
  | { readonly waitingFor: string; readonly holdsQueue: boolean };

interface Memory {
  readonly strikes: Map<string, number>;
  /** When the job was first found to have fewer workers than it ran on. */
  shortSince?: number;
  demand?: Demand;
}

export class Placer {
  private readonly memories = new WeakMap<Job, Memory>();

  constructor(
    private readonly replacementSeconds: number,
    private readonly demandOf: (job: Job) => Demand,
  ) {}

  /** Records that a peer could not reach this worker during the job. */
  strike(job: Job, workerId: string): void {
    const { strikes } = this.memoryOf(job);
    strikes.set(workerId, (strikes.get(workerId) ?? 0) + 1);
  }

  place(job: Job, members: readonly Member[]): Placement {
    const memory = this.memoryOf(job);
    memory.demand ??= this.demandOf(job);

    // Any number of workers, of any kind, can publish stored results.
    const publishing = hasResults(job.status);
    const staying = this.usableBy(memory, members);
    const device = publishing ? '' : job.spec.device;
    const asked = publishing
      ? Math.min(job.status.workers, staying.length)
      : job.spec.workers || job.status.workers;
    const usable = publishing ? staying : suitableWorkers(staying, device, asked, memory.demand);
    let wanted = asked || Math.min(Math.max(1, usable.length), MOST_WORKERS);

    if (usable.length < wanted) {
      // The same worker count gives the same bits, so a replacement is worth a short wait.
      memory.shortSince ??= performance.now();
      const waited = (performance.now() - memory.shortSince) / 1000;
      if (job.status.attempt === 0 || usable.length === 0 || waited < this.replacementSeconds) {
        const waitingFor = `${count(wanted)}${device && ` on ${device}`}, with ${usable.length} connected`;
        return { waitingFor, holdsQueue: false };
      }
      wanted = usable.length;
    }

    const free = usable.filter((member) => member.free);
    if (free.length < wanted)
      return { waitingFor: `${count(wanted)} to be free`, holdsQueue: true };

    memory.shortSince = undefined;
    // Ranks follow size, so that the layout does not depend on the order in which workers joined.
    return { workers: free.sort((a, b) => b.hello.threads - a.hello.threads).slice(0, wanted) };
  }

  private usableBy({ strikes }: Memory, members: readonly Member[]): Member[] {
    const staying = members.filter((member) => !member.draining);
    const reachable = staying.filter(({ id }) => (strikes.get(id) ?? 0) < STRIKES_TO_AVOID);
    return reachable.length > 0 ? reachable : staying;
  }

  private memoryOf(job: Job): Memory {
    const memory = this.memories.get(job) ?? { strikes: new Map() };
    this.memories.set(job, memory);
    return memory;
  }
}

const count = (workers: number): string => (workers === 1 ? 'a worker' : `${workers} workers`);
