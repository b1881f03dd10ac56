// Inputs for the Kafka suites, and ways to look at a topic with none of Halograph's own code.
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import kafkajs from 'kafkajs';
import { readColumns, readNpy } from '../../support/result-files.js';

export const runProgram = promisify(execFile);

export async function kcat(address, topic, ...flags) {
  const args = ['-b', address, '-t', topic, '-C', '-e', '-q', '-X', 'fetch.wait.max.ms=20'];
  const { stdout } = await runProgram('kcat', [...args, ...flags], { maxBuffer: 1 << 28 });
  return stdout.split('\n').filter(Boolean);
}

export async function kcatWrite(address, topic, lines, ...flags) {
  const writing = runProgram('kcat', ['-b', address, '-t', topic, '-P', '-K', '\t', ...flags]);
  writing.child.stdin.end(`${lines.join('\n')}\n`);
  await writing;
}

export async function statusesOf(address, topic) {
  return (await kcat(address, `${topic}-status`)).map((line) => JSON.parse(line));
}

export async function asAdmin(address, work) {
  const admin = new kafkajs.Kafka({ brokers: [address], logLevel: 0 }).admin();
  await admin.connect();
  return work(admin).finally(() => admin.disconnect());
}

export async function collect(rows) {
  const all = [];
  for await (const row of rows) all.push(row);
  return all;
}

/** A ring with chords. */
export function ring(nodes, idOf = (node) => node) {
  const ends = Array.from({ length: 2 * nodes }, (_, edge) => edge >> 1);
  return {
    sources: ends.map(idOf),
    targets: ends.map((node, edge) => idOf((node + (edge % 2 ? 7 : 1)) % nodes)),
  };
}

/** Two classes that the features give away, for a quick training run. */
export function labelledRing(nodes) {
  const half = (node) => Number(node < nodes / 2);
  const values = Float32Array.from({ length: 2 * nodes }, (_, i) => half(i >> 1) ^ (i & 1));
  const labels = Array.from({ length: nodes }, (_, node) => ['left', 'right'][half(node)]);
  return { ...ring(nodes), features: { values, width: 2 }, labels };
}

/** The rows must be exactly those of the result folder: each node once, with the same bits. */
export function assertMatchesFiles(rows, folder) {
  const { node: nodes } = readColumns(join(folder, 'nodes.csv'));
  const { width, values } = readNpy(join(folder, 'embeddings.npy'));
  const sorted = rows.toSorted((a, b) => a.index - b.index);
  assert.deepEqual(
    sorted.map(({ node }) => node),
    nodes,
  );

  const received = new Float32Array(values.length);
  for (const { index, embedding } of sorted) received.set(embedding, index * width);
  assert.ok(
    received.every((value, i) => value === values[i]),
    'the embeddings differ',
  );
}
