// Every encoding that needs no pretraining, and both clusterings, on the benchmark graph with two
// workers and default options.
// npm run bench -- encodings [--nodes N] [METHOD]...
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { encodings } from '../dist/methods/encodings/option.js';
import { scratchFolder } from '../test/support/result-files.js';
import { generated } from './support/inputs.js';
import { runJob } from './support/job.js';
import { gigabytes, seconds } from './support/table.js';

const JOBS = {
  ...Object.fromEntries(
    encodings.flatMap(({ name, pretrained }) => (pretrained ? [] : [[name, {}]])),
  ),
  // In D − A each isolated node has the eigenvalue 0, which would leave nothing to solve.
  'magnetic-pe': { normalised: true },
  gsc: { clusters: 10 },
  'p-rwdkc': { clusters: 10 },
};

export default async function largeGraph(args) {
  const options = { nodes: { type: 'string' } };
  const { values, positionals } = parseArgs({ args, options, allowPositionals: true });
  const graph = await generated('communities', ...(values.nodes ? ['--nodes', values.nodes] : []));
  const flags = ['--workers', '2', '--out', scratchFolder()];

  const rows = [];
  for (const method of positionals.length > 0 ? positionals : Object.keys(JOBS)) {
    // The edge list alone is directed as written, which gives the magnetic Laplacian its phases.
    const input = method === 'magnetic-pe' ? join(graph, 'edges.csv') : graph;
    const { report, ...run } = await runJob(method, input, JOBS[method], ...flags);
    rows.push({
      method,
      command: seconds(run.seconds),
      compute: seconds(report.seconds.compute),
      memory: gigabytes(run.peakBytes),
      sent: gigabytes(report.haloBytes),
      converged: report.metrics.converged,
      target: '12 GB',
    });
    console.error(JSON.stringify({ ...rows.at(-1), ...report.metrics }));
  }
  return rows;
}
