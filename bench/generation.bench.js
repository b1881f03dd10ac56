// npm run bench -- generation [--threads N] [--seed N] [samples|anomalies|large]...
// How like the original dgdgl's samples are, how well it ranks planted anomalies, and the memory of
// a large sample. Every run is at the defaults.
import { availableParallelism } from 'node:os';
import { parseArgs } from 'node:util';
import { openDevice } from '../dist/gpu-worker/devices/device.js';
import { loadDataset } from '../dist/graph/dataset.js';
import { runInProcess } from './reproduce/run.js';
import { plantAnomalies } from './support/anomalies.js';
import { auc } from './support/auc.js';
import { withResultFolder } from './support/epochs.js';
import { dataset } from './support/inputs.js';
import { runJob } from './support/job.js';
import { gigabytes, markdownTable, seconds } from './support/table.js';

const DATASETS = ['cora', 'citeseer', 'cora-ml'];
const load = (name) => loadDataset({ graph: dataset(name), undirected: name !== 'cora-ml' });

async function samples(name, seed) {
  const job = { data: await load(name), seed };
  let latest;
  const save = (bytes) => {
    latest = bytes;
  };
  const guided = await runInProcess('dgdgl', { ...job, checkpoints: { intervalSeconds: 0, save } });
  // Both samples come from the same two networks.
  const checkpoints = { intervalSeconds: Number.POSITIVE_INFINITY, latest };
  const plain = await runInProcess('dgdgl', { ...job, options: { guidance: 0 }, checkpoints });

  const { original, configurationModel, randomGraph } = guided.metrics;
  return Object.entries({
    original,
    guided: guided.metrics,
    unguided: plain.metrics,
    'configuration model': configurationModel,
    'random graph': randomGraph,
  }).map(([graph, { degreeMmd, clusteringMmd, powerLawExponent, triangles, edgeOverlap }]) => ({
    data: name,
    graph,
    'degree MMD': degreeMmd?.toFixed(4),
    'clustering MMD': clusteringMmd?.toFixed(4),
    exponent: powerLawExponent.toFixed(2),
    triangles,
    copied: edgeOverlap === undefined ? '' : `${(100 * edgeOverlap).toFixed(1)}%`,
  }));
}

async function anomalies(name, seed) {
  const { data, kinds, isPlanted } = plantAnomalies(await load(name), seed);
  const { score, edgeTables } = await runInProcess('dgdgl', { data, seed, options: { steps: 1 } });
  const { sources, targets, scores } = edgeTables['edge-scores'];

  const nodes = (kind) => score.filter((_, node) => kinds[node] === kind);
  const edges = (planted) => scores.filter((_, i) => isPlanted(sources[i], targets[i]) === planted);
  return {
    data: name,
    'random edges': auc(edges(true), edges(false)).toFixed(3),
    'farthest features': auc(nodes('farthest'), nodes(undefined)).toFixed(3),
    "another class's features": auc(nodes('otherClass'), nodes(undefined)).toFixed(3),
  };
}

async function large(seed, threads) {
  const flags = ['--seed', seed, '--threads', threads, '--out'];
  const run = await withResultFolder((out) =>
    runJob('dgdgl', dataset('cora'), { nodes: 100_000 }, ...flags, out),
  );
  const { nodes, edges, degreeMmd, clusteringMmd } = run.report.metrics;
  return {
    sample: `${nodes} nodes and ${edges} edges, from cora`,
    'degree MMD': degreeMmd.toFixed(4),
    'clustering MMD': clusteringMmd.toFixed(4),
    'whole command': seconds(run.seconds),
    memory: gigabytes(run.peakBytes),
  };
}

export default async function generation(args) {
  const options = { threads: { type: 'string' }, seed: { type: 'string', default: '0' } };
  const { values, positionals } = parseArgs({ args, options, allowPositionals: true });
  const [seed, threads] = [values.seed, values.threads ?? availableParallelism()].map(Number);
  await openDevice({ device: 'cpu', threads }, console.error);

  const overDatasets = (measure) => async () => {
    const rows = [];
    for (const name of DATASETS) rows.push(await measure(name, seed));
    return rows.flat();
  };
  const parts = {
    samples: overDatasets(samples),
    anomalies: overDatasets(anomalies),
    large: async () => [await large(seed, threads)],
  };
  for (const part of positionals.length > 0 ? positionals : Object.keys(parts)) {
    console.log(`\n## ${part}\n\n${markdownTable(await parts[part]())}`);
  }
}
