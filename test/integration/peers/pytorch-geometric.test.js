import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { test } from 'node:test';
import { python } from '../../../bench/support/peers.js';
import { decodeSafetensors } from '../../../dist/engine/training/safetensors.js';
import { runMethod } from '../../support/engine-cluster.js';
import { learningTask } from '../../support/learning-task.js';
import { adjacencyMatrix, assertClose, range, toRows } from '../../support/matrices.js';
import { modelOf } from '../../support/trained-methods.js';

const METHODS = { gcn: {}, sage: {}, gat: { heads: 3 } };
const SHARED = { layers: 3, dimensions: 12, dropout: 0, features: 'raw', weightDecay: 0 };

// Two classes make each node's logits visible, as its score. With no validation nodes the saved
// weights are those of the last epoch.
const task = learningTask();
const labels = { kind: 'classes', names: ['a', 'b'], values: task.labels.values.map(Math.sign) };
const data = { ...task, labels, split: task.split.map((role) => (role === 2 ? 0 : role)) };

const problem = {
  x: toRows(data.features.values, 9),
  y: [...labels.values],
  train: range(90).filter((node) => data.split[node] === 1),
  arcs: adjacencyMatrix(data.graph).flatMap((row, i) => row.flatMap((w, j) => (w ? [[i, j]] : []))),
};

/** The model after five epochs, and its gradient, read from how the sixth moved Adam's mean. */
async function ourSide(method, options) {
  const job = (epochs) => ({
    workers: 2,
    options: { ...SHARED, ...options, epochs },
    checkpoints: { intervalSeconds: 0 },
  });
  const trained = await runMethod(method, data, job(5));
  const { checkpoints } = await runMethod(method, data, job(6));

  const [before, after] = [4, 5].map((i) => decodeSafetensors(checkpoints[i], '').tensors);
  const gradient = (name) => {
    const [old, moved] = [before, after].map((each) => each.get(`current/mean/${name}`).values);
    return moved.map((mean, i) => (mean - 0.9 * old[i]) / 0.1);
  };
  return { model: modelOf(trained), score: trained.score, gradient };
}

test("GCN, GraphSAGE and GAT give PyTorch Geometric's outputs and gradients", async (t) => {
  const folder = mkdtempSync(join(tmpdir(), 'halograph-pyg-'));
  t.after(() => rmSync(folder, { recursive: true }));

  const ours = {};
  for (const [method, options] of Object.entries(METHODS)) {
    ours[method] = await ourSide(method, options);
    mkdirSync(join(folder, method));
    const files = { ...ours[method].model, 'problem.json': JSON.stringify(problem) };
    for (const [name, bytes] of Object.entries(files))
      writeFileSync(join(folder, method, name), bytes);
  }

  const interpreter = python('torch', 'torch_geometric', 'safetensors');
  const script = join(import.meta.dirname, 'pyg_gradients.py');
  const theirs = JSON.parse(execFileSync(interpreter, [script, folder]));

  for (const [method, { score, gradient }] of Object.entries(ours)) {
    const { chances, gradients } = theirs[method];
    assertClose(score, chances, 1e-5, `${method} outputs`);
    assert.ok(Object.keys(gradients).length >= 6);
    for (const [name, expected] of Object.entries(gradients)) {
      assertClose(gradient(name), expected, 1e-3, `${method} ${name}`);
    }
  }
});
