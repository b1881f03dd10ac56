// The published check on propagated features: softmax regression on Cora's public split.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { run } from '../../dist/client-sdk/index.js';
import { loadDataset } from '../../dist/graph/dataset.js';
import { Role } from '../../dist/graph/node-data.js';
import { dataPath, needsData } from '../support/data.js';
import { matrix, range, sum } from '../support/matrices.js';
import { readNpy, scratchFolder, writeNpy } from '../support/result-files.js';

const STEPS = 600;
const RATE = 4;
const MOMENTUM = 0.9;
const PENALTIES = [1e-3, 1e-4, 1e-5];

function unitRows({ rows, width, offsets, columns, values }) {
  const dense = new Float32Array(rows * width);
  for (let row = 0; row < rows; row++) {
    const length = Math.hypot(...values.subarray(offsets[row], offsets[row + 1]));
    for (let entry = offsets[row]; entry < offsets[row + 1]; entry++) {
      dense[row * width + columns[entry]] = values[entry] / length;
    }
  }
  return { rows, width, values: dense };
}

/**
 * Gradient descent on weights written as a combination of the 140 training rows, which is far less
 * work than on 1,433 columns.
 *
 * @param gram - [training nodes, training nodes]
 * @returns [classes, training nodes]
 */
function fit(gram, targets, classes, penalty) {
  const weights = matrix(classes, targets.length, () => 0);
  const velocity = matrix(classes, targets.length, () => 0);

  for (let step = 0; step < STEPS; step++) {
    const odds = gram.map((row) => weights.map((own) => Math.exp(innerProduct(own, row))));
    for (const [node, row] of odds.entries()) {
      for (let label = 0; label < classes; label++) {
        const error = row[label] / sum(row) - Number(label === targets[node]);
        const gradient = error / targets.length + penalty * weights[label][node];
        velocity[label][node] = MOMENTUM * velocity[label][node] - RATE * gradient;
        weights[label][node] += velocity[label][node];
      }
    }
  }
  return weights;
}

test('two hops on Cora give about 81% under a linear probe', needsData, async (context) => {
  const graph = dataPath('cora');
  const { features, labels, split } = await loadDataset({ graph, split: 'public' });
  const out = scratchFolder();
  const scaled = writeNpy(join(scratchFolder(), 'x.npy'), unitRows(features));
  await run('propagate', graph, { features: scaled, options: { hops: 2 }, workers: 2, out });

  const { rows, width, values } = readNpy(join(out, 'embeddings.npy'));
  const rowOf = (node) => values.subarray(node * width, (node + 1) * width);
  const nodesWith = (role) => range(rows).filter((node) => split[node] === role);
  const training = nodesWith(Role.train);
  const similarities = (node) => training.map((other) => innerProduct(rowOf(node), rowOf(other)));

  const [gram, validation, held] = [Role.train, Role.validation, Role.test].map((role) =>
    nodesWith(role).map((node) => ({ label: labels.values[node], row: similarities(node) })),
  );
  const accuracy = (weights, nodes) => {
    const right = nodes.filter(({ label, row }) => {
      const scores = weights.map((own) => innerProduct(own, row));
      return scores[label] === Math.max(...scores);
    });
    return right.length / nodes.length;
  };

  const [inputs, targets] = [gram.map(({ row }) => row), gram.map(({ label }) => label)];
  const models = PENALTIES.map((penalty) => fit(inputs, targets, labels.names.length, penalty));
  const [best] = models.sort((a, b) => accuracy(b, validation) - accuracy(a, validation));
  const score = accuracy(best, held);

  context.diagnostic(`test accuracy ${score}`);
  assert.ok(score > 0.8 && score < 0.83, `${score}`);
});

function innerProduct(a, b) {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}
