import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { LAYOUT_EFFORTS, layoutEffort, planLayout } from '../../dist/partitioner/layout.js';
import { anyGraph, graphOf, grid, listArcs, planted, range, totalsByPart } from './graphs.js';

const SHORT = 1;
const LONG = 1e6;

test('every graph, part count and job length gets a valid layout', () => {
  const check = (graph, parts, traffic) => {
    const { partOf, order } = planLayout(graph, { parts, seed: 0, traffic });
    assert.equal(partOf.length, graph.nodes);
    assert.ok(partOf.every((part) => part >= 0 && part < parts));
    if (order) assert.deepEqual([...order.toSorted()], range(graph.nodes));
  };
  const traffic = fc.constantFrom(SHORT, 2000, LONG);
  const parts = fc.integer({ min: 1, max: 12 });
  fc.assert(fc.property(anyGraph, parts, traffic, check), { seed: 1, numRuns: 150 });
});

test('a short job on one worker never reads an arc', () => {
  const graph = {
    ...grid(200),
    targets: new Proxy({}, { get: () => assert.fail('an arc was read') }),
  };
  const { strategy, order } = planLayout(graph, { parts: 1, seed: 0, traffic: 384 });
  assert.deepEqual([strategy, order], ['whole', undefined]);
});

test('nodes and arcs are both balanced when one end of the graph is far denser', () => {
  const edges = range(6000).flatMap((node) =>
    range(node < 1500 ? 12 : 1).map((step) => [node, (node + step + 1) % 6000]),
  );
  const graph = graphOf(6000, edges);
  const degreeOf = (node) => graph.offsets[node + 1] - graph.offsets[node];
  const shares = [1, 1, 2, 4];

  for (const traffic of [SHORT, LONG]) {
    const { partOf } = planLayout(graph, { parts: 4, seed: 0, traffic, shares });
    const nodes = totalsByPart(partOf, 4);
    const arcs = totalsByPart(partOf, 4, degreeOf);
    for (const [part, share] of shares.entries()) {
      assert.ok(nodes[part] <= (1.03 * 6000 * share) / 8, `nodes ${nodes}`);
      assert.ok(arcs[part] <= (1.03 * graph.targets.length * share) / 8, `arcs ${arcs}`);
    }
  }
});

test('a long job gets a far smaller halo than a short one', () => {
  const graph = planted(8000, 16);
  const [short, long] = [SHORT, LONG].map((traffic) =>
    planLayout(graph, { parts: 4, seed: 0, traffic }),
  );
  assert.deepEqual([short.strategy, long.strategy], ['blocks', 'multilevel']);
  assert.ok(long.quality.haloRows < short.quality.haloRows / 4);
});

test('a long job on one worker gets its rows grouped by community', () => {
  const graph = planted(40_000, 100);
  const { order } = planLayout(graph, { parts: 1, seed: 0, traffic: LONG });
  const rowOf = new Int32Array(graph.nodes);
  for (const [row, node] of order.entries()) rowOf[node] = row;

  const arcs = listArcs(graph);
  const near = arcs.filter(([source, target]) => Math.abs(rowOf[source] - rowOf[target]) < 1000);
  assert.ok(near.length > 0.85 * arcs.length, `${near.length / arcs.length}`);
});

test('effort never falls as a job grows longer', () => {
  for (const parts of [1, 2, 8]) {
    const ranks = range(8).map((power) =>
      LAYOUT_EFFORTS.indexOf(layoutEffort({ nodes: 1e6, arcs: 2e7 }, parts, 10 ** power)),
    );
    assert.deepEqual(ranks, ranks.toSorted());
    assert.ok(ranks[0] < ranks[7]);
  }
});
