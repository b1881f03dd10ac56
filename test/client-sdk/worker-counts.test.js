import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, before, test } from 'node:test';
import { startCluster } from '../../dist/client-sdk/index.js';
import { dataPath, needsData } from '../support/data.js';
import { assertClose, range } from '../support/matrices.js';
import { readColumns, readNpy, scratchFolder, writeEdges } from '../support/result-files.js';
import { awkwardEdges } from '../support/sample-graphs.js';
import { propagated, writeDataset } from '../support/small-dataset.js';

const COUNTS = [1, 2, 3, 8];
const folder = scratchFolder();
const out = join(folder, 'out');
let cluster;

before(async () => {
  cluster = await startCluster({ workers: 8, threads: 1 });
});
after(() => cluster.close());

const save = async (method, graph, options) =>
  (await cluster.submit(method, graph, options)).save(out);
const embeddings = () => readNpy(join(out, 'embeddings.npy'));

async function checkPropagation(dataset, workers, options) {
  const { graph, features, nodes } = dataset;
  const report = await save('propagate', graph, { features, workers, options });

  const label = `${workers} workers`;
  assertClose(
    embeddings().values,
    propagated(dataset, options.hops, options.direction),
    1e-5,
    label,
  );
  assert.deepEqual(readColumns(join(out, 'nodes.csv')), { node: range(nodes).map(String) });
  assert.equal(report.workers.length, workers);
  return report;
}

test('propagation equals a dense reference on 1, 2, 3 and 8 workers', async () => {
  // Wide enough to be partitioned and reordered, rather than cut into blocks.
  const dataset = writeDataset(folder, { nodes: 120, width: 131 });
  for (const workers of COUNTS) {
    const report = await checkPropagation(dataset, workers, { hops: 3 });
    assert.equal(report.haloBytes > 0, workers > 1);
    assert.match(report.notes.join(), /mirrored/);
  }
});

test('weights and both directions reach the workers', async () => {
  const dataset = writeDataset(folder, { edges: awkwardEdges(60, { weighted: true }) });
  await checkPropagation(dataset, 1, { hops: 2, direction: 'in' });
  await checkPropagation(dataset, 3, { hops: 2, direction: 'in' });
  await checkPropagation(dataset, 2, { hops: 2, direction: 'out' });
});

test('more workers than nodes leaves shards empty and the answer right', async () => {
  const dataset = writeDataset(folder, {
    nodes: 4,
    edges: [
      [0, 1],
      [1, 2],
      [2, 2],
    ],
  });
  const report = await checkPropagation(dataset, 8, { hops: 2 });
  assert.ok(report.workers.some(({ rows }) => rows === 0));
});

test('an exchange of many chunks arrives whole', async () => {
  const edges = range(12).flatMap((i) => range(i).map((j) => [i, j]));
  const report = await checkPropagation(
    writeDataset(folder, { nodes: 12, width: 100_003, edges }),
    2,
    { hops: 1 },
  );
  assert.ok(report.workers[0].sentBytes[1] > 2 << 20);
});

test("clusters are numbered by first appearance, under the user's own ids", async () => {
  const edges = [
    ['007', 'b'],
    ['9007199254740993', 'd'],
    ['b', 'e'],
    ['f', 'f'],
  ];
  const graph = writeEdges(join(folder, 'named.csv'), edges);

  for (const workers of [1, 3]) {
    await save('components', graph, { workers });
    const { node, cluster: numbers } = readColumns(join(out, 'nodes.csv'));
    const members = range(3).map((each) => node.filter((_id, row) => numbers[row] === `${each}`));

    assert.deepEqual([...new Set(numbers)], ['0', '1', '2']);
    assert.deepEqual(members.map((ids) => ids.sort().join()).sort(), [
      '007,b,e',
      '9007199254740993,d',
      'f',
    ]);
  }
});

test('a seed gives the same bits again, and another seed does not', async () => {
  const { graph } = writeDataset(folder);
  const bits = async (seed) => {
    await save('fastrp', graph, { seed, workers: 2 });
    return readFileSync(join(out, 'embeddings.npy'));
  };

  const first = await bits(5);
  assert.ok(first.equals(await bits(5)));
  assert.ok(!first.equals(await bits(6)));
});

test('sparse features give the same embeddings on one worker and on three', needsData, async () => {
  await save('propagate', dataPath('texas'), { workers: 1 });
  const whole = embeddings();
  await save('propagate', dataPath('texas'), { workers: 3 });
  assertClose(embeddings().values, whole.values);
});

for (const [name, nodes, workers] of [
  ['com-dblp', 317_080, 2],
  ['cnr-2000', 325_557, 1],
]) {
  test(`fastrp embeds ${name}`, needsData, async () => {
    await save('fastrp', dataPath(name), { workers, options: { dimensions: 16 } });
    const { rows, values } = embeddings();

    assert.equal(rows, nodes);
    assert.ok(values.every(Number.isFinite));
    assert.ok(values.subarray(-16).some((value) => value !== 0));
  });
}
