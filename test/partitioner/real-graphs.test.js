import assert from 'node:assert/strict';
import { test } from 'node:test';
import { loadDataset } from '../../dist/graph/dataset.js';
import { partitionGraph } from '../../dist/partitioner/partition.js';
import { dataPath, needsData } from '../support/data.js';

/** The best of seeds 1 to 3 of `gpmetis -ufactor=30` 5.1.0, in 8 parts. */
const METIS = [
  { name: 'copter2', edgeCut: 12_536, haloRows: 7568 },
  { name: 'com-dblp', edgeCut: 121_314, haloRows: 120_279 },
];

for (const { name, edgeCut, haloRows } of METIS) {
  test(`${name} has a smaller cut and halo than METIS gives it`, needsData, async () => {
    const { graph } = await loadDataset({ graph: dataPath(name), undirected: true });
    const byCut = partitionGraph(graph, { parts: 8 }).quality;
    const byVolume = partitionGraph(graph, { parts: 8, objective: 'volume' }).quality;

    assert.ok(byCut.edgeCut < edgeCut, `${byCut.edgeCut}`);
    assert.ok(byVolume.haloRows < Math.min(haloRows, byCut.haloRows), `${byVolume.haloRows}`);
    assert.ok(Math.max(byCut.imbalance, byVolume.imbalance) <= 0.03);
  });
}

test('each preset cuts a mesh better than the one before', needsData, async () => {
  const { graph } = await loadDataset({ graph: dataPath('4elt') });
  const [fast, usual, strong] = ['fast', 'default', 'strong'].map(
    (preset) => partitionGraph(graph, { parts: 16, preset }).quality.edgeCut,
  );
  assert.ok(fast > usual && usual > strong, `${[fast, usual, strong]}`);
});
