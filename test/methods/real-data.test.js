import assert from 'node:assert/strict';
import { test } from 'node:test';
import { loadDataset } from '../../dist/graph/dataset.js';
import { dataPath, needsData } from '../support/data.js';
import { runMethod } from '../support/engine-cluster.js';

test('GCN scores over 80% on Cora with its published settings', needsData, async () => {
  const { graph, features, labels, split } = await loadDataset({
    graph: dataPath('cora'),
    split: 'public',
  });
  const { metrics } = await runMethod(
    'gcn',
    { graph, features, labels, split },
    { preset: 'cora' },
  );
  assert.ok(metrics.testAccuracy > 0.8, `${metrics.testAccuracy}`);
});
