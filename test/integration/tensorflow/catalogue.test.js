// A short two-worker job of every method, on TensorFlow and on the CPU device.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { after, before, test } from 'node:test';
import { startCluster } from '../../../dist/client-sdk/index.js';
import { catalogue, findMethod } from '../../../dist/methods/catalogue.js';
import { scratchFolder } from '../../support/result-files.js';
import { inputsFor, shortOptions } from '../../support/short-jobs.js';
import { inAnyBasis, readResults, worstDifference } from './compare-results.js';
import { DEVICE, REPORTED_DEVICE } from './device.js';

const TOLERANCE = 1e-4;

/**
 * A method that magnifies rounding may differ by this many times as much as it does from itself.
 */
const SLACK = 10;
const WIDEST_TOLERANCE = 1e-2;

/** A draw or a ranking can fall on either side of a rounding error. A defect shows on any seed. */
const SEEDS = [1, 2];

let cpu;
let tensorflow;

before(async () => {
  const start = (device) => startCluster({ workers: 2, threads: 1, device });
  [cpu, tensorflow] = await Promise.all([start('cpu'), start(DEVICE)]);
});
after(() => Promise.all([cpu?.close(), tensorflow?.close()]));

async function resultsOf(cluster, method, { graph, ...job }) {
  const out = join(scratchFolder(), 'out');
  const report = await (await cluster.submit(method.name, graph, job)).save(out);
  assert.match(report.device, cluster === cpu ? /^cpu/ : REPORTED_DEVICE);
  assert.equal(report.workers.length, job.workers);
  return readResults(out);
}

/** The first of the inputs that the method accepts, and what the CPU device makes of it. */
async function reference(method, seed, first = 0) {
  const refusals = [];
  for (const inputs of inputsFor(method).slice(first)) {
    const job = { ...inputs, options: shortOptions(method), seed, workers: 2 };
    try {
      return { job, expected: await resultsOf(cpu, method, job) };
    } catch (error) {
      if (error.code !== 'bad-input') throw error;
      refusals.push(error.message);
    }
  }
  return assert.fail(
    `${method.name} takes none of the inputs in short-jobs.js: ${refusals.join(' ')}`,
  );
}

/** Tries the strictest comparison first, and says which one held. */
async function compare(method, seed, first) {
  const { job, expected } = await reference(method, seed, first);
  const actual = await resultsOf(tensorflow, method, job);
  assert.ok(expected.size > 2, 'the job gave nothing to compare');

  const { name, error } = worstDifference(actual, expected);
  const finding = `seed ${seed}: the largest difference is ${error.toExponential(1)}, in ${name}`;
  if (error <= TOLERANCE) return { agrees: true, finding };

  // A trained network's columns are fixed by its initial weights; eigenvectors' are a convention.
  const view = method.outputs.includes('model') ? (results) => results : inAnyBasis;
  const viewed = worstDifference(view(actual), view(expected)).error;
  if (viewed <= TOLERANCE) return { agrees: true, finding: `${finding}, but only in the basis` };

  const alone = await resultsOf(cpu, method, { ...job, workers: 1 });
  const own = worstDifference(view(alone), view(expected)).error;
  return {
    agrees: viewed <= Math.min(SLACK * own, WIDEST_TOLERANCE),
    finding: `${finding}; one and two CPU workers differ by ${own.toExponential(1)}`,
  };
}

const CASES = [
  ...catalogue.map((method) => [method, 0, '']),
  ...catalogue
    .filter(({ options }) => 'level' in options.shape)
    .map((method) => [method, 1, ' on a collection']),
];

for (const [method, firstInput, where] of CASES) {
  test(`${method.name} gives the CPU device's results${where}`, async (t) => {
    for (const seed of SEEDS) {
      const { agrees, finding } = await compare(method, seed, firstInput);
      t.diagnostic(finding);
      if (agrees) return;
    }
    assert.fail('the devices disagree on every seed');
  });
}

test('the comparison tells one seed from another, in any basis', async () => {
  const method = findMethod('fastrp');
  const [one, other] = await Promise.all(SEEDS.map((seed) => reference(method, seed)));
  const { error } = worstDifference(inAnyBasis(one.expected), inAnyBasis(other.expected));
  assert.ok(error > WIDEST_TOLERANCE && error < Infinity);
});
