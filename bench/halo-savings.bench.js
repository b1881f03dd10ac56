// Each way of sending less, with it and without, on the benchmark graph with two workers.
import { join } from 'node:path';
import { readNpy } from '../test/support/result-files.js';
import { startPair } from './halo/pair.js';
import { timeEpochs, withResultFolder } from './support/epochs.js';
import { generated, halograph } from './support/inputs.js';
import { compare, runCommand } from './support/measure.js';
import { peerScript, python } from './support/peers.js';
import { seconds, times } from './support/table.js';

const HOPS = 8;
const EPOCHS = 4;
const NO_OVERLAP = { NODE_OPTIONS: `--import=${new URL('halo/no-overlap.js', import.meta.url)}` };

async function chunks() {
  const children = [];
  try {
    const bare = await startPair('./bare-end.js', children);
    const pull = (chunk) => () => bare({ steps: 8, bytes: 64 << 20, chunk });
    const { ours, peer, ratio } = await compare(5, pull(1 << 20), pull(16 << 20));
    const rate = (time) => `${((512 << 20) / time / 1e9).toFixed(2)} GB/s`;
    return {
      saving: 'Chunks of 1 MiB, not 16',
      with: rate(ours),
      without: rate(peer),
      gain: times(ratio),
    };
  } finally {
    for (const child of children) child.kill();
  }
}

/** The time of a hop or an epoch, the job's bytes for each, and some of the embeddings. */
function measure(graph, method, options, environment) {
  return withResultFolder(async (out) => {
    const run = await timeEpochs(method, graph, { options, workers: 2, out }, environment);
    const megabytes = run.report.haloBytes / 1e6 / (options.epochs ?? options.hops ?? HOPS);
    const sample = readNpy(join(out, 'embeddings.npy')).values.slice(0, 1 << 20);
    return { time: run.epochSeconds, megabytes, sample };
  });
}

function row(saving, saved, plain) {
  const describe = ({ time, megabytes }) => `${seconds(time)}, ${Math.round(megabytes)} MB`;
  return {
    saving,
    with: describe(saved),
    without: describe(plain),
    gain: times(plain.time / saved.time),
  };
}

function vertexCover(graph) {
  return withResultFolder(async (folder) => {
    const parts = join(folder, 'parts.csv');
    await runCommand(process.execPath, [
      halograph,
      'partition',
      graph,
      '--parts',
      '2',
      '--out',
      parts,
    ]);
    const args = [peerScript('vertex_cover.py'), join(graph, 'edges.csv'), parts];
    const { halo, cover } = JSON.parse((await runCommand(python('pandas', 'scipy'), args)).stdout);
    return {
      saving: 'Partial sums (not built)',
      with: `${cover} rows`,
      without: `${halo} rows`,
      gain: times(halo / cover),
    };
  });
}

export default async function haloSavings() {
  const graph = await generated('communities');
  const mesh = await generated('mesh');
  const hops = (options) => measure(graph, 'propagate', { hops: HOPS, ...options });
  const onMesh = (environment) => measure(mesh, 'propagate', { hops: 4 * HOPS }, environment);
  const epochs = (options) => measure(graph, 'gcn', { epochs: EPOCHS, ...options });

  const wide = await hops({});
  const halved = await hops({ halo: 'bfloat16' });
  const squares = (values) => values.reduce((sum, value) => sum + value * value, 0);
  const error = Math.sqrt(
    squares(halved.sample.map((value, i) => value - wide.sample[i])) / squares(wide.sample),
  );
  const narrow = await measure(graph, 'fastrp', {
    dimensions: 10,
    weights: [...new Array(HOPS - 1).fill(0), 1],
  });

  return [
    await chunks(),
    row('A hop on the narrower side: 10 wide, not 128', narrow, wide),
    // Any dropout on the features makes them differ from epoch to epoch.
    row(
      'Constant inputs sent once: a gcn epoch',
      await epochs({}),
      await epochs({ inputDropout: 1e-6 }),
    ),
    // Nearly every row of the benchmark graph has a remote neighbour, so it has no interior.
    row(
      'Interior rows computed meanwhile: a hop on the mesh',
      await onMesh({}),
      await onMesh(NO_OVERLAP),
    ),
    row(`bfloat16: a hop, to a relative error of ${error.toExponential(0)}`, halved, wide),
    await vertexCover(graph),
  ];
}
