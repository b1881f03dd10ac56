// Workers and the coordinator leave, politely or not, and no replacement comes.
import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { before, test } from 'node:test';
import * as faults from '../../support/faults.js';
import { StandingCluster } from '../../support/standing-cluster.js';

const { PHASES, QUICK, assertSameBits, train } = faults;
const when = PHASES.training;
/** These tests count attempts, so a stall on a loaded machine must not pass for a loss. */
const PATIENT = ['--worker-timeout', 20];
let dataset;

before(async () => {
  dataset = await faults.trainingData();
});

async function start(context, flags = []) {
  const cluster = await StandingCluster.start({
    workers: 2,
    flags: [...QUICK, ...PATIENT, ...flags],
  });
  context.after(() => cluster.stop());
  return { cluster, undisturbed: await train(cluster, dataset) };
}

/** Sends the coordinator SIGTERM, and starts another when it has gone. */
function rollCoordinator(cluster) {
  cluster.coordinator.child.kill('SIGTERM');
  const restarted = cluster.coordinator.ended.then(async ({ status, stderr }) => {
    await cluster.startCoordinator();
    assert.equal(status, 0, stderr);
  });
  return () => restarted;
}

test('without a replacement, the job is repartitioned over the survivor', async (context) => {
  const { cluster, undisturbed } = await start(context, ['--replacement-wait', 0.5]);
  const fault = (_cluster, victim) => void cluster.killWorker(victim);
  const result = await train(cluster, dataset, { fault, when });

  assert.equal(result.report.workers.length, 1);
  assert.ok(result.report.resumedFromCheckpoint);
  faults.assertSameToRounding(result, undisturbed);
});

test('SIGTERM lets the coordinator, or a worker, finish the job first', async (context) => {
  const { cluster, undisturbed } = await start(context, []);
  const drainWorker = (_cluster, victim) => {
    victim.child.kill('SIGTERM');
    return async () => assert.equal((await victim.ended).status, 0);
  };

  for (const fault of [rollCoordinator, drainWorker]) {
    const result = await train(cluster, dataset, { fault, when });
    assert.equal(result.report.attempts, 1);
    assertSameBits(result, undisturbed);
  }
  assert.equal(readdirSync(join(cluster.folder, 'scratch')).length, 1);
});

test('a job that outlasts the drain goes on under the next coordinator', async (context) => {
  const { cluster, undisturbed } = await start(context, [
    '--drain-timeout',
    0,
    '--max-attempts',
    1,
  ]);
  const result = await train(cluster, dataset, { fault: rollCoordinator, when });

  assert.deepEqual(result.report.interruptions, ['The coordinator was shut down.']);
  assertSameBits(result, undisturbed);
});
