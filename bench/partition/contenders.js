import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { measureQuality } from '../../dist/partitioner/quality.js';
import { runCommand } from '../support/measure.js';
import { peerEnvironment, peerScript, python } from '../support/peers.js';

/** gpmetis chooses this name, so everyone uses it. */
const outputOf = (file, parts) => `${file}.part.${parts}`;

async function runScript(command, script, file, parts, seed, ...rest) {
  const args = [script, file, parts, seed, outputOf(file, parts), ...rest].map(String);
  const { stdout, peakBytes } = await runCommand(command, args, { env: peerEnvironment(1) });
  return { ...JSON.parse(stdout.trim().split('\n').at(-1)), peakBytes };
}

const OURS = join(import.meta.dirname, 'ours.js');
const ours = (options) => (file, parts, seed) =>
  runScript(process.execPath, OURS, file, parts, seed, JSON.stringify(options));

const metis = (objective) => async (file, parts, seed) => {
  const flags = ['-ufactor=30', `-seed=${seed}`, `-objtype=${objective}`];
  const { stdout, peakBytes } = await runCommand('gpmetis', [...flags, file, String(parts)]);
  const [, edgeCut, haloRows] = /Edgecut: (\d+), communication volume: (\d+)/.exec(stdout);
  return {
    seconds: Number(/Partitioning:\s+([\d.]+)/.exec(stdout)[1]),
    peakBytes,
    claimed: { edgeCut: Number(edgeCut), haloRows: Number(haloRows) },
  };
};

/** Each partitions a file and gives its time, without reading or writing, and its peak memory. */
const CONTENDERS = {
  default: ours({}),
  fast: ours({ preset: 'fast' }),
  strong: ours({ preset: 'strong' }),
  volume: ours({ objective: 'volume' }),
  metis: metis('cut'),
  'metis-volume': metis('vol'),
  kaminpar: (...args) =>
    runScript(python('kaminpar'), peerScript('partition_kaminpar.py'), ...args),
};

export const CONTENDER_NAMES = Object.keys(CONTENDERS);

/** Runs a contender and scores its file. The scoring must agree with METIS's on METIS's files. */
export async function contend(name, graph, file, parts, seed) {
  const { claimed = {}, ...costs } = await CONTENDERS[name](file, parts, seed);
  const lines = readFileSync(outputOf(file, parts), 'latin1').trimEnd().split('\n');
  rmSync(outputOf(file, parts));
  if (lines.length !== graph.nodes) throw new Error(`${name} wrote ${lines.length} lines`);

  const { edgeCut, haloRows, imbalance } = measureQuality(graph, Int32Array.from(lines), { parts });
  const result = { nodes: graph.nodes, seed, edgeCut, haloRows, imbalance, ...costs };
  for (const [measure, value] of Object.entries(claimed)) {
    if (result[measure] === value) continue;
    throw new Error(`${name} reports ${measure} ${value}, but its file has ${result[measure]}`);
  }
  return result;
}
