// A training job on a standing cluster, and the faults that it must come through unchanged.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeGenerated } from '../../dist/graph/generators/index.js';
import { assertClose } from './matrices.js';
import { until } from './processes.js';
import { readNpy, scratchFolder } from './result-files.js';

export const EPOCHS = 80;
export const TRAINING = { epochs: EPOCHS, patience: 0, dimensions: 16 };
/** Quick to notice a fault, and to checkpoint, so that small jobs meet both. */
export const QUICK = ['--worker-timeout', 2, '--checkpoint-interval', 0.02];

export async function trainingData() {
  const folder = join(scratchFolder(), 'dataset');
  await writeGenerated('communities', { nodes: 2000, width: 16, classes: 4 }, folder);
  return folder;
}

/** The numbers of a job's checkpoints, newest first. */
export function checkpointsIn(folder) {
  const numbers = readdirSync(folder).flatMap((name) => /^checkpoint-(\d+)$/.exec(name)?.[1] ?? []);
  return numbers.sort((a, b) => b - a);
}

export const atEpoch = (epoch) => (progress) => progress.total === EPOCHS && progress.done >= epoch;
const atPhase = (name) => (progress) => progress.phase === name;

/** The moments of a job, each as a test of its progress and its folder in the store. */
export const PHASES = {
  planning: atPhase('planning'),
  loading: atPhase('starting'),
  'the first epoch': atEpoch(1),
  training: (progress, folder) => atEpoch(EPOCHS / 4)(progress) && checkpointsIn(folder).length > 1,
  delivering: atEpoch(EPOCHS),
  collecting: atPhase('collecting'),
};

/** Each strikes at once, and returns how to bring the cluster back to strength afterwards. */
export const FAULTS = {
  'a killed worker': (cluster, victim) => {
    const killed = cluster.killWorker(victim);
    return () => killed.then(() => cluster.addWorker());
  },

  'a frozen worker': (_cluster, victim, job) => {
    // It wakes while the next attempt runs, still believing that it is part of the last one.
    const wake = () => victim.child.kill('SIGCONT');
    victim.child.kill('SIGSTOP');
    job.on('progress', ({ phase }) => phase === 'recovering' && job.once('progress', wake));
    return wake;
  },

  'a killed coordinator': (cluster) => {
    const restarted = cluster.killCoordinator().then(() => cluster.startCoordinator());
    return () => restarted;
  },
};

/** The bytes of every result but the report, which holds times. */
export function resultOf(out) {
  const { files } = JSON.parse(readFileSync(join(out, 'report.json')));
  const names = files.filter((name) => !name.startsWith('report.'));
  return {
    out,
    bytes: Object.fromEntries(names.map((name) => [name, readFileSync(join(out, name))])),
  };
}

export function assertSameBits(actual, expected) {
  assert.deepEqual(Object.keys(actual.bytes), Object.keys(expected.bytes));
  for (const [name, bytes] of Object.entries(expected.bytes)) {
    assert.ok(bytes.equals(actual.bytes[name]), `${name} differs from that of an undisturbed run`);
  }
}

export function assertSameToRounding(actual, expected) {
  const [got, wanted] = [actual, expected].map(({ out }) => readNpy(join(out, 'embeddings.npy')));
  assertClose(got.values, wanted.values, 1e-3, 'embeddings');
}

/**
 * Trains on two workers, and calls `fault(cluster, victim, job)` at the first progress that passes
 * `when`. Fails if the job takes over a minute, and leaves every worker attached and free.
 *
 * @returns the result and report, and the seconds from the fault until the job computed again
 */
export async function train(cluster, dataset, { fault, when, rank = 0 } = {}) {
  const members = await allFree(cluster);
  const victim = cluster.workers.get(members[rank].id);
  const out = scratchFolder();
  const job = await cluster.client.submit('gcn', dataset, { options: TRAINING, workers: 2 });

  const folder = join(cluster.store, 'jobs', job.id);
  const story = {};
  job.on('progress', (progress) => {
    if (fault && !story.struckAt && (when(progress, folder) || progress.phase === 'collecting')) {
      story.struckAt = performance.now();
      story.mend = fault(cluster, victim, job);
    } else if (progress.phase === 'recovering') {
      story.interrupted = true;
    } else if (story.interrupted && story.struckAt && progress.total === EPOCHS) {
      story.recoverySeconds ??= (performance.now() - story.struckAt) / 1000;
      story.resumedAt ??= progress.done;
    }
  });

  const report = await job.save(out, { signal: AbortSignal.timeout(60_000) });
  await story.mend?.();
  const { recoverySeconds, resumedAt } = story;
  return { ...resultOf(out), report, recoverySeconds, resumedAt, struck: 'struckAt' in story };
}

/** The attached workers, in the order in which a job takes them, once all of them are free. */
export function allFree(cluster) {
  return until('every worker to be free', async () => {
    const members = await cluster.members();
    const free = members.filter(({ id, jobId }) => !jobId && cluster.workers.has(id));
    return free.length === cluster.workers.size && free.length === members.length && members;
  });
}
