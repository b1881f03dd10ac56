import { Counter, Gauge, type Registry } from 'prom-client';
import type { TaskUsage } from '../../proto/generated/v1.js';
import type { Member } from '../workers/member.js';
import type { Roster } from '../workers/roster.js';

/** A departed worker's counters stay long enough to be scraped. Its id may never come again. */
const FORGET_AFTER_MS = 600_000;

interface Total {
  readonly help: string;
  read(usage: TaskUsage): number;
}

const TOTALS: Readonly<Record<string, Total>> = {
  halo_sent_bytes: {
    help: 'Bytes sent to other workers.',
    read: ({ sentBytes }) => sentBytes.reduce((sum, bytes) => sum + bytes, 0),
  },
  halo_wait_seconds: {
    help: 'Time blocked on other workers, which is part of the compute phase.',
    read: ({ waitSeconds }) => waitSeconds,
  },
  halo_exchanges: { help: 'Exchanges with other workers.', read: ({ exchanges }) => exchanges },
  records_published: {
    help: 'Records that Kafka has acknowledged, repeats included.',
    read: ({ publishedRecords }) => publishedRecords,
  },
};

export const stateOf = ({ draining, free }: Member): 'draining' | 'idle' | 'busy' => {
  if (draining) return 'draining';
  return free ? 'idle' : 'busy';
};

/** The series that have a `worker` label, and the count of workers. */
export class WorkerMetrics {
  private readonly totals: (Total & { readonly counter: Counter })[];
  private readonly phases: Counter;
  private readonly phasesSeen = new Set<string>();
  private readonly forgetting = new Map<string, NodeJS.Timeout>();

  constructor(
    private readonly roster: Roster,
    registry: Registry,
  ) {
    const counter = (name: string, help: string, labelNames: string[]): Counter =>
      new Counter({ name: `halograph_${name}_total`, help, labelNames, registers: [registry] });

    this.totals = Object.entries(TOTALS).map(([name, total]) => ({
      ...total,
      counter: counter(name, total.help, ['worker']),
    }));
    this.phases = counter('worker_phase_seconds', 'Time in each phase.', ['worker', 'phase']);
    addGauges(roster, registry);

    const departures = counter('workers_left', 'Workers that were lost or shut down.', []);
    roster.on('joined', (worker: string) => {
      for (const total of this.totals) total.counter.inc({ worker }, 0);
    });
    roster.on('lost', (worker: string) => {
      departures.inc();
      clearTimeout(this.forgetting.get(worker));
      this.forgetting.set(worker, setTimeout(() => this.forget(worker), FORGET_AFTER_MS).unref());
    });
  }

  /** Both are running totals of one task, so counters move while it runs. */
  count(worker: string, usage: TaskUsage, earlier: TaskUsage | undefined): void {
    for (const { counter, read } of this.totals) {
      counter.inc({ worker }, growth(read(usage), earlier && read(earlier)));
    }
    for (const [phase, seconds] of Object.entries(usage.seconds)) {
      this.phasesSeen.add(phase);
      this.phases.inc({ worker, phase }, growth(seconds, earlier?.seconds[phase]));
    }
  }

  private forget(worker: string): void {
    this.forgetting.delete(worker);
    if (this.roster.members.some(({ id }) => id === worker)) return;

    for (const { counter } of this.totals) counter.remove({ worker });
    for (const phase of this.phasesSeen) this.phases.remove({ worker, phase });
  }
}

/** A counter throws on anything but a finite step forwards. */
function growth(now: number, before = 0): number {
  return Number.isFinite(now) && now > before ? now - before : 0;
}

function addGauges(roster: Roster, registry: Registry): void {
  const registers = [registry];
  new Gauge({
    name: 'halograph_workers',
    help: 'Connected workers.',
    labelNames: ['state'],
    registers,
    collect() {
      for (const state of ['idle', 'busy', 'draining']) this.set({ state }, 0);
      for (const member of roster.members) this.inc({ state: stateOf(member) });
    },
  });

  const gauge = (name: string, help: string, read: (member: Member) => number): Gauge =>
    new Gauge({
      name: `halograph_worker_${name}`,
      help,
      labelNames: ['worker'],
      registers,
      collect() {
        this.reset();
        for (const member of roster.members) this.set({ worker: member.id }, read(member));
      },
    });
  gauge('memory_bytes', 'Resident memory.', ({ residentBytes }) => residentBytes);
  gauge(
    'memory_limit_bytes',
    'The memory that jobs may use.',
    (each) => each.hello.memoryLimitBytes,
  );
  gauge('threads', 'Compute threads.', ({ hello }) => hello.threads);
}
