// Faults in `halograph run` on its own embedded cluster.
import assert from 'node:assert/strict';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { before, test } from 'node:test';
import * as faults from '../../support/faults.js';
import { childrenOf, isAlive, startHalograph, until } from '../../support/processes.js';
import { scratchFolder } from '../../support/result-files.js';

const env = { HALOGRAPH_CHECKPOINT_INTERVAL: '0.05', HALOGRAPH_WORKER_TIMEOUT: '2' };
let dataset;
let undisturbed;

function start(out, { workers = 2, seed = 0 } = {}) {
  const options = Object.entries({ ...faults.TRAINING, epochs: 100 });
  const sets = options.flatMap((option) => ['--set', option.join('=')]);
  const flags = ['--workers', workers, '--threads', 1, '--seed', seed, '--out', out];
  return startHalograph(['run', 'gcn', dataset, ...sets, ...flags], { env });
}

async function finish(run, out) {
  await until('the run to end', () => run.child.exitCode !== null);
  assert.equal((await run.ended).status, 0, run.stderr);
  assert.deepEqual(
    readdirSync(out).filter((name) => name.startsWith('.')),
    [],
  );
  return { ...faults.resultOf(out), report: JSON.parse(readFileSync(join(out, 'report.json'))) };
}

/** Starts a run and resolves once it has stored a checkpoint. */
async function startAndCheckpoint() {
  const out = join(scratchFolder(), 'out');
  const run = start(out);
  const hasCheckpoint = () => {
    try {
      return readdirSync(out, { recursive: true }).some((name) =>
        /jobs.*checkpoint-\d+$/.test(name),
      );
    } catch {
      // Files come and go while the run works.
      return false;
    }
  };
  await until('a checkpoint', hasCheckpoint);
  return { run, out };
}

before(async () => {
  dataset = await faults.trainingData();
  const out = scratchFolder();
  undisturbed = await finish(start(out), out);
});

for (const [script, signal] of [
  ['worker', 'SIGKILL'],
  ['worker', 'SIGSTOP'],
  ['coordinator', 'SIGKILL'],
]) {
  test(`the embedded cluster replaces a ${script} that got ${signal}`, async () => {
    const { run, out } = await startAndCheckpoint();
    const [victim] = childrenOf(run.pid, `${script}-main`);
    process.kill(victim, signal);

    const result = await finish(run, out);
    assert.ok(result.report.resumedFromCheckpoint);
    assert.equal(isAlive(victim), false);
    faults.assertSameBits(result, undisturbed);
  });
}

test('a run that was killed resumes when it is repeated', async () => {
  const { run, out } = await startAndCheckpoint();
  run.child.kill('SIGKILL');
  await run.ended;
  assert.equal(existsSync(join(out, 'nodes.csv')), false);

  const result = await finish(start(out), out);
  assert.ok(result.report.resumedFromCheckpoint);
  faults.assertSameBits(result, undisturbed);
});

test('a run that got Ctrl-C says how to resume, and can on another worker count', async () => {
  const { run, out } = await startAndCheckpoint();
  run.child.kill('SIGINT');
  assert.match((await run.ended).stderr, /Repeat the run to resume it/);

  const result = await finish(start(out, { workers: 1 }), out);
  assert.ok(result.report.resumedFromCheckpoint);
  faults.assertSameToRounding(result, undisturbed);
});

test('another seed does not pick up an interrupted run', async () => {
  const { run, out } = await startAndCheckpoint();
  run.child.kill('SIGINT');
  await run.ended;

  const result = await finish(start(out, { workers: 1, seed: 1 }), out);
  assert.equal(result.report.resumedFromCheckpoint, false);
});
