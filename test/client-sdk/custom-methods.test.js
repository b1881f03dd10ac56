import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, before, describe, it } from 'node:test';
import { startCluster } from 'halograph';
import { loadMethodFiles } from '../../dist/methods/custom/load.js';
import { halograph } from '../support/processes.js';
import { scratchFolder } from '../support/result-files.js';
import { propagated, writeDataset } from '../support/small-dataset.js';

const HEAT = join(import.meta.dirname, '..', '..', 'examples', 'heat.js');

function writeMethod(source) {
  const path = join(scratchFolder(), 'method.mjs');
  writeFileSync(path, source);
  return path;
}

const CENTRED = `export default {
  name: 'test.centred',
  summary: 'Random scores, less their mean',
  options: { fault: { default: 'none', choices: ['none', 'throw', 'shape'], help: 'What to get wrong' } },
  run({ tf, random, sum, nodes, adjacency }, { fault }) {
    if (fault === 'throw') throw new Error('out of ideas');
    if (fault === 'shape') adjacency()(tf.ones([1, 1]));
    const x = random(1);
    return { score: tf.sub(x, tf.div(sum(tf.sum(x)), nodes)), metrics: { nodes } };
  },
};`;

describe('a custom method', () => {
  const dataset = writeDataset(scratchFolder());
  const { graph, features } = dataset;
  let cluster;

  before(async () => {
    cluster = await startCluster({ workers: 2, methodFiles: [HEAT, writeMethod(CENTRED)] });
  });
  after(() => cluster.close());

  it('examples/heat.js gives the series of the dense heat kernel', async () => {
    const options = { time: 0.5, terms: 3 };
    const job = await cluster.submit('example.heat', graph, { features, options });
    const weights = [1, 0.5, 0.5 ** 2 / 2, 0.5 ** 3 / 6].map((each) => each * Math.exp(-0.5));
    const powers = weights.map((_, hops) => propagated(dataset, hops));

    let rows = 0;
    for await (const { node, embedding } of job.results()) {
      for (const [i, value] of embedding.entries()) {
        const expected = weights.reduce((sum, each, hops) => sum + each * powers[hops][node][i], 0);
        assert.ok(Math.abs(value - expected) < 1e-5);
      }
      rows += Number(embedding.length === 5);
    }
    assert.equal(rows, dataset.nodes);
  });

  it('draws and sums alike on one worker and on two', async () => {
    const scoresOn = async (workers) => {
      const scores = [];
      const job = await cluster.submit('test.centred', graph, { workers });
      for await (const { score } of job.results()) scores.push(score);
      return scores;
    };
    const scores = await scoresOn(2);
    assert.deepEqual(await scoresOn(1), scores);
    assert.ok(Math.abs(scores.reduce((a, b) => a + b)) < 1e-4 && new Set(scores).size === 2);
  });

  it('has its options checked, and its own faults reported', async () => {
    const run = async (fault) =>
      (await cluster.submit('test.centred', graph, { options: { fault } })).wait();
    await assert.rejects(run('other'), { code: 'bad-input', message: /one of none, throw, shape/ });
    await assert.rejects(run('throw'), /test.centred failed: out of ideas/);
    await assert.rejects(run('shape'), /one row for each/);
  });

  it('is listed and run by the command', async () => {
    const page = await halograph(['methods', 'example.heat', '--method-files', HEAT]);
    assert.match(page.stdout, /time=2 +How long/);

    const flags = ['--features', features, '--set', 'terms=2', '--out', scratchFolder(), '--json'];
    const run = await halograph(['run', 'example.heat', graph, '--method-files', HEAT, ...flags]);
    assert.deepEqual(JSON.parse(run.stdout).options, { time: 2, terms: 2 });
  });

  it('is refused at start-up if its file is not right', async () => {
    const cases = [
      ['export const x = 1;', /exports no method/],
      ['export default {', /cannot be loaded/],
      [CENTRED.replace('test.centred', 'gcn'), /OWNER.NAME/],
      [CENTRED.replace("default: 'none', ", ''), /options.fault: give/],
    ];
    for (const [source, message] of cases) {
      await assert.rejects(loadMethodFiles([writeMethod(source)]), { code: 'bad-input', message });
    }
    await assert.rejects(loadMethodFiles([HEAT, HEAT]), /already a method/);
  });
});
