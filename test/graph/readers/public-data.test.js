import assert from 'node:assert/strict';
import { test } from 'node:test';
import { loadDataset } from '../../../dist/graph/dataset.js';
import { inspectDataset } from '../../../dist/graph/inspect.js';
import { dataPath, needsData } from '../../support/data.js';

/** As the datasets' own listing has them: path, nodes, rows, pairs, features, classes. */
const PUBLISHED = [
  ['formats/as20graph.txt', 6474, 26_467, 12_572],
  ['formats/chesapeake.mtx', 39, 170, 170],
  ['formats/GD01_b.mtx', 18, 37, 26],
  ['formats/LFAT5.mtx', 14, 30, 16],
  ['formats/west0067.mtx', 67, 294, 287],
  ['formats/lesmis.graph', 77, 2 * 254, 254],
  ['formats/test.mgraph', 766, 2 * 1314, 1314],
  ['formats/polbooks.gml', 105, 441, 441, undefined, 3],
  ['formats/netscience.gml', 1589, 2742, 2742],
  ['formats/air-routes-small-latest.graphml', 47, 1390],
  ['formats/cora.npz', 2708, 5429, 5278, 1433, 7],
  ['formats/cora_rels.parquet.gzip', 2708, 5429, 5278],
  ['formats/cora_nodes.parquet.gzip', 2708, 5429, 5278, 1433, 7],
  // Its nine columns of categories have 30 values between them.
  ['formats/ogbg_molesol', 14_991, 15_428, 15_428, 30],
  ['formats/neo4j-movies-export.csv', 8, 7, 7],
  ['formats/asoiaf-book1-edges.csv', 187, 684, 684],
  ['formats/asoiaf-book1-nodes.csv', 187, 684, 684],
  ['cora', 2708, 10_858, 5278, 1433, 7],
  ['polblogs', 1490, 19_090, 16_715, undefined, 2],
  ['minesweeper', 10_000, 39_402, 39_402, 7, 2],
  ['MUTAG', 3371, 7442, 3721, 7],
  ['4elt', 7434, 2 * 43_031, 43_031],
  ['com-dblp', 317_080, 1_049_866, 1_049_866],
];

for (const [path, ...published] of PUBLISHED) {
  test(`finds the published counts in ${path}`, needsData, async () => {
    const dataset = await loadDataset({ graph: dataPath(path) });
    const { nodes, rows, pairs, features, labels } = inspectDataset(dataset);
    const found = [nodes, rows, pairs, features?.width, labels?.classes];
    assert.deepEqual(found.slice(0, published.length), published);
  });
}
