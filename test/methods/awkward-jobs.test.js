// What every trained method must survive, whatever it builds on the graph.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { catalogue } from '../../dist/methods/catalogue.js';
import { runMethod } from '../support/engine-cluster.js';
import { learningTask } from '../support/learning-task.js';
import { assertClose, randomValues } from '../support/matrices.js';
import { graphOf } from '../support/sample-graphs.js';

const NODES = 36;
const task = learningTask({ nodes: NODES, directed: true });

for (const { name, options: schema } of catalogue.filter(
  ({ inputs }) => inputs.labels === 'required',
)) {
  const short = Object.keys(schema.shape).filter((key) => /epochs$/i.test(key));
  const options = {
    ...Object.fromEntries(short.map((key) => [key, 2])),
    dimensions: 8,
    metric: 'loss',
  };

  test(`${name} takes an empty shard, a graph with no edges, and numbers as labels`, async () => {
    const alone = await runMethod(name, task, { options });
    const lopsided = await runMethod(name, task, {
      options,
      workers: 2,
      partOf: new Int32Array(NODES).fill(1),
    });
    assertClose(lopsided.embeddings, alone.embeddings, 2e-3);

    const edgeless = await runMethod(name, { ...task, graph: graphOf(NODES, []) }, { options });
    assert.ok(Number.isFinite(edgeless.metrics.testLoss));

    const labels = { kind: 'numbers', values: randomValues(NODES, 1) };
    const numeric = name === 'glinkx' ? { ...options, propagation: false } : options;
    const { metrics } = await runMethod(name, { ...task, labels }, { options: numeric });
    assert.ok(metrics.testMae > 0);
  });
}
