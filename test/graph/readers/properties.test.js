import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { loadDataset } from '../../../dist/graph/dataset.js';
import { arcsOf, folderWith, idsOf, npy, npz, rowsOf } from '../files.js';

const lines = (rows, delimiter = ' ', end = '\n') =>
  rows.map((row) => row.join(delimiter) + end).join('');
const quoted = (text) => `"${text.replaceAll('"', '""')}"`;
const escaped = (text) => text.replace(/[^\w]/gu, (character) => `&#${character.codePointAt(0)};`);
const both = (edges) =>
  edges.flatMap(([u, v, w]) => [
    [u, v, w],
    [v, u, w],
  ]);
const from = (first) => (graph) => graph.ids.map((_, node) => String(first + node));
const given = ({ ids }) => ids;
const integers = (values) => npy('<i4', [values.length], values);

/**
 * For each parser: the files that hold an undirected graph, and the ids that they give its nodes.
 */
const FORMATS = {
  CSV: [
    given,
    ({ ids, edges, delimiter, end }) => {
      const cell = (id) => (/^[^\s",;|#%]+$/.test(id) ? id : quoted(id));
      const rows = edges.map(([u, v, w]) => [cell(ids[u]), cell(ids[v]), w]);
      return { 'edges.csv': lines([['source', 'target', 'weight'], ...rows], delimiter, end) };
    },
  ],
  SNAP: [
    from(0),
    ({ edges, end }) => ({ 'g.txt.gz': gzipSync(`# Graph${end}${lines(edges, '\t', end)}`) }),
  ],
  METIS: [
    from(1),
    ({ ids, edges, end }) => {
      const row = (node) => both(edges).flatMap(([u, v, w]) => (u === node ? [v + 1, w] : []));
      return {
        'g.graph': lines(
          [[ids.length, edges.length, 1], ...ids.map((_, node) => row(node))],
          ' ',
          end,
        ),
      };
    },
  ],
  'Matrix Market': [
    from(1),
    ({ ids, edges, end }) => {
      const banner = ['%%MatrixMarket matrix coordinate real symmetric'];
      const entries = edges.map(([u, v, w]) => [u + 1, v + 1, w]);
      return {
        'g.mtx': lines([banner, [ids.length, ids.length, edges.length], ...entries], ' ', end),
      };
    },
  ],
  GML: [
    given,
    ({ ids, edges, end }) => {
      const id = (node) => `"${escaped(ids[node])}"`;
      const nodes = ids.map((_, node) => [`node [ id ${id(node)} x ${node} ]`]);
      const links = edges.map(([u, v, w]) => [
        `edge [ source ${id(u)} target ${id(v)} weight ${w} ]`,
      ]);
      return { 'g.gml': lines([['graph ['], ...nodes, ...links, [']']], '', end) };
    },
  ],
  GraphML: [
    given,
    ({ ids, edges }) => {
      const id = (node) => `"${escaped(ids[node])}"`;
      const links = edges.map(
        ([u, v, w]) =>
          `<edge source=${id(u)} target=${id(v)}><data key="weight">${w}</data></edge>`,
      );
      return { 'g.graphml': `<graphml><graph>${links.join('\n')}</graph></graphml>` };
    },
  ],
  JSON: [
    given,
    ({ ids, edges }) => {
      const links = edges.map(([u, v, weight]) => ({ source: ids[u], target: ids[v], weight }));
      return {
        'g.json': JSON.stringify({ nodes: ids.map((id, x) => ({ id, x: [x, 1] })), links }),
      };
    },
  ],
  '.npy': [
    from(0),
    ({ edges }) => ({
      'edges.npy': npy('>f8', [edges.length, 3], edges.flat()),
      'features.npy': npy('<i2', [8, 1], [1, 2, 3, 4, 5, 6, 7, 8]),
    }),
  ],
  '.npz': [
    from(0),
    ({ ids, edges }) => ({
      'g.npz': npz({
        format: npy('|S3', [1], Buffer.from('coo')),
        shape: integers([ids.length, ids.length]),
        row: integers(edges.map(([u]) => u)),
        col: integers(edges.map(([, v]) => v)),
        data: npy(
          '<f4',
          [edges.length],
          edges.map(([, , w]) => w),
        ),
      }),
    }),
  ],
  TU: [
    from(1),
    ({ ids, edges }) => ({
      'T_A.txt': lines(
        both(edges).map(([u, v]) => [u + 1, v + 1]),
        ', ',
      ),
      'T_graph_indicator.txt': '1\n'.repeat(ids.length),
      'T_node_labels.txt': lines(ids.map((_, node) => [node % 3])),
    }),
  ],
  OGB: [
    from(0),
    ({ ids, edges }) => ({
      'edge.csv': lines(
        edges.map(([u, v]) => [u, v]),
        ',',
      ),
      'num-node-list.csv': `${ids.length}\n1\n`,
      'num-edge-list.csv': `${edges.length}\n0\n`,
      'graph-label.csv': '0.5\n1\n',
    }),
  ],
};

const awkward = fc.constantFrom(...'ab07.-,;"\'#% \n\\<&é北', '🙂');
const id = fc.oneof(
  fc.string({ unit: awkward, minLength: 1, maxLength: 6 }),
  fc.bigInt(-(2n ** 63n), 2n ** 64n).map(String),
);
const pair = fc.tuple(
  fc.nat(7),
  fc.nat(7),
  fc.integer({ min: 5, max: 99 }).map((n) => n / 4),
);

const graphs = fc.record({
  ids: fc.uniqueArray(id, { minLength: 8, maxLength: 8 }),
  edges: fc.uniqueArray(
    pair.filter(([u, v]) => u > v),
    { selector: ([u, v]) => 8 * u + v, minLength: 4 },
  ),
  delimiter: fc.constantFrom(',', ';', '\t', ' ', '|'),
  end: fc.constantFrom('\n', '\r\n', '\r'),
});

const edits = fc.array(
  fc.record({
    at: fc.nat(),
    remove: fc.constantFrom(0, 1, 1, 7, Number.POSITIVE_INFINITY),
    insert: fc.oneof(
      fc.uint8Array({ maxLength: 1 }),
      fc.constantFrom(...'"\n\r,-[]<#0 ', '9999999999', 'e99'),
    ),
  }),
  { minLength: 1, maxLength: 3 },
);

function edited(content, changes) {
  return changes.reduce((bytes, { at, remove, insert }) => {
    const start = at % (bytes.length + 1);
    return Buffer.concat([
      bytes.subarray(0, start),
      Buffer.from(insert),
      bytes.subarray(start + remove),
    ]);
  }, Buffer.from(content));
}

/** Damage may go unnoticed, but it must give a sound dataset or a refusal, and never a crash. */
async function assertSoundOrRefused(folder, files, pick, changes) {
  const names = Object.keys(files);
  for (const name of names) {
    const damaged = name === names[pick % names.length];
    writeFileSync(join(folder, name), damaged ? edited(files[name], changes) : files[name]);
  }

  const dataset = await loadDataset({ graph: folder }).catch((error) => {
    if (error.code !== 'bad-input') throw error;
  });
  if (!dataset) return;

  const { graph, features } = dataset;
  assert.equal(new Set(idsOf(dataset)).size, graph.nodes);
  assert.ok(graph.targets.every((target) => target >= 0 && target < graph.nodes));
  assert.ok(graph.weights?.every((weight) => weight >= 0 && Number.isFinite(weight)) ?? true);
  assert.equal(features?.rows ?? graph.nodes, graph.nodes);
  assert.ok(features?.values?.every(Number.isFinite) ?? true);
}

const RUNS = Number(process.env.HALOGRAPH_PROPERTY_RUNS ?? 25);
const check = (property, runs) => fc.assert(property, { seed: 10, numRuns: runs });

for (const [format, [namesOf, write]] of Object.entries(FORMATS)) {
  test(`reads back any graph that is written as ${format}`, () => {
    const property = fc.asyncProperty(graphs, async (graph) => {
      const dataset = await loadDataset({ graph: folderWith(write(graph)), undirected: true });
      const names = namesOf(graph);
      const weight = (w) => (format === 'TU' || format === 'OGB' ? '' : `:${w}`);
      const arcs = both(graph.edges).map(([u, v, w]) => `${names[u]}>${names[v]}${weight(w)}`);
      assert.deepEqual(arcsOf(dataset), arcs.sort());
    });
    return check(property, RUNS);
  });

  test(`survives any damage to ${format}`, () => {
    const folder = folderWith();
    const property = fc.asyncProperty(graphs, fc.nat(), edits, (graph, pick, changes) =>
      assertSoundOrRefused(folder, write(graph), pick, changes),
    );
    return check(property, 3 * RUNS);
  });
}

function tablesOf({ ids, delimiter, end }) {
  const table = (name, value) => {
    const rows = ids.map((each, node) => [quoted(each), value(node)]).reverse();
    return lines([['node', name], ...rows], delimiter, end);
  };
  return {
    'edges.csv': lines([['source', 'target'], ids.slice(0, 2).map(quoted)], ','),
    'features.csv': table('x', (node) => node / 2),
    'labels.csv': table('label', (node) => `class${node}`),
    'split.csv': table('split', (node) => (node % 2 ? 'test' : 'train')),
  };
}

test('reads back the features, labels and split of any ids', () => {
  const property = fc.asyncProperty(graphs, async (graph) => {
    const { ids, features, labels, split } = await loadDataset({
      graph: folderWith(tablesOf(graph)),
    });
    graph.ids.forEach((each, i) => {
      const node = ids.find(each);
      const found = [rowsOf(features)[node][0], labels.names[labels.values[node]], split[node]];
      assert.deepEqual(found, [i / 2, `class${i}`, i % 2 ? 3 : 1]);
    });
  });
  return check(property, RUNS);
});

test('survives any damage to tables of nodes', () => {
  const folder = folderWith();
  const property = fc.asyncProperty(graphs, fc.nat(), edits, (graph, pick, changes) =>
    assertSoundOrRefused(folder, tablesOf(graph), pick, changes),
  );
  return check(property, 3 * RUNS);
});
