import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { buildGraph, mirror, transpose } from '../../dist/graph/build.js';
import { uniform } from '../../dist/graph/random.js';

const toEdgeList = (nodes, triples, weighted) => ({
  nodes,
  sources: Int32Array.from(triples, ([source]) => source),
  targets: Int32Array.from(triples, ([, target]) => target),
  weights: weighted ? Float32Array.from(triples, ([, , weight]) => weight) : undefined,
});

function triplesOf({ nodes, offsets, targets, weights }) {
  const triples = [];
  for (let node = 0; node < nodes; node++) {
    for (let arc = offsets[node]; arc < offsets[node + 1]; arc++) {
      triples.push([node, targets[arc], weights?.[arc] ?? 1]);
    }
  }
  assert.equal(triples.length, targets.length);
  return triples;
}

/** The same rules, by a map of pairs and a comparison sort. */
function reference(triples, weighted, directed) {
  const arcs = new Map();
  for (const [source, target, weight] of triples) {
    const key = `${source} ${target}`;
    arcs.set(key, [source, target, weighted ? (arcs.get(key)?.[2] ?? 0) + weight : 1]);
  }
  for (const [source, target, weight] of directed ? [] : [...arcs.values()]) {
    const key = `${target} ${source}`;
    arcs.set(key, [target, source, Math.max(arcs.get(key)?.[2] ?? 0, weight)]);
  }
  return [...arcs.values()].sort((a, b) => a[0] - b[0] || a[1] - b[1]);
}

function check(nodes, triples, weighted) {
  const edges = toEdgeList(nodes, triples, weighted);
  const graph = buildGraph(edges, { directed: true });
  const undirected = reference(triples, weighted, false);
  const reversed = triples.map(([source, target, weight]) => [target, source, weight]);

  assert.deepEqual(triplesOf(graph), reference(triples, weighted, true));
  assert.deepEqual(triplesOf(buildGraph(edges, { directed: false })), undirected);
  assert.deepEqual(triplesOf(mirror(graph)), undirected);
  assert.deepEqual(triplesOf(transpose(graph)), reference(reversed, weighted, true));
}

test('builds, mirrors and transposes small graphs as a map of pairs does', () => {
  const graphs = fc.integer({ min: 1, max: 40 }).chain((nodes) => {
    const node = fc.nat(nodes - 1);
    const triples = fc.array(fc.tuple(node, node, fc.nat(9)), { maxLength: 200, size: 'max' });
    return fc.tuple(fc.constant(nodes), triples, fc.boolean());
  });
  fc.assert(
    fc.property(graphs, (graph) => check(...graph)),
    { seed: 1, numRuns: 100 },
  );
});

test('sorts keys that use all 32 bits, across many buckets and with a hub', () => {
  const nodes = 300_000;
  const draw = (edge, column) => Math.floor(uniform(1, edge, column) * nodes);
  const triples = Array.from({ length: 6000 }, (_, edge) => [
    edge % 3 === 0 ? nodes - 1 : draw(edge, 0),
    draw(edge, 1),
    edge % 5,
  ]);
  check(nodes, triples, true);
});

test('builds a graph without nodes or edges', () => {
  check(0, [], false);
  check(3, [], true);
});

test('refuses an end that is not a node, and weights that overflow', () => {
  const build = (triples) => () => buildGraph(toEdgeList(2, triples, true), { directed: true });
  assert.throws(build([[0, 2, 1]]), { code: 'bad-input' });
  assert.throws(build(Array(5).fill([-1, 0, 1])), { code: 'bad-input' });
  assert.throws(build(Array(2).fill([0, 1, 3e38])), /Scale the weights/);
});
