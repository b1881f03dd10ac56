import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { peerEnvironment, python } from '../../../bench/support/peers.js';
import { agreement } from '../../../dist/engine/clustering/agreement.js';
import { Collectives } from '../../../dist/engine/collectives.js';
import { solitary } from '../../../dist/engine/communicator.js';
import { arcsOf } from '../../../dist/graph/build.js';
import { loadDataset } from '../../../dist/graph/dataset.js';
import { uniform } from '../../../dist/graph/random.js';
import { dataPath, needsData } from '../../support/data.js';
import { runMethod } from '../../support/engine-cluster.js';
import { assertClose, range } from '../../support/matrices.js';
import { scratchFolder } from '../../support/result-files.js';

function ask(questions) {
  const path = join(scratchFolder(), 'questions.json');
  writeFileSync(path, JSON.stringify(questions));
  const script = [join(import.meta.dirname, 'scipy_spectra.py'), path];
  const interpreter = python('numpy', 'scipy', 'scikit-learn');
  return JSON.parse(execFileSync(interpreter, script, { env: peerEnvironment(1) }));
}

/** The method, graph and eigenvector count, and how many of those have the eigenvalue zero. */
const SPECTRA = [
  ['laplacian-pe', 'formats/lesmis.graph', 16, 0],
  ['laplacian-pe', 'polblogs', 16, 1],
  ['laplacian-pe', 'chameleon-filtered', 16, 0],
  ['magnetic-pe', 'texas', 8, 0],
  ['magnetic-pe', 'email-eu-core', 21, 19],
];

test("eigenpairs of real graphs, disconnected ones too, are SciPy's", needsData, async () => {
  const runs = [];
  const questions = [];
  for (const [method, name, dimensions] of SPECTRA) {
    const { graph } = await loadDataset({ graph: dataPath(name) }, { wantFeatures: false });
    const run = await runMethod(method, { graph }, { options: { dimensions } });
    const { sources, targets, weights = targets.map(() => 1) } = arcsOf(graph);
    const arrays = Object.entries({ sources, targets, weights, vectors: run.embeddings });

    runs.push(run);
    questions.push({
      method,
      nodes: graph.nodes,
      skipped: Number(method === 'laplacian-pe'),
      ...Object.fromEntries(arrays.map(([key, values]) => [key, [...values]])),
    });
  }

  ask(questions).forEach(({ values, outside }, i) => {
    const [, name, , zeros] = SPECTRA[i];
    assert.ok(runs[i].metrics.converged, name);
    assertClose(runs[i].metrics.eigenvalues, values, 1e-4, name);
    assert.equal(values.filter((value) => value < 1e-9).length, zeros, name);
    assert.ok(outside < 0.02, `${name}: ${outside} of a vector lies outside the eigenspace`);
  });
});

test("AMI and NMI are scikit-learn's", () => {
  const questions = [
    [30, 2, 5],
    [500, 40, 7],
    [20_000, 3, 3],
    [10, 1, 4],
  ].map(([nodes, first, second]) => {
    const a = range(nodes).map((node) => Math.floor(first * uniform(1, node, 0) ** 2));
    const b = a.map((group, node) => (uniform(1, node, 1) < 0.5 ? group : node) % second);
    return { a, b };
  });

  const ours = questions.map(({ a, b }) => {
    const groupings = [a, b].map((values) => ({ values: Int32Array.from(values), groups: 40 }));
    const { ami, nmi } = agreement(new Collectives(solitary), ...groupings);
    return [ami, nmi];
  });
  assertClose(ours, ask(questions), 1e-8);
});
