import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { mirror } from '../../dist/graph/build.js';
import { contract } from '../../dist/partitioner/coarsening/contract.js';
import { isMesh } from '../../dist/partitioner/coarsening/structure.js';
import { PRESETS } from '../../dist/partitioner/presets.js';
import { RandomStream } from '../../dist/partitioner/random-stream.js';
import { Assignment } from '../../dist/partitioner/refinement/assignment.js';
import { LocalSearch } from '../../dist/partitioner/refinement/local-search.js';
import { VolumeRater } from '../../dist/partitioner/refinement/volume.js';
import { weigh } from '../../dist/partitioner/weighted-graph.js';
import { anyGraph, graphOf, grid, listArcs, range, star } from './graphs.js';

const PARTS = 4;

const cutArcs = (graph, partOf) =>
  listArcs(graph).filter(([source, target]) => partOf[source] !== partOf[target]);
const cutOf = (graph, partOf) => cutArcs(graph, partOf).length / 2;
const haloOf = (graph, partOf) =>
  new Set(cutArcs(graph, partOf).map(([source, target]) => `${source} ${partOf[target]}`)).size;

/** Calls `check(graph, weighted, partOf)` on random partitions of random graphs. */
function forAnyPartition(check) {
  const property = fc.property(anyGraph.map(mirror), fc.nat(), (graph, seed) => {
    const random = new RandomStream(seed);
    const partOf = Int32Array.from(range(graph.nodes), () => random.below(PARTS));
    check(graph, weigh(graph, undefined, new Int32Array(graph.nodes).fill(1)), partOf);
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
}

function loaded(weighted, partOf) {
  const limits = new Int32Array(PARTS).fill(Math.ceil(0.4 * weighted.nodes));
  const assignment = new Assignment(weighted, PARTS);
  assignment.load(weighted, partOf, { weights: limits, loads: limits });
  return assignment;
}

for (const [objective, measure, raterOf] of [
  ['cut', cutOf, (assignment) => assignment],
  ['halo', haloOf, (assignment) => new VolumeRater(assignment, 10)],
]) {
  test(`local search lowers the ${objective} by exactly the gain that it claims`, () => {
    let total = 0;
    forAnyPartition((graph, weighted, partOf) => {
      const before = measure(graph, partOf);
      const assignment = loaded(weighted, partOf);
      const search = new LocalSearch(assignment, new RandomStream(0));
      const gain = search.refine(raterOf(assignment), PRESETS.strong.mesh);

      assert.equal(gain, before - measure(graph, partOf));
      assert.equal(assignment.cutWeight(), 2 * cutOf(graph, partOf));
      assert.equal(assignment.haloRows(), haloOf(graph, partOf));
      total += gain;
    });
    assert.ok(total > 1000);
  });
}

test('contraction keeps every node weight, and the weight of the arcs between clusters', () => {
  forAnyPartition((graph, weighted, partOf) => {
    const clusterOf = partOf.map((part) => partOf.indexOf(part));
    const coarse = contract(weighted, clusterOf);

    const between = listArcs({ ...coarse, weights: coarse.arcWeights });
    for (const [from, to, weight] of between) {
      const merged = listArcs(graph).filter(
        ([u, v]) => clusterOf[u] === from && clusterOf[v] === to,
      );
      assert.equal(weight, merged.length);
    }
    assert.equal(
      between.reduce((total, arc) => total + arc[2], 0),
      2 * cutOf(graph, partOf),
    );
    assert.deepEqual(
      [...coarse.weights],
      range(coarse.nodes).map((cluster) => clusterOf.filter((own) => own === cluster).length),
    );
  });
});

test('a grid is a mesh; a star and a random graph of even degrees are not', () => {
  const random = new RandomStream(1);
  const edges = range(100_000).map((edge) => [edge % 20_000, random.below(20_000)]);
  assert.deepEqual([grid(150), star(100), graphOf(20_000, edges)].map(isMesh), [
    true,
    false,
    false,
  ]);
});
