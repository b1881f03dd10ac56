// An edge list of ten million shuffled rows to CSR. Arguments: any of integer, text and distinct.
import assert from 'node:assert/strict';
import { createWriteStream } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { IdCollector } from '../dist/graph/ids/collector.js';
import { mix } from '../dist/graph/random.js';
import { readGraphFile } from '../dist/graph/readers/formats.js';
import { cached } from './support/cache.js';
import { generated } from './support/inputs.js';
import { median, runCommand } from './support/measure.js';
import { peerEnvironment, peerScript, python } from './support/peers.js';
import { gigabytes, seconds, times } from './support/table.js';

const ROUNDS = 3;
const ENGINES = ['pyarrow', 'c'];
const DISTINCT_IDS = 20_000_000;
const BLOCK_ROWS = 100_000;

const integerEdges = async () => join(await generated('communities'), 'edges.csv');

/** Distinct for distinct nodes, and in no order: `user_9f3a61c2`. */
const nameOf = (node) => `user_${(mix(node) >>> 0).toString(16)}`;

function writeRows(path, count, endsOf) {
  function* blocks() {
    yield 'source,target\n';
    for (let first = 0; first < count; first += BLOCK_ROWS) {
      const length = Math.min(BLOCK_ROWS, count - first);
      yield Array.from({ length }, (_, i) => `${endsOf(first + i).map(nameOf)}\n`).join('');
    }
  }
  return pipeline(blocks, createWriteStream(path));
}

const textEdges = () =>
  cached('text-edges.csv', async (path) => {
    const context = { options: {}, ids: new IdCollector(), notes: [] };
    const { edges } = await readGraphFile(await integerEdges(), context);
    const { sources, targets } = edges;
    await writeRows(path, edges.length, (row) => [sources.values[row], targets.values[row]]);
  });

async function measure(command, ...args) {
  const env = peerEnvironment(availableParallelism());
  return JSON.parse((await runCommand(command, args, { env })).stdout);
}

const readOurs = (path) =>
  measure(process.execPath, join(import.meta.dirname, 'support', 'read-once.js'), path);

async function race(ids, path) {
  const interpreter = python('numpy', 'scipy', 'pandas', 'pyarrow');
  const rounds = [];
  for (let round = 0; round < ROUNDS; round++) {
    const results = { ours: await readOurs(path) };
    for (const engine of ENGINES) {
      results[engine] = await measure(interpreter, peerScript('read.py'), path, ids, engine);
      assert.deepEqual(results.ours.answer, results[engine].answer);
    }
    rounds.push(results);
  }

  const typical = (who, what) => median(rounds.map((results) => results[who][what]));
  const both = (who) =>
    `${seconds(typical(who, 'seconds'))}, ${gigabytes(typical(who, 'peakBytes'))}`;
  return ENGINES.map((engine) => ({
    measure: `${ids} ids, against the ${engine} engine`,
    ours: both('ours'),
    peer: both(engine),
    ratio: times(median(rounds.map((results) => results[engine].seconds / results.ours.seconds))),
    target: '1×, in less memory',
  }));
}

async function distinct() {
  const path = await cached('distinct-edges.csv', (partial) =>
    writeRows(partial, DISTINCT_IDS / 2, (row) => [2 * row, 2 * row + 1]),
  );
  const result = await readOurs(path);
  assert.equal(result.nodes, DISTINCT_IDS);

  const ours = `${seconds(result.seconds)}, ${gigabytes(result.peakBytes)}`;
  return [{ measure: '20 million distinct text ids', ours, target: 'loads' }];
}

const CASES = {
  integer: async () => race('integer', await integerEdges()),
  text: async () => race('text', await textEdges()),
  distinct,
};

export default async function read(args) {
  const rows = [];
  for (const name of args.length > 0 ? args : Object.keys(CASES))
    rows.push(...(await CASES[name]()));
  return rows;
}
