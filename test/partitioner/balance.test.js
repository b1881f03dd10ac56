import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { partitionGraph } from '../../dist/partitioner/partition.js';
import { PRESET_NAMES } from '../../dist/partitioner/presets.js';
import { anyGraph, graphOf, grid, planted, range, totalsByPart } from './graphs.js';

const path = (nodes) =>
  graphOf(
    nodes,
    range(nodes - 1).map((node) => [node, node + 1]),
  );

/** The weight of the heaviest part in the best of all assignments. */
function lightestPossible(weights, totals) {
  if (weights.length === 0) return Math.max(...totals);
  const [weight, ...rest] = weights;
  return Math.min(
    ...totals.map((total, part) => lightestPossible(rest, totals.with(part, total + weight))),
  );
}

test('uneven node weights are balanced whenever trying every assignment can balance them', () => {
  let feasible = 0;
  const check = (nodeWeights, parts) => {
    const total = nodeWeights.reduce((subtotal, weight) => subtotal + weight);
    const limit = Math.max(Math.ceil(total / parts), (1.03 * total) / parts);
    const { partOf } = partitionGraph(path(nodeWeights.length), { parts, nodeWeights });
    if (lightestPossible(nodeWeights, new Array(parts).fill(0)) > limit) return;

    feasible++;
    assert.ok(Math.max(...totalsByPart(partOf, parts, (node) => nodeWeights[node])) <= limit);
  };
  const weights = fc.array(fc.integer({ min: 0, max: 60 }), { minLength: 5, maxLength: 9 });
  fc.assert(fc.property(weights, fc.integer({ min: 2, max: 3 }), check), { seed: 1, numRuns: 200 });
  assert.ok(feasible > 50);
});

test('every preset and objective meets a limit of zero imbalance and leaves no part empty', () => {
  const check = (graph, draw, preset, objective) => {
    const parts = 1 + (draw % graph.nodes);
    const { partOf } = partitionGraph(graph, { parts, preset, objective, imbalance: 0 });
    const sizes = totalsByPart(partOf, parts);
    assert.equal(Math.max(...sizes), Math.ceil(graph.nodes / parts));
    assert.ok(Math.min(...sizes) > 0);
  };
  const choices = [fc.constantFrom(...PRESET_NAMES), fc.constantFrom('cut', 'volume')];
  fc.assert(fc.property(anyGraph, fc.nat(12), ...choices, check), { seed: 2, numRuns: 80 });
});

test('a node heavier than a part gets one to itself, and the excess is reported', () => {
  const nodeWeights = range(400).map((node) => (node === 210 ? 601 : 1));
  const { partOf, quality } = partitionGraph(grid(20), { parts: 4, nodeWeights });
  assert.equal(quality.partSizes[partOf[210]], 1);
  assert.equal(quality.imbalance, 601 / 250 - 1);
});

test('fractional node weights are balanced', () => {
  const nodeWeights = range(2500).map((node) => 1e-3 / (1 + (node % 50)));
  const { partOf } = partitionGraph(grid(50), { parts: 5, nodeWeights });
  const totals = totalsByPart(partOf, 5, (node) => nodeWeights[node]);
  assert.ok(Math.max(...totals) <= (1.03 * totals.reduce((all, total) => all + total)) / 5);
});

test('parts follow unequal shares', () => {
  const shares = [1, 6, 2, 0.5, 0.5];
  for (const graph of [grid(60), planted(3600, 36)]) {
    const { partOf } = partitionGraph(graph, { parts: 5, shares });
    for (const [part, size] of totalsByPart(partOf, 5).entries()) {
      assert.ok(size <= 1.03 * 360 * shares[part], `part ${part} has ${size}`);
    }
  }
});

test('a second weight is balanced along with the first', () => {
  const secondWeights = range(2500).map((node) => (node < 500 ? 10 : 1));
  const { partOf } = partitionGraph(grid(50), { parts: 4, secondWeights });
  assert.ok(Math.max(...totalsByPart(partOf, 4)) <= (1.03 * 2500) / 4);
  assert.ok(
    Math.max(...totalsByPart(partOf, 4, (node) => secondWeights[node])) <= (1.03 * 7000) / 4,
  );
});

test('the cut goes through the light edges of a ring, at any scale of weights', () => {
  for (const scale of [1e-20, 1, 1e20]) {
    const edges = range(200).map((node) => [
      node,
      (node + 1) % 200,
      node % 50 === 7 ? scale : 9 * scale,
    ]);
    const { quality } = partitionGraph(graphOf(200, edges), { parts: 4 });
    assert.equal(quality.edgeCut, 4 * Math.fround(scale));
  }
});
