// npm run test:tensorflow [-- FILE...]: the suite on the real binding, on whatever device it has.
// npm run test:cuda: the same on a GPU, which it requires, and then the benchmark.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { openDevice } from '../../dist/gpu-worker/devices/device.js';
import { findPackage } from '../../dist/gpu-worker/devices/tensorflow/package.js';
import { buildTensorFlow } from './build.js';

const SUITE = 'test/integration/tensorflow';

/** The engine's own tests of operators and gradients, which run on any device. */
const OPERATORS = ['gradients', 'tree-aggregator', 'eigenpairs'].map(
  (name) => `test/engine/${name}.test.js`,
);

const { values: flags, positionals: chosen } = parseArgs({
  options: { cuda: { type: 'boolean' } },
  allowPositionals: true,
});
const device = flags.cuda ? 'gpu' : 'tensorflow';

const built = await buildTensorFlow();
process.env.HALOGRAPH_TENSORFLOW = findPackage() ?? built.folder;
const forBenchmark = { ...process.env };

// This also sets the variables that TensorFlow needs, which the tests' threads could not do.
const { detail } = await openDevice({ device, threads: 1 }).catch(({ message }) => {
  console.error(message);
  process.exit(1);
});
console.log(`Testing ${detail}, from ${process.env.HALOGRAPH_TENSORFLOW}`);

const scratch = mkdtempSync(join(tmpdir(), 'halograph-tensorflow-'));
const forTests = {
  ...process.env,
  HALOGRAPH_TEST_DEVICE: device,
  HALOGRAPH_TEST_CALLS: join(scratch, 'calls.jsonl'),
  NODE_OPTIONS: `--require ${JSON.stringify(resolve(SUITE, 'binding-spy.cjs'))}`,
};

const node = (args, env) =>
  spawnSync(process.execPath, args, { stdio: 'inherit', env }).status === 0;
const test = (files) =>
  node(['--test', '--test-reporter=spec', '--test-concurrency=2', ...files], forTests);
const ending = (suffix) =>
  readdirSync(SUITE)
    .filter((name) => name.endsWith(suffix))
    .map((name) => join(SUITE, name));

const outcomes = [
  test(chosen.length > 0 ? chosen : [...ending('.test.js'), ...OPERATORS]),
  test(ending('.last.js')),
  !flags.cuda || node(['bench/main.js', 'devices', 'gpu'], forBenchmark),
];
rmSync(scratch, { recursive: true });
process.exit(outcomes.every(Boolean) ? 0 : 1);
