import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { gzipSync } from 'node:zlib';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { loadDataset } from '../../../dist/graph/dataset.js';
import {
  arcsOf,
  assertNote,
  compressed,
  fileWith,
  folderWith,
  idsOf,
  labelsOf,
  loadFile,
  npy,
  npz,
  refuses,
  rowsOf,
} from '../files.js';

/** Without an extension, so that the content must decide. */
const load = (content, options) => loadFile('graph', content, options);
const matrix = (kind, body) => load(`%%MatrixMarket matrix ${kind}\n% a comment\n${body}`);
const parquet = (...columnData) => Buffer.from(parquetWriteBuffer({ columnData, rowGroupSize: 2 }));
const BIG = '9007199254740993';

test('reads each kind of Matrix Market file', async () => {
  const general = await matrix('coordinate pattern general', '3 3 1\n2 1\n');
  assert.deepEqual([idsOf(general), arcsOf(general)], [['1', '2', '3'], ['2>1']]);

  const cases = [
    ['coordinate real symmetric', '2 2 2\n1 1 .5\n2 1 2e0\n', ['1>1:0.5', '1>2:2', '2>1:2']],
    ['coordinate complex hermitian', '2 2 1\n2 1 3 -4\n', ['1>2:5', '2>1:5']],
    ['coordinate pattern general', '1 2 1\n1 2\n', ['1>3', '3>1']],
    ['array real general', '2 2\n0\n7\n0\n8\n', ['2>1:7', '2>2:8']],
    ['array integer symmetric', '2 2\n0\n7\n8\n', ['1>2:7', '2>1:7', '2>2:8']],
    ['array real skew-symmetric', '3 3\n0\n0\n9\n', ['2>3:9', '3>2:9']],
  ];
  for (const [kind, body, arcs] of cases) assert.deepEqual(arcsOf(await matrix(kind, body)), arcs);

  const signed = await matrix('coordinate integer general', '2 2 1\n1 2 -3\n');
  assert.deepEqual(arcsOf(signed), ['1>2:3']);
  assertNote(signed, /1 negative or complex value; an edge weighs its magnitude/);
});

test('takes features and labels from the attributes of GML, GraphML and JSON', async () => {
  const gml = `Creator "x" # a comment
    graph [ node [ id 1 label "R&amp;D &#233;" size 2 class "a" graphics [ x 1 ] ]
    node [ id 2 label "b" size 4 class "b" ] node [ id ${BIG} label "c" size 9 class "a" ]
    edge [ source 1 target 2 value 2.5 ] ]`;
  const graphml = `<?xml version="1.0"?><graphml xmlns="http://graphml.graphdrawing.org/xmlns">
    <key id="s" for="node" attr.name="size"><default>9</default></key>
    <key id="c" for="node" attr.name="class"/><key id="w" for="edge" attr.name="weight"/>
    <graph edgedefault="undirected"><edge source="1" target="2"><data key="w">2.5</data></edge>
    <node id="1"><data key="s">2</data><data key="c"><![CDATA[a]]></data></node>
    <node id="2"><data key="s">4</data><data key="c">b</data><data key="y"><y:Shape/></data></node>
    <node id="${BIG}"><data key="c">a</data></node></graph></graphml>`;
  const nodeLink = `{"directed": false, "graph": {"name": "x"}, "nodes": [
    {"id": 1, "size": 2, "class": "a"}, {"id": 2, "size": 4, "class": "b"},
    {"id": ${BIG}, "size": 9, "class": "a"}], "links": [{"source": 1, "target": 2, "weight": 2.5}]}`;
  const graphology = JSON.stringify({
    edges: [{ key: 'e', source: '1', target: '2', attributes: { weight: 2.5 } }],
    nodes: [
      ['1', 2, 'a'],
      ['2', 4, 'b'],
      [BIG, 9, 'a'],
    ].map(([key, size, kind]) => ({ key, attributes: { size, class: kind } })),
    options: { type: 'undirected' },
  });

  for (const text of [gml, graphml, nodeLink, graphology]) {
    for (const content of [text, gzipSync(Buffer.from(`\ufeff${text}`, 'utf16le'))]) {
      const dataset = await load(content);
      assert.deepEqual(idsOf(dataset), ['1', '2', BIG]);
      assert.deepEqual(arcsOf(dataset), ['1>2:2.5', '2>1:2.5']);
      assert.deepEqual(rowsOf(dataset.features), [[2], [4], [9]]);
      assert.deepEqual(labelsOf(dataset), ['a', 'b', 'a']);
    }
  }
  assert.deepEqual(idsOf(await load(gml, { idColumn: 'label' })), ['R&D é', 'b', 'c']);
});

test('reads a graph whose edges differ in direction', async () => {
  const graphml = `<graphml><graph edgedefault="directed"><edge source="a" target="b"/>
    <edge source="b" target="c" directed="false"/></graph></graphml>`;
  const json = `{"options": {"type": "mixed"}, "edges": [{"source": "a", "target": "b"},
    {"source": "b", "target": "c", "undirected": true}]}`;
  for (const text of [graphml, json])
    assert.deepEqual(arcsOf(await load(text)), ['a>b', 'b>c', 'c>b']);
});

test('follows the links of D3 by position where nodes have no id', async () => {
  const text = '{"nodes": [{"name": "x"}, {"name": "y"}], "links": [{"source": 1, "target": 0}]}';
  assert.deepEqual(arcsOf(await load(text, { idColumn: 'name' })), ['y>x']);
});

test('reads the exports of Neo4j and Gephi, and keeps the sides of KONECT apart', async () => {
  const neo4j = await load(
    '_id,_labels,age,_start,_end,_type\n7,:A,3,,,\n8,:A,4,,,\n9,:B,5,,,\n,,,7,8,T\n',
  );
  assert.deepEqual([arcsOf(neo4j), labelsOf(neo4j)], [['7>8'], [':A', ':A', ':B']]);

  const nodes = 'Id,Label\na,Ann\nb,Bob\nc,Cy\n';
  const folder = folderWith({ 'x-nodes.csv': nodes, 'x-edges.csv': 'Source,Target\na,b\n' });
  for (const graph of [folder, join(folder, 'x-nodes.csv')]) {
    assert.deepEqual(idsOf(await loadDataset({ graph })), ['a', 'b', 'c']);
  }
  await refuses(load(nodes), /looks like a table of nodes.*--node-table/);
  assert.deepEqual(arcsOf(await load('% bip\n1 1\n')), ['left:1>right:1', 'right:1>left:1']);
});

test('reads edges, features and labels from Parquet', async () => {
  const edges = parquet(
    { name: 'time', data: [5, 6, 7] },
    { name: 'dst', data: [2n, BigInt(BIG), 1n] },
    { name: 'src', data: [1n, 2n, BigInt(BIG)] },
  );
  const table = fileWith(
    'table',
    parquet(
      { name: 'x', data: [3, null, 1], type: 'DOUBLE' },
      { name: 'node', data: [BIG, '2', '1'] },
      { name: 'town', data: ['b', 'a', 'b'] },
      { name: 'label', data: [7, 8, null], type: 'INT32' },
    ),
  );
  const dataset = await load(edges, { features: table, labels: table });

  assert.deepEqual(arcsOf(dataset), ['1>2', `2>${BIG}`, `${BIG}>1`]);
  assert.deepEqual(rowsOf(dataset.features), [
    [1, 0, 1],
    [2, 1, 0],
    [3, 0, 1],
  ]);
  assert.deepEqual(labelsOf(dataset), [null, '8', '7']);
});

test('reads edge indexes and adjacency matrices from NumPy', async () => {
  const arcs = ['0>1', '1>2', '2>3', '3>0'];
  const files = [
    npy('<i8', [2, 4], [0, 1, 2, 3, 1, 2, 3, 0]),
    npy('>u2', [2, 4], [0, 1, 1, 2, 2, 3, 3, 0], true),
    npy('<f8', [4, 2], [0, 1, 1, 2, 2, 3, 3, 0]),
    npy('|b1', [4, 4], [0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 1, 0, 0, 0]),
    npz(compressed('csc', [4, 4], [0, 1, 2, 3, 4], [3, 0, 1, 2], [1, 1, 1, 1])),
    npz({ edge_index: npy('<i4', [4, 2], [0, 1, 1, 2, 2, 3, 3, 0]) }),
  ];
  for (const file of files) assert.deepEqual(arcsOf(await load(file)), arcs);
  assert.deepEqual(arcsOf(await load(npy('<i8', [1, 3], [BIG, 4, 2]))), [`${BIG}>4:2`]);
});

test('skips the pickled members of a gnn-benchmark archive', async () => {
  const members = (prefix, ...matrix) =>
    Object.entries(compressed('csr', ...matrix)).map(([name, bytes]) => [prefix + name, bytes]);
  const pickled = npy('|O', [2], Buffer.from('not to be run'));

  const dataset = await load(
    npz(
      Object.fromEntries([
        ...members('adj_', [2, 2], [0, 1, 1], [1], [3]),
        ...members('attr_', [2, 3], [0, 0, 1], [2], [5]),
        ['labels', pickled],
        ['metadata', pickled],
      ]),
    ),
  );
  assert.deepEqual(
    [arcsOf(dataset), rowsOf(dataset.features)],
    [
      ['0>1:3'],
      [
        [0, 0, 0],
        [0, 0, 5],
      ],
    ],
  );
  assertNote(dataset, /"labels" is pickled and was skipped/);
});

test('names the place of a fault in each format', async () => {
  const banner = '%%MatrixMarket matrix coordinate real general\n';
  const ends = [
    { name: 'source', data: [1, 2, null] },
    { name: 'target', data: [2, 3, 4] },
  ];
  const cases = [
    [`${banner}2 2 2\n1 2 1\n`, /truncated: it has 1 of 2 entries/],
    [`${banner}2 2 1\n1 3 1\n`, /line 3: "3" is not an index from 1 to 2/],
    [`${banner}2 2 1\n1 2 nan\n`, /line 3: weight "nan" is not a number/],
    ['graph [\n node [ id 1 ]\n', /line 3: the file is truncated/],
    ['graph [\n node [ id 1 ]\n node [ id 1 ] ]', /line 3: node "1" is listed twice/],
    ['graph [\r edge [ source 1 ] ]', /line 2: the edge has no target/],
    ['graph [ edge [ source 1 target 2 weight -1 ] ]', /line 1: weight "-1" is negative/],
    ['<graphml><graph>\n<node id="a">', /line 2: the XML is truncated or malformed/],
    ['<?xml version="1.0"?><gexf/>', /"gexf", not GraphML/],
    ['{"nodes": [], "links": [{"source": 1', /byte \d+: the JSON is truncated/],
    ['{"links": [{"source": 1}]}', /links\[0\]: the edge has no target/],
    ['{"nodes": [{"id": 1}], "adjacency": [[]]}', /no list called "links"/],
    ['*Vertices 2\n1 "a"\n2 "b"\n*Edges\n1 2\n', /Pajek/],
    [parquet(...ends), /row 2: "" is not a node id/],
    [parquet(...ends).subarray(0, -20), /truncated or damaged Parquet/],
    [npy('<f4', [1, 2], [0.5, 1]), /edge 0: "0.5" is not a node id/],
    [npy('<i4', [4], [0, 1, 2, 3]), /has shape \(4\)/],
  ];
  for (const [content, message] of cases) await refuses(load(content), message);
});
