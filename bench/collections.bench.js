// Training on ZINC against PyTorch Geometric, at equal threads. An epoch is a pass over the
// training graphs and one over the validation graphs. The peer also scores our weights, which must
// agree.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { assertClose, range } from '../test/support/matrices.js';
import { cached } from './support/cache.js';
import { timeEpochs, withResultFolder } from './support/epochs.js';
import { dataset } from './support/inputs.js';
import { median, runCommand } from './support/measure.js';
import { peerEnvironment, peerScript, python } from './support/peers.js';
import { gigabytes, seconds, times } from './support/table.js';

/** The first graphs of ZINC, for ten training steps of 32 and one of validation. */
function fewMolecules(folder) {
  const [train, graphs] = [320, 352];
  const read = (name) => {
    const bytes = readFileSync(join(dataset('ZINC'), `ZINC_${name}`));
    return String(name.endsWith('.gz') ? gunzipSync(bytes) : bytes).split('\n');
  };
  const nodes = read('graph_indicator.txt.gz').findIndex((line) => Number(line) > graphs);
  const arcs = read('A.txt.gz').findIndex((line) => Number.parseInt(line, 10) > nodes);

  mkdirSync(join(folder, 'splits'), { recursive: true });
  const write = (name, lines) => writeFileSync(join(folder, name), `${lines.join('\n')}\n`);
  for (const [name, count] of [
    ['A.txt.gz', arcs],
    ['edge_labels.txt.gz', arcs],
    ['graph_indicator.txt.gz', nodes],
    ['node_labels.txt.gz', nodes],
    ['graph_attributes.txt', graphs],
  ]) {
    write(`ZINC_${name.replace('.gz', '')}`, read(name).slice(0, count));
  }
  const roles = range(graphs).map((graph) => `${graph},${graph < train ? 'train' : 'val'}`);
  write('splits/default.csv', ['graph,split', ...roles]);
}

const CASES = {
  gin: { measure: 'GIN, an epoch', graphs: () => dataset('ZINC'), options: { epochs: 4 } },
  grit: {
    measure: 'GRIT at its published size, ten steps',
    graphs: () => cached('few-molecules', fewMolecules),
    options: { epochs: 3, layers: 10, dimensions: 64, heads: 8, steps: 21 },
  },
};

async function race(method, threads, out) {
  const { measure, options } = CASES[method];
  const graphs = await CASES[method].graphs();
  const interpreter = python('numpy', 'pandas', 'torch', 'torch_geometric', 'safetensors');

  const ours = await timeEpochs(method, graphs, { options, threads, out });
  const peer = await runCommand(interpreter, [peerScript('molecule_train.py'), graphs, out], {
    env: peerEnvironment(threads),
  });
  const { epochs, validationMae } = JSON.parse(peer.stdout);
  assertClose([ours.report.metrics.validationMae], [validationMae], 1e-3, 'validation error');

  const other = median(epochs.slice(1));
  return {
    measure,
    threads,
    ours: `${seconds(ours.epochSeconds)}, ${gigabytes(ours.peakBytes)}`,
    peer: `${seconds(other)}, ${gigabytes(peer.peakBytes)}`,
    ratio: times(other / ours.epochSeconds),
    target: '1×',
  };
}

export default async function collections(names) {
  const rows = [];
  for (const method of names.length > 0 ? names : Object.keys(CASES)) {
    for (const threads of [1, 2])
      rows.push(await withResultFolder((out) => race(method, threads, out)));
  }
  return rows;
}
