import assert from 'node:assert/strict';
import { test } from 'node:test';
import { louvainCommunities } from '../../dist/graph/measures/communities.js';
import { orbitCounts } from '../../dist/graph/measures/orbits.js';
import {
  discrepancy,
  edgeOverlap,
  powerLawExponent,
  profileOf,
} from '../../dist/graph/measures/statistics.js';
import { uniform } from '../../dist/graph/random.js';
import { adjacencyMatrix, assertClose, multiply, range, sum, toRows } from '../support/matrices.js';
import { graphOf } from '../support/sample-graphs.js';

const pairsOf = (nodes) => range(nodes).flatMap((v) => range(v).map((u) => [u, v]));
const random = graphOf(
  14,
  pairsOf(14).filter(([u, v]) => uniform(3, u, v) < 0.35),
);
const a = adjacencyMatrix(random);
const closedWalks = multiply(multiply(a, a), a).map((row, i) => row[i]);

test('each node of K4 is in three edges, three triangles and one clique', () => {
  for (const row of toRows(orbitCounts(graphOf(4, pairsOf(4))), 15)) {
    assert.deepEqual(row, [3, 0, 0, 3, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1]);
  }
});

test('orbit counts satisfy the identities that tie them to degrees and walks', () => {
  const degrees = a.map(sum);
  toRows(orbitCounts(random), 15).forEach((o, node) => {
    const d = degrees[node];
    assert.deepEqual([o[0], 2 * o[3], o[2] + o[3]], [d, closedWalks[node], (d * (d - 1)) / 2]);
    assert.equal(o[7] + o[11] + o[13] + o[14], (d * (d - 1) * (d - 2)) / 6);
    const squares = sum(
      multiply(a, a)[node].map((common, v) => (v === node ? 0 : (common * (common - 1)) / 2)),
    );
    assert.equal(o[8] + o[12] + o[13] + 3 * o[14], squares);
  });
});

test('Louvain finds two cliques that one edge joins', () => {
  const edges = [...pairsOf(5), ...pairsOf(5).map((ends) => ends.map((end) => end + 5)), [0, 5]];
  const found = [...louvainCommunities(graphOf(10, edges))];
  assert.deepEqual(
    found.map((each) => each === found[0]),
    range(10).map((node) => node < 5),
  );
});

test('triangles and clustering are those of the cubed adjacency', () => {
  const { triangles, clustering, degrees } = profileOf(random);
  assert.equal(6 * triangles, sum(closedWalks));
  assertClose(
    clustering,
    closedWalks.map((walks, node) => walks / (degrees[node] * (degrees[node] - 1) || 1)),
  );
});

test('the discrepancy, the exponent and the overlap have their closed forms', () => {
  assertClose(
    [discrepancy([0, 0], [1], 1), discrepancy([1, 2], [2, 1], 1)],
    [2 - 2 * Math.exp(-0.5), 0],
  );
  assertClose([powerLawExponent(Int32Array.of(0, 2, 4, 8))], [1 + 1 / Math.LN2]);

  const starAt = (hub) =>
    graphOf(
      5,
      range(5)
        .filter((node) => node !== hub)
        .map((node) => [hub, node]),
    );
  assert.equal(edgeOverlap(starAt(0), starAt(3)), 1);
  assert.equal(
    edgeOverlap(
      graphOf(4, [
        [0, 1],
        [2, 3],
      ]),
      graphOf(4, [
        [0, 2],
        [1, 3],
      ]),
    ),
    0,
  );
});
