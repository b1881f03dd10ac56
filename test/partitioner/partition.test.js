import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { partitionGraph } from '../../dist/partitioner/partition.js';
import { anyGraph, graphOf, grid, listArcs, planted, range, star, totalsByPart } from './graphs.js';

function assertBalanced({ partOf }, parts, imbalance = 0.03) {
  const due = partOf.length / parts;
  const sizes = totalsByPart(partOf, parts);
  assert.equal(sizes.length, parts);
  assert.ok(Math.max(...sizes) <= Math.max(Math.ceil(due), due * (1 + imbalance)), `${sizes}`);
}

test('any small graph gets a balanced partition whose cut is as reported', () => {
  const check = (graph, draw, seed) => {
    const parts = 1 + (draw % graph.nodes);
    const result = partitionGraph(graph, { parts, seed });
    const cutPairs = listArcs(graph)
      .filter(([source, target]) => result.partOf[source] !== result.partOf[target])
      .map(([source, target]) => `${Math.min(source, target)} ${Math.max(source, target)}`);

    assertBalanced(result, parts);
    assert.equal(result.quality.edgeCut, new Set(cutPairs).size);
    assert.deepEqual(result.quality.partSizes, totalsByPart(result.partOf, parts));
  };
  fc.assert(fc.property(anyGraph, fc.nat(40), fc.nat(), check), { seed: 1, numRuns: 150 });
});

test('a grid is cut within 20% of straight lines', () => {
  for (const [parts, lines] of [
    [2, 1],
    [4, 2],
    [16, 6],
  ]) {
    const result = partitionGraph(grid(100), { parts });
    assertBalanced(result, parts);
    assert.ok(result.quality.edgeCut <= 1.2 * lines * 100, `${result.quality.edgeCut}`);
  }
});

test('planted communities are cut no worse than along their borders', () => {
  const graph = planted(8000, 8);
  const crossing = listArcs(graph).filter(([source, target]) => source % 8 !== target % 8);
  const result = partitionGraph(graph, { parts: 8 });
  assertBalanced(result, 8);
  assert.ok(result.quality.edgeCut <= crossing.length / 2);
});

test('a star keeps as many leaves with its hub as balance allows', () => {
  const result = partitionGraph(star(20_000), { parts: 4 });
  assertBalanced(result, 4);
  assert.equal(result.quality.edgeCut, 20_000 - 5150);
});

test('thousands of components and isolated nodes are spread without a cut', () => {
  const paths = range(4000).flatMap((path) => [
    [3 * path, 3 * path + 1],
    [3 * path + 1, 3 * path + 2],
  ]);
  const result = partitionGraph(graphOf(15_000, paths), { parts: 7 });
  assertBalanced(result, 7);
  assert.equal(result.quality.edgeCut, 0);
});

test('one seed gives one result, and another seed another', () => {
  const graph = planted(3000, 30);
  const [first, again, other] = [5, 5, 6].map((seed) => partitionGraph(graph, { parts: 4, seed }));
  assert.deepEqual(first, again);
  assert.notDeepEqual(first.partOf, other.partOf);
});

test('bad options are refused with the remedy', () => {
  const cases = [
    [{ parts: 0 }, /at least 1/],
    [{ parts: 2.5 }, /whole number/],
    [{ parts: 5 }, /4 nodes into 5 parts. Ask for at most 4/],
    [{ parts: 2, seed: 0.5 }, /seed is 0.5/],
    [{ parts: 2, imbalance: -1 }, /0.03 for 3%/],
    [{ parts: 2, preset: 'best' }, /fast, default, strong/],
    [{ parts: 2, objective: 'speed' }, /cut, volume/],
    [{ parts: 2, shares: [1] }, /1 shares for 2 parts/],
    [{ parts: 2, shares: [1, 0] }, /share of part 1 is 0/],
    [{ parts: 2, nodeWeights: [1] }, /1 node weights for 4 nodes/],
    [{ parts: 2, nodeWeights: [1, Number.NaN, 1, 1] }, /index 1 is NaN/],
  ];
  for (const [options, message] of cases) {
    assert.throws(() => partitionGraph(grid(2), options), { code: 'bad-input', message });
  }
});
