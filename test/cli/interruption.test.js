import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { childrenOf, isAlive, needsLinux, startHalograph, until } from '../support/processes.js';
import { scratchFolder } from '../support/result-files.js';
import { writeDataset } from '../support/small-dataset.js';

const folder = scratchFolder();
const dataset = writeDataset(folder);
const out = join(folder, 'out');

/** Starts a run that would take hours, and resolves once it is computing. */
async function startEndlessRun(workers, options) {
  const flags = ['--set', 'hops=1000000000', '--workers', workers, '--out', out];
  const run = startHalograph(['run', 'propagate', dataset.folder, ...flags], options);
  await until('the first hop', () => run.stderr.includes('hops:') || run.child.exitCode);

  const children = childrenOf(run.pid);
  assert.equal(children.length, workers + 1, run.stderr);
  return { run, children };
}

test('Ctrl-C leaves no process and no file behind', needsLinux, async () => {
  const { run, children } = await startEndlessRun(1, { detached: true });
  for (const pid of children) {
    const visible = ['cmdline', 'environ'].map((name) => readFileSync(`/proc/${pid}/${name}`));
    assert.doesNotMatch(String(visible[0]), /[0-9a-f]{32}/, 'a token is in the command line');
    assert.doesNotMatch(String(visible[1]), /HALOGRAPH_TOKEN/);
  }

  // A terminal signals the whole process group.
  process.kill(-run.pid, 'SIGINT');
  assert.equal((await run.ended).signal, 'SIGINT');
  assert.deepEqual(children.filter(isAlive), []);
  assert.equal(existsSync(out), false);
});

test('a killed parent leaves no process and no file behind', needsLinux, async () => {
  const { run, children } = await startEndlessRun(1);
  run.child.kill('SIGKILL');

  await until('the children to end', () => !children.some(isAlive), 15);
  assert.equal(existsSync(out), false);
});

test('with no retry allowed, a dead worker ends the job with its name', needsLinux, async () => {
  const { run } = await startEndlessRun(2, { env: { HALOGRAPH_MAX_ATTEMPTS: '1' } });
  process.kill(childrenOf(run.pid, 'worker-main')[0], 'SIGKILL');
  await until('the run to end', () => run.child.exitCode !== null, 15);

  const { status, stderr } = await run.ended;
  assert.equal(status, 1);
  assert.match(stderr, /halograph: .*orker local-\d at 127\.0\.0\.1:\d+/);
  assert.equal(existsSync(out), false);
});
