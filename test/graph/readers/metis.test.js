import assert from 'node:assert/strict';
import { test } from 'node:test';
import { arcsOf, idsOf, loadFile, refuses, rowsOf } from '../files.js';

const load = (content, options) => loadFile('mesh.graph', content, options);

test('keeps the numbers from 1, and reads an empty line as an isolated node', async () => {
  const text = '% a path\n4 2\n2\n1 4\n\n% the end\n2\n';
  for (const dataset of [await load(text), await loadFile('no-extension', text)]) {
    assert.deepEqual(idsOf(dataset), ['1', '2', '3', '4']);
    assert.deepEqual(arcsOf(dataset), ['1>2', '2>1', '2>4', '4>2']);
    assert.equal(dataset.graph.directed, false);
  }
});

test('reads every combination of sizes, node weights and edge weights', async () => {
  for (const flags of ['0', '1', '10', '011', '100', '101', '110', '111']) {
    const [size, nodeWeights, edgeWeight] = [...flags.padStart(3, '0')].map(Number);
    const line = (node) =>
      [size && 9, nodeWeights && `${node} 5`, 3 - node, edgeWeight && 7].filter(Boolean).join(' ');

    const dataset = await load(`2 1 ${flags} ${nodeWeights ? 2 : ''}\n${line(1)}\n${line(2)}\n`);
    assert.deepEqual(arcsOf(dataset), edgeWeight ? ['1>2:7', '2>1:7'] : ['1>2', '2>1']);
    assert.equal(
      dataset.nodeWeights && rowsOf(dataset.nodeWeights).join(' '),
      nodeWeights ? '1,5 2,5' : undefined,
    );
  }
});

test('refuses a file that disagrees with its header or with itself', async () => {
  const cases = [
    ['3 2\n2\n1 3\n', /truncated: it has lines for 2 of 3 nodes/],
    ['2000000000 1\n2\n1\n', /truncated/],
    ['2 1\n2\n1\n1\n', /line 4: the header declares only 2 nodes/],
    ['2 5\n2\n1\n', /declares 5 edges but lists 1/],
    ['2 1\n3\n1\n', /line 2: neighbour "3" is not a node from 1 to 2/],
    ['2 1\n1\n0\n', /line 3: neighbour "0"/],
    ['3 1\n2\n3\n\n', /node 1 lists 2, but 2 does not list 1/],
    ['2 1 1\n2\n1 1\n', /line 2: the line lacks a weight/],
    ['2 1 1\n2 -1\n1 -1\n', /line 2: weight "-1" is negative/],
    ['a,b\n', /line 1: .* is not a METIS header.*--input-format edges/],
  ];
  for (const [text, message] of cases) await refuses(load(text), message);
});
