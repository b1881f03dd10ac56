// Workers and the coordinator are killed and frozen in each phase of a job.
import assert from 'node:assert/strict';
import { readdirSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { after, before, test } from 'node:test';
import { uniform } from '../../../dist/graph/random.js';
import * as faults from '../../support/faults.js';
import { until } from '../../support/processes.js';
import { progressOf, StandingCluster } from '../../support/standing-cluster.js';

const { FAULTS, PHASES, QUICK, assertSameBits, train } = faults;
const SEED = Number(process.env.HALOGRAPH_FAULT_SEED ?? 1);

let cluster;
let dataset;
let undisturbed;

before(async () => {
  // Jobs take two workers, so the third is their replacement.
  cluster = await StandingCluster.start({ workers: 3, flags: QUICK });
  dataset = await faults.trainingData();
  undisturbed = await train(cluster, dataset);
});
after(() => cluster.stop());

for (const [row, [name, fault]] of Object.entries(FAULTS).entries()) {
  for (const [column, [phase, when]] of Object.entries(PHASES).entries()) {
    test(`${name} during ${phase} changes no bit`, async () => {
      const rank = Math.floor(2 * uniform(SEED, row, column));
      const result = await train(cluster, dataset, { fault, when, rank });
      assertSameBits(result, undisturbed);
      assert.ok(result.struck);

      // After the last epoch, a worker may have finished by the time that the fault reaches it.
      if (phase !== 'delivering' && phase !== 'collecting') assert.ok(result.report.attempts > 1);
      if (phase === 'training')
        assert.ok(result.report.resumedFromCheckpoint && result.resumedAt > 1);
    });
  }
}

/** Kills the coordinator, cuts short the newest `count` checkpoints, and starts it again. */
const truncating = (count) => (_cluster, _victim, job) => {
  const folder = join(cluster.store, 'jobs', job.id);
  const restarted = cluster.killCoordinator().then(() => {
    for (const number of faults.checkpointsIn(folder).slice(0, count)) {
      truncateSync(join(folder, `checkpoint-${number}`), 1000);
    }
    return cluster.startCoordinator();
  });
  return () => restarted;
};

test('a truncated checkpoint falls back to the one before', async () => {
  const result = await train(cluster, dataset, { fault: truncating(1), when: PHASES.training });
  assertSameBits(result, undisturbed);
  assert.ok(result.report.resumedFromCheckpoint);
  assert.match(result.report.interruptions.at(-1), /damaged.*the one before/);
});

test('with every checkpoint truncated, the job starts again', async () => {
  const result = await train(cluster, dataset, { fault: truncating(9), when: PHASES.training });
  assertSameBits(result, undisturbed);
  assert.equal(result.report.resumedFromCheckpoint, false);
});

test('cancelling frees the workers within 2 s', async () => {
  const options = { ...faults.TRAINING, epochs: 1e6 };
  const job = await cluster.client.submit('gcn', dataset, { options });
  const training = progressOf(job, ({ done }) => done > 5);
  const ended = assert.rejects(job.wait(), { code: 'cancelled' });
  await training;

  const isFree = async () => (await cluster.members()).every(({ jobId }) => !jobId);
  await Promise.all([job.cancel(), until('free workers', isFree, 2), ended]);
  assert.deepEqual(readdirSync(join(cluster.store, 'jobs', job.id)), ['activity.json', 'job.json']);
});

test('a job that keeps losing workers before any checkpoint fails after five attempts', async () => {
  await faults.allFree(cluster);
  const job = await cluster.client.submit('propagate', dataset, {
    options: { hops: 1e9 },
    workers: 2,
  });
  const ended = assert.rejects(job.wait(), {
    code: 'unavailable',
    message: /all 5 of its attempts/,
  });

  for (let attempt = 1; attempt <= 5; attempt++) {
    await until(`attempt ${attempt}`, async () => {
      const { attempts, progress } = await job.status();
      return attempts === attempt && progress?.phase === 'hops';
    });
    const { id } = (await cluster.members()).find(({ jobId }) => jobId === job.id);
    await cluster.killWorker(cluster.workers.get(id));
    await cluster.addWorker();
  }
  await ended;
});
