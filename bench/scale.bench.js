// npm run bench -- scale [--workers N] [--nodes N]... [METHOD]...
// Whole commands on the benchmark graph at a tenth of its size, its own and ten times, all 32 wide.
import { parseArgs } from 'node:util';
import { timeEpochs, withResultFolder } from './support/epochs.js';
import { generated } from './support/inputs.js';
import { gigabytes, seconds, times } from './support/table.js';

const WIDTH = 32;
const JOBS = {
  fastrp: { dimensions: WIDTH },
  propagate: {},
  gcn: { dimensions: WIDTH, epochs: 5 },
};

function describe({ seconds: total, epochSeconds, peakBytes, report }, before) {
  const { graph, workers, partition } = report;
  const growth = (now, then) => times(now / graph.arcs / (then / before.report.graph.arcs));
  const fullest = Math.max(...workers.map(({ peakMemoryBytes }) => peakMemoryBytes));
  return {
    method: report.method,
    nodes: graph.nodes.toLocaleString('en'),
    time: seconds(total),
    'time per edge': before && growth(total, before.seconds),
    computing: seconds(report.seconds.compute),
    'that per edge': before && growth(report.seconds.compute, before.report.seconds.compute),
    epoch: report.options.epochs && seconds(epochSeconds),
    memory: gigabytes(peakBytes),
    'memory per edge': before && growth(peakBytes, before.peakBytes),
    'fullest worker': gigabytes(fullest),
    planning: seconds(report.seconds.plan),
    sent: gigabytes(report.haloBytes),
    'halo rows': partition.haloRows.toLocaleString('en'),
  };
}

export default async function scale(args) {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      workers: { type: 'string', default: '1' },
      nodes: { type: 'string', multiple: true, default: ['100000', '1000000', '10000000'] },
    },
  });

  const rows = [];
  for (const method of positionals.length > 0 ? positionals : Object.keys(JOBS)) {
    let before;
    for (const nodes of values.nodes) {
      const graph = await generated('communities', '--nodes', nodes, '--width', String(WIDTH));
      const settings = { options: JOBS[method], workers: Number(values.workers) };
      const run = await withResultFolder((out) => timeEpochs(method, graph, { ...settings, out }));
      console.error(method, nodes, JSON.stringify(run.report.seconds));
      rows.push(describe(run, before));
      before = run;
    }
  }
  return rows;
}
