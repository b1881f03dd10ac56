// npm run bench -- memory [--nodes N] [--workers N] [METHOD[,KEY=VALUE]...]...
// What `halograph estimate` says beside the measured peak, on the benchmark graph.
import { parseArgs } from 'node:util';
import { estimate } from '../dist/client-sdk/estimate.js';
import { findMethod } from '../dist/methods/catalogue.js';
import { timeEpochs, withResultFolder } from './support/epochs.js';
import { generated } from './support/inputs.js';
import { gigabytes, seconds, times } from './support/table.js';

const JOBS = [
  'propagate',
  'fastrp',
  'pagerank',
  'gcn',
  'sage',
  'appnp',
  'gat',
  'ordered-gnn',
  'stagnn',
  'fgl,stageEpochs=5',
  'digcn,order=1',
  'dune,dimensions=16,layers=1,terms=3',
  'drgnn,dimensions=32,iterations=5,phantomSteps=2,coldIterations=20',
  'graphminnet,dimensions=32,eigenvectors=2,tolerance=0.001',
  'glinkx,positionWidth=32,positionEpochs=2,stageEpochs=2',
  'neutag,dimensions=32,stageEpochs=2',
  'hopformer,dimensions=16,hops=2',
  'lrgr',
  'maskgt,dimensions=32,heads=2,maskWidth=4',
  'gqt,stageEpochs=2,context=3,levels=2,pushTolerance=0.01,batchSize=4096',
];

export default async function memory(args) {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: { nodes: { type: 'string' }, workers: { type: 'string', default: '2' } },
  });
  const graph = await generated('communities', ...(values.nodes ? ['--nodes', values.nodes] : []));
  const workers = Number(values.workers);

  const rows = [];
  for (const job of positionals.length > 0 ? positionals : JOBS) {
    const [method, ...pairs] = job.split(',');
    const trains = 'epochs' in findMethod(method).options.shape;
    const given = Object.fromEntries(pairs.map((pair) => pair.split('=')));
    const options = { ...(trains && { epochs: 2 }), ...given };

    const { workerBytes } = await estimate(method, graph, { options, workers });
    const run = await withResultFolder((out) =>
      timeEpochs(method, graph, { options, workers, out }),
    );
    console.error(job, JSON.stringify(run.report.metrics));
    const measured = Math.max(...run.report.workers.map(({ peakMemoryBytes }) => peakMemoryBytes));
    rows.push({
      job,
      estimated: gigabytes(workerBytes),
      'fullest worker': gigabytes(measured),
      ratio: times(workerBytes / measured),
      'all processes': gigabytes(run.peakBytes),
      epoch: trains ? seconds(run.epochSeconds) : '',
      'whole job': seconds(run.seconds),
    });
  }
  return rows;
}
