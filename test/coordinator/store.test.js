import assert from 'node:assert/strict';
import { existsSync, mkdirSync, readdirSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { JobTable } from '../../dist/coordinator/jobs/job-table.js';
import { lockFolder } from '../../dist/coordinator/store/lock.js';
import { Retention } from '../../dist/coordinator/store/retention.js';
import { Store } from '../../dist/coordinator/store/store.js';
import { createLog } from '../../dist/gpu-worker/log.js';
import { scratchFolder } from '../support/result-files.js';

const log = createLog('silent', {});
const HOUR_MS = 3_600_000;
const lock = (folder) =>
  lockFolder(folder, { refusal: ({ host }) => new Error(`held on ${host}`) });

test('of several that want a folder at once, at most one gets it', async () => {
  const folder = scratchFolder();
  const outcomes = await Promise.allSettled([lock(folder), lock(folder), lock(folder)]);
  const winners = outcomes.filter(({ status }) => status === 'fulfilled');
  assert.ok(winners.length <= 1);

  winners[0]?.value.release();
  (await lock(folder)).release();
});

test('a claim from another machine stands while it is being touched', async (context) => {
  const folder = scratchFolder();
  const claim = join(folder, 'abcd+1+1+elsewhere+far-away');
  writeFileSync(claim, '');
  const toucher = setInterval(() => utimesSync(claim, new Date(), new Date()), 50);
  context.after(() => clearInterval(toucher));

  await assert.rejects(lock(folder), /held on far-away/);
});

test('a folder with other things in it, or from a later release, is not used as a store', () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'thesis.tex'), '');
  assert.throws(() => new Store(folder, false), /neither empty nor a Halograph store/);

  writeFileSync(join(folder, 'store.json'), '{"version": 2}');
  assert.throws(() => new Store(folder, false), /format version 2/);
});

/** A store whose jobs each have a graph of 10 kB, a layout of 10 kB and a result of 10 kB. */
async function storeWith(hoursSinceEnd, bounds) {
  const store = new Store(scratchFolder(), false);
  const jobs = new JobTable(store, 10, log);
  const bytes = Buffer.alloc(10_000);

  for (const [index, hours] of hoursSinceEnd.entries()) {
    const graph = String(index).repeat(64);
    const job = await jobs.add(`job-${index}`, { dataset: { graph } });
    mkdirSync(join(store.layouts, `${graph}-x`));
    for (const path of [
      store.blobPath(graph),
      join(store.layouts, `${graph}-x`, 's'),
      join(job.folder, 'r'),
    ]) {
      writeFileSync(path, bytes);
    }
    if (hours) await job.commit({ state: 'SUCCEEDED', finishedAt: Date.now() - hours * HOUR_MS });
  }

  const all = { keepJobs: 10, keepHours: 100, maxStore: 1e9, ...bounds };
  const retention = new Retention(store, jobs, all, log);
  const kept = () => ({
    jobs: readdirSync(store.jobs)
      .map((name) => name.at(-1))
      .join(''),
    blobs: readdirSync(store.blobs)
      .map((name) => name[0])
      .join(''),
    layouts: readdirSync(store.layouts)
      .map((name) => name[0])
      .join(''),
  });
  return { store, retention, kept };
}

test('retention removes the oldest ended jobs, with the data that only they used', async () => {
  const byCount = await storeWith([undefined, 1, 3, 2], { keepJobs: 2 });
  await byCount.retention.sweep();
  assert.deepEqual(byCount.kept(), { jobs: '013', blobs: '013', layouts: '013' });

  const byAge = await storeWith([5, 1], { keepHours: 2 });
  await byAge.retention.sweep();
  assert.deepEqual(byAge.kept(), { jobs: '1', blobs: '1', layouts: '1' });
});

test('a full store gives up inputs before results, and never what a waiting job needs', async () => {
  const { retention, kept } = await storeWith([undefined, 2, 1], { maxStore: 60_000 });
  await retention.sweep();
  assert.deepEqual(kept(), { jobs: '012', blobs: '0', layouts: '0' });

  await retention.admit(15_000, async () => {});
  assert.equal(kept().jobs, '02');
  await assert.rejects(retention.admit(40_000, assert.fail), /no room.*--max-store/);
  assert.equal(kept().blobs, '0');
});

test('a blob that has just arrived is kept for the job that will follow', async () => {
  const { store, retention } = await storeWith([], { maxStore: 1 });
  writeFileSync(store.blobPath('a'.repeat(64)), 'fresh');
  await retention.sweep();
  await retention.sweep();
  assert.ok(existsSync(store.blobPath('a'.repeat(64))));
});
