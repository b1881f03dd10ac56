// Training against PyTorch Geometric on its sparse-matrix path, at equal threads. An epoch is one
// optimiser step and one validation pass. The peer then scores our weights, which must agree.
import { availableParallelism } from 'node:os';
import { assertClose } from '../test/support/matrices.js';
import { timeEpochs, withResultFolder } from './support/epochs.js';
import { dataset, generated } from './support/inputs.js';
import { median, runCommand } from './support/measure.js';
import { peerEnvironment, peerScript, python } from './support/peers.js';
import { gigabytes, seconds, times } from './support/table.js';

const LARGE = { epochs: 3, features: 'raw' };
const DEEP = { options: { ...LARGE, layers: 3, dimensions: 128 } };

const CASES = {
  gcn: { method: 'gcn', graph: () => generated('communities'), settings: DEEP, target: '2×' },
  sage: { method: 'sage', graph: () => generated('communities'), settings: DEEP, target: '2×' },
  // The peer holds several edges × width tensors, and a million nodes would not fit in 24 GB.
  gat: {
    method: 'gat',
    graph: () => generated('communities', '--nodes', '250000'),
    settings: { options: { ...LARGE, dimensions: 64, heads: 4 } },
    target: '3×',
  },
  cora: {
    method: 'gcn',
    graph: () => dataset('cora'),
    settings: { preset: 'cora', split: 'public' },
    wholeCommand: true,
    target: '2×',
  },
};

async function race(name, out) {
  const { method, settings, wholeCommand, target } = CASES[name];
  const graph = await CASES[name].graph();
  const interpreter = python('numpy', 'scipy', 'pandas', 'torch', 'torch_geometric', 'safetensors');

  const ours = await timeEpochs(method, graph, { ...settings, out });
  const args = [peerScript('pyg_train.py'), graph, settings.split ?? 'default', out];
  const peer = await runCommand(interpreter, args, {
    env: peerEnvironment(availableParallelism()),
  });
  const { epochs, validationLoss } = JSON.parse(peer.stdout);
  assertClose([ours.report.metrics.validationLoss], [validationLoss], 1e-3, 'validation loss');

  const [own, other] = wholeCommand
    ? [ours.seconds, peer.seconds]
    : [ours.epochSeconds, median(epochs.slice(1))];
  return {
    measure: `${name}, ${wholeCommand ? 'whole command' : 'one epoch'}`,
    ours: `${seconds(own)}, ${gigabytes(ours.peakBytes)}`,
    peer: `${seconds(other)}, ${gigabytes(peer.peakBytes)}`,
    ratio: `${times(other / own)}, ${times(ours.peakBytes / peer.peakBytes)} the memory`,
    target,
  };
}

export default async function training(names) {
  const rows = [];
  for (const name of names.length > 0 ? names : Object.keys(CASES)) {
    rows.push(await withResultFolder((out) => race(name, out)));
  }
  return rows;
}
