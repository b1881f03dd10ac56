import assert from 'node:assert/strict';
import { test } from 'node:test';
import { paceAt } from '../../dist/engine/training/loop.js';
import { onWorkers } from '../support/engine-cluster.js';
import { assertGradients } from '../support/gradient-check.js';
import { learningTask } from '../support/learning-task.js';
import { assertClose, range, sum } from '../support/matrices.js';
import { gaussian } from '../support/operators.js';

test('the learning rate rises through the warm-up, and anneals along half a cosine', () => {
  const paces = (schedule) =>
    range(5).map((epoch) => paceAt(epoch + 1, { epochs: 5, ...schedule }));
  assertClose(paces({ warmup: 2 }), [0.5, 1, 1, 1, 1]);
  assertClose(paces({ warmup: 2, anneal: true }), [0.5, 1, 0.853553, 0.5, 0.146447]);
});

test("an epoch's batches average to the whole loss, in which balanced classes count alike", async () => {
  const task = learningTask();
  const values = Int32Array.from(range(90), (node) => Number(node % 5 === 0));
  const data = { ...task, labels: { kind: 'classes', names: ['common', 'rare'], values } };

  const body = (context, { supervise, createObjective, batches, randomBlock }) => {
    const { graph, cluster } = context;
    const supervision = supervise(context, 'auto');
    const { loss } = createObjective(cluster, supervision, { balanceClasses: true });
    const batchOf = batches(graph, supervision.rows.train, 3, 1);
    const logits = randomBlock(graph.globalIds, 2, 1);
    return [undefined, batchOf(1, 0), batchOf(1, 1), batchOf(1, 2), batchOf(2, 0)].map((batch) =>
      cluster.sum(loss(logits, batch).dataSync()[0]),
    );
  };
  const [whole, ...parts] = (await onWorkers(2, data, body)).value;

  const losses = gaussian(90, 2, 1).map(
    (row, node) => Math.log(sum(row.map(Math.exp))) - row[values[node]],
  );
  const means = [0, 1].map((label) => {
    const own = losses.filter((_, node) => task.split[node] === 1 && values[node] === label);
    return sum(own) / own.length;
  });
  assertClose([whole, sum(parts.slice(0, 3)) / 3], [sum(means) / 2, sum(means) / 2]);
  assert.notEqual(parts[3], parts[0]);
});

test('the activations and a weighted cross-entropy have their gradients', () =>
  assertGradients(
    2,
    learningTask(),
    ({ tf, inputs, rows, gelu, softplus, clamp, crossEntropy }) => {
      inputs(rows(3), rows(3), rows(3), rows(3));
      const targets = tf.square(rows(3).value);
      return ([a, b, c, d]) =>
        tf.add(
          tf.add(gelu(a), softplus(b)),
          tf.add(clamp(c, 1), tf.mul(crossEntropy(d, targets), 0.01)),
        );
    },
  ));
