// Collections, edge features and generated graphs, from files to files.
import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, before, test } from 'node:test';
import { startCluster } from '../../dist/client-sdk/index.js';
import { loadDataset } from '../../dist/graph/dataset.js';
import { markedPaths, writeTu } from '../support/collections.js';
import { assertClose, range } from '../support/matrices.js';
import { treeCorpus } from '../support/penman.js';
import { halograph } from '../support/processes.js';
import { readColumns, readNpy, scratchFolder } from '../support/result-files.js';

const folder = scratchFolder();
const at = (...names) => join(folder, ...names);
const graphs = markedPaths();
const paths = writeTu(at('paths'), graphs);

let cluster;
before(async () => {
  cluster = await startCluster({ workers: 2, threads: 1 });
});
after(() => cluster.close());

test('a collection gives graphs.csv and an embedding for each graph, and predict repeats them', async () => {
  const trained = await halograph([
    'run',
    'gin',
    paths,
    '--set',
    'epochs=3',
    '--workers',
    '2',
    '--out',
    at('trained'),
  ]);
  assert.match(trained.stdout, /gin ran on 24 graphs/, trained.stderr);
  const columns = readColumns(at('trained', 'graphs.csv'));
  assert.deepEqual(
    [Object.keys(columns), columns.graph],
    [['graph', 'prediction', 'score'], range(24).map(String)],
  );

  const applied = await halograph([
    'predict',
    at('trained'),
    paths,
    '--out',
    at('applied'),
    '--json',
  ]);
  assert.equal(JSON.parse(applied.stdout).options.level, 'graph');
  assertClose(
    ...['applied', 'trained'].map((name) => readNpy(at(name, 'embeddings.npy')).values),
    1e-4,
  );

  const { workerBytes, haloRows } = JSON.parse(
    (await halograph(['estimate', 'grit', paths, '--json'])).stdout,
  );
  assert.ok(workerBytes < 3e8 && haloRows === 0);
});

test('rows are streamed by graph, and a method for one graph still sees only nodes', async () => {
  const stored = await cluster.upload(paths);
  const idsOf = async (method, options) => {
    const ids = [];
    for await (const { node } of (await cluster.submit(method, stored, { options })).results())
      ids.push(node);
    return ids;
  };
  assert.deepEqual(await idsOf('lspe', { epochs: 1 }), range(24).map(String));

  const nodes = range(graphs.reduce((sum, graph) => sum + graph.nodes, 0)).map((node) =>
    String(node + 1),
  );
  assert.deepEqual(await idsOf('propagate'), nodes);
  assert.deepEqual(await idsOf('pearl', { train: false }), nodes);
});

test('edge targets give a table of edges, with the ends in the ids of the files', async () => {
  const marked = writeTu(
    at('marked'),
    graphs.map((graph) => ({ ...graph, edgeTargets: graph.edges.map(([u]) => u % 3) })),
  );
  await (await cluster.submit('gdt', marked, { options: { epochs: 1 } })).save(at('edges'));

  const { edge, source, target, prediction } = readColumns(at('edges', 'edge-predictions.csv'));
  const listed = readFileSync(join(marked, 'PATHS_A.txt'), 'utf8').trim().split('\n');
  assert.deepEqual(edge.map((row) => `${source[row]},${target[row]}`).sort(), listed.sort());
  assert.ok(prediction.every((name) => ['0', '1', '2'].includes(name)));
});

test('further tasks get columns of their own', async () => {
  writeFileSync(
    at('ring.csv'),
    `source,target,length\n${range(30)
      .map((i) => `${i},${(i + 1) % 30},${i - 5}\n`)
      .join('')}`,
  );
  writeFileSync(
    at('table.csv'),
    `id,x,label,size\n${range(30)
      .map((i) => `${i},${i % 4},${'ab'[i % 2]},${i / 4}\n`)
      .join('')}`,
  );
  const job = { nodeTable: at('table.csv'), taskColumns: ['size'], options: { epochs: 2 } };
  await (await cluster.submit('maskgt', at('ring.csv'), job)).save(at('tasks'));
  assert.deepEqual(Object.keys(readColumns(at('tasks', 'nodes.csv'))), [
    'node',
    'prediction',
    'score',
    'prediction2',
  ]);
});

test("dgdgl's sample reads back as a dataset, beside scores for nodes and edges", async () => {
  const options = { epochs: 2, discriminatorEpochs: 2, steps: 4, nodes: 50 };
  for (const nodeTable of [at('table.csv'), undefined]) {
    await (
      await cluster.submit('dgdgl', at('ring.csv'), { nodeTable, edgeColumns: ['length'], options })
    ).save(at('made'));
    const { graph, features, edgeFeatures } = await loadDataset({ graph: at('made', 'generated') });
    assert.deepEqual(
      [graph.nodes, graph.targets.length, graph.directed, features?.width],
      [50, 50, true, nodeTable && 2],
    );
    assert.deepEqual(edgeFeatures.columns, [{ name: 'length' }]);
  }
  assert.deepEqual(
    ['nodes', 'edge-scores'].map((name) => readColumns(at('made', `${name}.csv`)).score.length),
    [30, 30],
  );
});

test("saft writes text under the corpus's own ids, for the graphs outside training", async () => {
  writeFileSync(at('trees.amr'), treeCorpus(20, 2));
  const report = await (
    await cluster.submit('saft', at('trees.amr'), { options: { epochs: 8, mostTokens: 3 } })
  ).save(at('texts'));
  const { graph, prediction } = readColumns(at('texts', 'graphs.csv'));
  assert.deepEqual(
    graph,
    range(20).map((id) => `tree.${id}`),
  );
  assert.equal(
    prediction.filter(Boolean).length,
    report.metrics.validationGraphs + report.metrics.testGraphs,
  );
});

test('inspect counts the graphs and edge features, and suggests methods for collections', async () => {
  const inspection = JSON.parse((await halograph(['inspect', paths, '--json'])).stdout);
  assert.deepEqual([inspection.collection.graphs, inspection.edgeFeatures], [24, 1]);
  assert.equal(inspection.suggestions[0].method, 'gin');
});
