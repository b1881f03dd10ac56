// Sixteen Laplacian eigenpairs of com-dblp: our whole command against SciPy's solvers alone.
import assert from 'node:assert/strict';
import { availableParallelism } from 'node:os';
import { assertClose } from '../test/support/matrices.js';
import { scratchFolder } from '../test/support/result-files.js';
import { dataset } from './support/inputs.js';
import { runJob } from './support/job.js';
import { compare, runCommand } from './support/measure.js';
import { peerEnvironment, peerScript, python } from './support/peers.js';
import { seconds, times } from './support/table.js';

const OPTIONS = { dimensions: 16, tolerance: 1e-5 };

export default async function eigenpairs([rounds = 3]) {
  const graph = dataset('com-dblp/com-dblp.ungraph.txt.gz');
  const interpreter = python('numpy', 'scipy', 'pandas');
  const script = [peerScript('eigenpairs.py'), graph, ...Object.values(OPTIONS).map(String)];
  const flags = ['--undirected', '--out', scratchFolder()];
  let ours;
  let peer;

  const race = await compare(
    Number(rounds),
    async () => {
      const run = await runJob('laplacian-pe', graph, OPTIONS, ...flags);
      ours = run.report;
      return run.seconds;
    },
    async () => {
      const env = peerEnvironment(availableParallelism());
      const solvers = JSON.parse((await runCommand(interpreter, script, { env })).stdout);
      const lobpcgWins = solvers.lobpcg?.residual <= OPTIONS.tolerance;
      peer = lobpcgWins
        ? { name: 'lobpcg', ...solvers.lobpcg }
        : { name: 'eigsh', ...solvers.eigsh };
      return peer.seconds;
    },
  );
  assert.ok(ours.metrics.converged);
  // Each side's eigenvalues lie within its residual of the true ones.
  const slack = (ours.metrics.residual + peer.residual) / Math.max(...peer.eigenvalues);
  assertClose(ours.metrics.eigenvalues, peer.eigenvalues, slack, 'eigenvalues');
  console.error('Phases of the last run:', ours.seconds);

  return [
    {
      measure: `16 eigenpairs of com-dblp, against ${peer.name}, the faster solver`,
      ours: seconds(race.ours),
      peer: seconds(race.peer),
      ratio: times(race.ratio),
      target: '3×',
    },
    {
      measure: 'Our solver alone, in the last round',
      ours: seconds(ours.seconds.compute),
      peer: seconds(peer.seconds),
      ratio: times(peer.seconds / ours.seconds.compute),
    },
    {
      measure: 'The largest residual',
      ours: ours.metrics.residual.toPrecision(2),
      peer: peer.residual.toPrecision(2),
    },
  ];
}
