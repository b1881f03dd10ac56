import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { planHalo } from '../../dist/partitioner/halo-plan.js';
import { measureQuality } from '../../dist/partitioner/quality.js';
import { cutShards, wholeShard } from '../../dist/partitioner/shard.js';
import { anyGraph, graphOf, listArcs, range } from './graphs.js';

const anyCut = fc.tuple(anyGraph, fc.integer({ min: 1, max: 6 })).chain(([graph, parts]) => {
  const size = { minLength: graph.nodes, maxLength: graph.nodes };
  return fc.record({
    graph: fc.constant(graph),
    parts: fc.constant(parts),
    partOf: fc.array(fc.nat(parts - 1), size).map((values) => Int32Array.from(values)),
    order: fc.option(fc.shuffledSubarray(range(graph.nodes), size), { nil: undefined }),
  });
});

const forAnyCut = (check) =>
  fc.assert(
    fc.property(anyCut, (cut) =>
      check(cut, [...cutShards(cut.graph, cut.partOf, cut.parts, cut.order)]),
    ),
    { seed: 1, numRuns: 100 },
  );

/** The nodes behind a shard's columns: its own rows, then the halo as the owners would send it. */
function visibleNodes(shard, shards) {
  const { haloOffsets, ownerRows } = planHalo(shard);
  const halo = shards.flatMap((owner) =>
    Array.from(
      ownerRows.subarray(haloOffsets[owner.part], haloOffsets[owner.part + 1]),
      (row) => owner.globalIds[row],
    ),
  );
  return [...shard.globalIds, ...halo];
}

test('a shard holds the nodes of its part in the order asked for', () => {
  forAnyCut(({ graph, partOf, order = range(graph.nodes) }, shards) => {
    for (const { part, globalIds } of shards) {
      assert.deepEqual(
        [...globalIds],
        order.filter((node) => partOf[node] === part),
      );
    }
  });
});

test('every row finds its neighbours, in ascending order, among owned and halo rows', () => {
  forAnyCut(({ graph }, shards) => {
    for (const shard of shards) {
      const visible = visibleNodes(shard, shards);
      const { columns } = planHalo(shard);
      for (const [row, node] of shard.globalIds.entries()) {
        const found = columns.subarray(shard.offsets[row], shard.offsets[row + 1]);
        const expected = graph.targets.subarray(graph.offsets[node], graph.offsets[node + 1]);
        assert.deepEqual(
          found.map((column) => visible[column]),
          expected,
        );
      }
    }
  });
});

test('the halos hold exactly the rows that the quality report counts', () => {
  forAnyCut(({ graph, parts, partOf }, shards) => {
    const needed = listArcs(graph)
      .filter(([source, target]) => partOf[source] !== partOf[target])
      .map(([source, target]) => `${partOf[source]} needs ${target}`);
    const planned = shards.reduce((total, shard) => total + planHalo(shard).ownerRows.length, 0);

    assert.equal(planned, new Set(needed).size);
    if (!graph.directed) assert.equal(measureQuality(graph, partOf, { parts }).haloRows, planned);
  });
});

test('weights follow their arcs into the shards', () => {
  const edges = [
    [0, 1, 0.5],
    [1, 2, 2],
    [2, 0, 3],
  ];
  const shards = [...cutShards(graphOf(3, edges, true), Int32Array.of(1, 0, 1), 2)];
  assert.deepEqual(
    shards.map((shard) => [...shard.weights]),
    [[2], [0.5, 3]],
  );
});

test('the whole graph as one shard equals a cut into one part', () => {
  const graph = graphOf(4, [
    [0, 3],
    [1, 1],
  ]);
  assert.deepEqual(wholeShard(graph), [...cutShards(graph, new Int32Array(4), 1)][0]);
});
