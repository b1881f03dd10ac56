import assert from 'node:assert/strict';
import { test } from 'node:test';
import { NodeIds } from '../../../dist/graph/node-ids.js';
import { labelGraph } from '../../../dist/graph/penman/label-graph.js';
import { parsePenman } from '../../../dist/graph/penman/parse.js';
import { labelsOf, loadFolder, refuses } from '../files.js';

const graphOf = (text) => labelGraph(parsePenman(text, 'text'));

test('lists a graph breadth first, with a label between the ends of each relation', () => {
  const { labels, arcs } = graphOf(
    '(p / play-01 :ARG0 (i / i) :ARG1 (t / tennis) :time (u / use-03))',
  );
  assert.equal(
    labels.join(' '),
    '<P0> play-01 :ARG0 <P1> i :ARG1 <P2> tennis :time <P3> use-03 <stop>',
  );
  assert.deepEqual([labels.length, arcs.join(' ')], [8, '0,1 1,2 0,3 3,4 0,5 5,6 0,7']);
});

test('gives every copy of a concept the arcs of all its copies, even before it is defined', () => {
  const { labels, arcs } = graphOf(
    '(w / want :ARG1 (g / go :ARG0 b) :ARG0 (b / boy~e.1 :name "A (B)"))',
  );
  const copies = [...labels.keys()].filter((node) => labels[node].startsWith('<P2>'));
  const around = (node) =>
    arcs.flatMap(([u, v]) =>
      u === node ? `to ${labels[v]}` : v === node ? `from ${labels[u]}` : [],
    );

  assert.deepEqual(
    copies.map((node) => labels[node]),
    ['<P2> boy', '<P2>', '<P2>'],
  );
  for (const copy of copies)
    assert.deepEqual(around(copy), ['from :ARG0', 'from :ARG0', 'to :name', 'to <stop>']);
  assert.ok(labels.includes('"A (B)"'));
});

test('reads a corpus with its ids, sentences and split', async () => {
  const { collection } = await loadFolder({
    'bank.txt':
      '# A corpus\r\n\r\n# ::id a.1 ::date x\r\n# ::snt Hello , you\r\n(h / hello\r\n  :ARG1 (y / you))\r\n\r\n(b / bye)\r\n',
    'splits/usual.csv': 'id,split\na.1,train\n1,test\n',
  });
  assert.deepEqual(
    [0, 1].map((graph) => new NodeIds(collection.ids).text(graph)),
    ['a.1', '1'],
  );
  assert.deepEqual(labelsOf({ labels: collection.targets[0] }), ['Hello , you', null]);
  assert.deepEqual(
    [[...collection.split], [...collection.graphOfNode]],
    [
      [1, 3],
      [0, 0, 0, 0, 1, 1],
    ],
  );
});

test('says where a graph is malformed', async () => {
  for (const [text, message] of [
    ['(a / b)\n\n(c / d :x (e / f)', /line 3: the graph ends where a role/],
    ['(a / b :x (a / c))', /"a" is given two concepts/],
    ['(a / b :x)', /"\)" stands where a value is due/],
    ['(a / b :x "open)', /where a value is due/],
    ['(a / b))', /follows the graph's last bracket/],
    ['# ::id x\n(a / b)\n# ::id x\n(a / b)', /the id "x" is taken/],
  ]) {
    await refuses(loadFolder({ 'bank.amr': text }), message);
  }
});
