import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { mirror } from '../../dist/graph/build.js';
import { Clustering } from '../../dist/partitioner/coarsening/clustering.js';
import { contract } from '../../dist/partitioner/coarsening/contract.js';
import { growQuads } from '../../dist/partitioner/coarsening/quads.js';
import { partitionGraph } from '../../dist/partitioner/partition.js';
import { weigh } from '../../dist/partitioner/weighted-graph.js';
import { anyGraph, grid, listArcs, range, totalsByPart } from './graphs.js';

const weighed = (graph, arcWeights) =>
  weigh(graph, arcWeights, new Int32Array(graph.nodes).fill(1));

/** The total weight from each label to each other one. */
function weightsBetween(graph, labelOf) {
  const totals = {};
  for (const [arc, [source, target]] of listArcs(graph).entries()) {
    if (labelOf[source] === labelOf[target]) continue;
    const pair = `${labelOf[source]} ${labelOf[target]}`;
    totals[pair] = (totals[pair] ?? 0) + graph.arcWeights[arc & graph.arcMask];
  }
  return totals;
}

test('contraction keeps the weight between every two clusters, in one arc', () => {
  const check = (input, labels, unit) => {
    const graph = mirror(input);
    const fine = weighed(graph, unit ? undefined : graph.targets.map((_, arc) => 1 + (arc % 7)));
    const clusterOf = Int32Array.from(range(graph.nodes), (node) => labels[node] % graph.nodes);
    const coarse = contract(fine, clusterOf);

    const expected = weightsBetween(fine, clusterOf);
    assert.deepEqual(weightsBetween(coarse, range(coarse.nodes)), expected);
    assert.equal(coarse.offsets[coarse.nodes], Object.keys(expected).length);
  };
  const labels = fc.array(fc.nat(200), { minLength: 120, maxLength: 120 });
  fc.assert(fc.property(anyGraph, labels, fc.boolean(), check), { seed: 1, numRuns: 60 });
});

test('quads turn a grid into the grid of half its side', () => {
  const clustering = new Clustering(weighed(grid(20)), 6, 6);
  growQuads(clustering);
  const coarse = contract(clustering.graph, clustering.clusterOf);
  const doubled = weighed(grid(10), new Int32Array(360).fill(2));
  assert.deepEqual(weightsBetween(coarse, range(100)), weightsBetween(doubled, range(100)));
});

test('quads respect the weight limit and the parts of any graph', () => {
  const check = (input, limit) => {
    const partOf = Int32Array.from(range(input.nodes), (node) => node % 2);
    const clustering = new Clustering(weighed(mirror(input)), limit, limit, partOf);
    growQuads(clustering);
    assert.ok(Math.max(...totalsByPart(clustering.clusterOf, input.nodes)) <= limit);
    assert.ok(clustering.clusterOf.every((label, node) => partOf[label] === partOf[node]));
  };
  fc.assert(fc.property(anyGraph, fc.integer({ min: 1, max: 6 }), check), { seed: 2, numRuns: 60 });
});

test('a grid large enough for quads is cut within 20% of straight lines', () => {
  const { quality } = partitionGraph(grid(260), { parts: 4 });
  assert.ok(quality.edgeCut <= 1.2 * 2 * 260, `${quality.edgeCut}`);
  assert.ok(quality.imbalance <= 0.03);
});
