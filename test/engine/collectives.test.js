import assert from 'node:assert/strict';
import { test } from 'node:test';
import { onWorkers } from '../support/engine-cluster.js';
import { range } from '../support/matrices.js';
import { awkwardGraph } from '../support/sample-graphs.js';

const data = { graph: awkwardGraph(20) };

test('sums small and large arrays to the same values on every worker', async () => {
  for (const length of [0, 5, 40_001]) {
    const body = ({ cluster }, _, size) =>
      cluster.sumArrays(new Float32Array(size).map((_, i) => i * (cluster.rank + 1)));

    const expected = new Float32Array(length).map((_, i) => 6 * i);
    const { values } = await onWorkers(3, data, body, length);
    assert.deepEqual(values, [expected, expected, expected]);
  }
});

test('delivers arrays of differing lengths to the right workers', async () => {
  const { values } = await onWorkers(3, data, ({ cluster }) => {
    const outgoing = [0, 1, 2].map((peer) =>
      new Int32Array(peer + cluster.rank).fill(cluster.rank),
    );
    return { received: cluster.allToAll(outgoing), largest: cluster.max(-cluster.rank - 1) };
  });

  values.forEach(({ received, largest }, rank) => {
    assert.deepEqual(
      received,
      range(3).map((peer) => new Int32Array(peer + rank).fill(peer)),
    );
    assert.equal(largest, -1);
  });
});
