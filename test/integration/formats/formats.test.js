// Halograph reads what NumPy, SciPy, pandas, pyarrow and NetworkX write, and they read its results.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { halograph } from '../../../bench/support/inputs.js';
import { python } from '../../../bench/support/peers.js';
import { loadDataset } from '../../../dist/graph/dataset.js';
import { arcsOf, fileWith, folderWith, labelsOf, rowsOf } from '../../graph/files.js';

const interpreter = python('numpy', 'scipy', 'pandas', 'pyarrow', 'networkx');
const runPython = (script, folder) =>
  execFileSync(interpreter, [join(import.meta.dirname, script), folder], { encoding: 'utf8' });

const inputs = folderWith();
runPython('write_inputs.py', inputs);
const expected = JSON.parse(readFileSync(join(inputs, 'expected.json'), 'utf8'));

const checks = {
  graphs(dataset) {
    const first = Number(dataset.reading.format === 'Matrix Market');
    const arcs = expected.edges.map(([u, v, weight]) => `${u + first}>${v + first}:${weight}`);
    assert.deepEqual(arcsOf(dataset), arcs.sort());
    assert.equal(dataset.graph.directed, true);
  },
  features: ({ features }) => assert.deepEqual(rowsOf(features), expected.features),
  labels: (dataset) => assert.deepEqual(labelsOf(dataset), expected.labels.map(String)),
  attributed(dataset) {
    for (const part of ['graphs', 'features', 'labels']) checks[part](dataset);
  },
};

for (const [kind, check] of Object.entries(checks)) {
  for (const name of readdirSync(join(inputs, kind))) {
    test(`reads ${kind}/${name}`, async () => {
      const path = join(inputs, kind, name);
      const beside = { graph: join(inputs, 'graphs', 'pandas.csv'), [kind]: path };
      check(await loadDataset(kind === 'features' || kind === 'labels' ? beside : { graph: path }));
    });
  }
}

test('writes the same embeddings and ids in every format', () => {
  const ids = ['007', '18446744073709551615', 'Smith, "J"', '=1+1', '北京', 'NA'];
  const cells = ids.map((id) => `"${id.replaceAll('"', '""')}"`);
  const rows = cells.map((cell, i) => `${cell},${cells[(i + 1) % cells.length]}\n`);
  const graph = fileWith('edges.csv', `source,target\n${rows.join('')}`);

  const inCsv = ids.with(3, "'=1+1");
  const written = { npy: inCsv, csv: inCsv, parquet: ids, word2vec: ids.with(2, 'Smith,%20"J"') };
  const folder = folderWith();
  for (const format of Object.keys(written)) {
    const flags = ['--format', format, '--out', join(folder, format)];
    execFileSync(process.execPath, [halograph, 'run', 'fastrp', graph, ...flags], {
      stdio: 'pipe',
    });
  }

  const results = JSON.parse(runPython('read_results.py', folder));
  assert.ok(results.npy.values.flat().some((value) => value % 1 !== 0));
  for (const [format, formatIds] of Object.entries(written)) {
    assert.deepEqual(results[format], { ids: formatIds, values: results.npy.values }, format);
  }
});
