import assert from 'node:assert/strict';
import { test } from 'node:test';
import { estimate } from '../../dist/client-sdk/estimate.js';
import { range } from '../support/matrices.js';
import { scratchFolder } from '../support/result-files.js';
import { writeDataset } from '../support/small-dataset.js';
import { StandingCluster } from '../support/standing-cluster.js';

test('a short job is partitioned after all, if only a smaller halo fits', async (context) => {
  const nodes = 1009;
  const edges = range(nodes).map((node) => [node, (node + 300) % nodes]);
  const { graph, features } = writeDataset(scratchFolder(), { nodes, edges, width: 2 });
  const job = { features, undirected: true, workers: 2, options: { hops: 1 } };
  const inBlocks = await estimate('propagate', graph, job);
  assert.ok(inBlocks.haloRows > nodes / 2);

  const cluster = await StandingCluster.start();
  context.after(() => cluster.stop());
  const limit = ['--memory-limit', inBlocks.workerBytes - 1];
  await Promise.all([cluster.addWorker(limit), cluster.addWorker(limit)]);

  const { partition } = await (await cluster.client.submit('propagate', graph, job)).wait();
  assert.equal(partition.strategy, 'multilevel');
  assert.ok(partition.haloRows < 20);
});
