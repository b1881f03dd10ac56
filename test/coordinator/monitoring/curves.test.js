import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { Activity } from '../../../dist/coordinator/monitoring/activity.js';
import { addProgress, MOST_POINTS } from '../../../dist/coordinator/monitoring/curves.js';
import { scratchFolder } from '../../support/result-files.js';

const epoch = (done, loss = done) => ({ phase: 'epochs', done, metrics: { loss } });

test('a long curve is thinned evenly, and keeps its first and latest points', () => {
  const curves = [];
  for (let done = 1; done <= 50_001; done++) addProgress(curves, epoch(done));

  const steps = curves[0].points.map(({ step }) => step);
  const gaps = steps.slice(1, -1).map((step, index) => step - steps[index]);
  assert.ok(steps.length >= MOST_POINTS / 2 && steps.length <= MOST_POINTS);
  assert.deepEqual([steps[0], steps.at(-1)], [1, 50_001]);
  assert.ok(Math.max(...gaps) <= 2 * Math.min(...gaps));
});

test('a resumed job continues its stored curve, and replaces the steps that it repeats', async () => {
  const folder = scratchFolder();
  const first = new Activity(folder);
  await first.open();
  for (const done of [1, 2, 3, 4]) first.record(epoch(done));
  first.record({ phase: 'hops', done: 1, metrics: {} });
  await first.save();

  const second = new Activity(folder);
  await second.open();
  second.record(epoch(3, 30));
  await second.close();

  const { curves } = await second.read();
  assert.deepEqual(
    curves.map(({ points }) => points.map(({ values }) => values.loss)),
    [[1, 2, 30]],
  );
});

test('a damaged or unwritable record costs only the curves', async () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'activity.json'), '{"version":1,"cur');
  for (const activity of [new Activity(folder), new Activity(join(folder, 'absent'))]) {
    await activity.open();
    await activity.close();
    assert.deepEqual((await activity.read()).curves, []);
  }
});
