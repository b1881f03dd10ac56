// The store, or the output folder, is on a small file system of its own.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as faults from '../../support/faults.js';
import { testInNamespaces } from '../../support/namespaces.js';
import { halograph } from '../../support/processes.js';
import { scratchFolder } from '../../support/result-files.js';
import { writeDataset } from '../../support/small-dataset.js';
import { StandingCluster } from '../../support/standing-cluster.js';

const where = { file: import.meta.filename, needs: `mount -t tmpfs none ${scratchFolder()}` };
const FULL = { code: 'exhausted', message: /disk is full/ };

function smallDisk(context) {
  const disk = scratchFolder();
  execFileSync('mount', ['-t', 'tmpfs', '-o', 'size=4m', 'none', disk]);
  context.after(() => execFileSync('umount', ['--lazy', disk]));
  return disk;
}

testInNamespaces('a full store fails the job and harms nothing stored', where, async (context) => {
  const disk = smallDisk(context);
  const store = join(disk, 'store');
  const cluster = await StandingCluster.start({ workers: 2, store, flags: faults.QUICK });
  context.after(() => cluster.stop());
  const dataset = await faults.trainingData();
  const earlier = await faults.train(cluster, dataset);

  // Too large a result.
  const large = await cluster.client.submit('fastrp', dataset, { options: { dimensions: 1024 } });
  await assert.rejects(large.wait(), FULL);
  const left = readdirSync(join(store, 'jobs', large.id));
  assert.deepEqual(
    left.filter((name) => name !== 'activity.json'),
    ['job.json'],
  );

  // No room at all, from the middle of a job on: not for a checkpoint, an upload or a record.
  const ballast = join(disk, 'ballast');
  const fill = () => assert.throws(() => writeFileSync(ballast, Buffer.alloc(4 << 20)), /ENOSPC/);
  await assert.rejects(
    faults.train(cluster, dataset, { fault: fill, when: faults.atEpoch(10) }),
    FULL,
  );
  fill();
  await assert.rejects(
    cluster.client.submit('propagate', writeDataset(cluster.folder).folder),
    FULL,
  );
  await assert.rejects(cluster.client.submit('fastrp', dataset), FULL);

  await cluster.killCoordinator();
  await cluster.startCoordinator();
  const out = scratchFolder();
  await (await cluster.client.job(earlier.report.job)).save(out);
  faults.assertSameBits(faults.resultOf(out), earlier);

  rmSync(ballast);
  faults.assertSameBits(await faults.train(cluster, dataset), earlier);
});

testInNamespaces('a full output folder keeps its earlier result', where, async (context) => {
  const out = smallDisk(context);
  const dataset = await faults.trainingData();
  const run = (...flags) => halograph(['run', 'fastrp', dataset, '--out', out, ...flags]);
  assert.equal((await run()).status, 0);
  const [names, earlier] = [readdirSync(out), faults.resultOf(out)];

  for (const flags of [
    ['--set', 'dimensions=1024'],
    ['--format', 'csv'],
  ]) {
    const { status, stderr } = await run(...flags);
    assert.equal(status, 1);
    assert.match(stderr, /disk is full/);
    assert.deepEqual(readdirSync(out), names);
    faults.assertSameBits(faults.resultOf(out), earlier);
  }
});
