// From the benchmark graph's files to three-hop embeddings on disk, each side a whole command.
import { mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, tmpdir } from 'node:os';
import { join } from 'node:path';
import { assertClose } from '../test/support/matrices.js';
import { readNpy } from '../test/support/result-files.js';
import { generated, halograph } from './support/inputs.js';
import { compare, median, runCommand } from './support/measure.js';
import { peerEnvironment, peerScript, python } from './support/peers.js';
import { gigabytes, seconds, times } from './support/table.js';

const HOPS = 3;
/** A prime, so that the sampled entries visit every column. */
const STRIDE = 10_007;

export default async function pipeline([rounds = 3]) {
  const dataset = await generated('communities');
  const interpreter = python('numpy', 'scipy', 'pandas', 'pyarrow');
  const out = mkdtempSync(join(tmpdir(), 'halograph-bench-'));
  const sides = { ours: { peaks: [] }, peer: { peaks: [] } };

  const measure = async (side, command, args, options) => {
    const run = await runCommand(command, args, options);
    side.peaks.push(run.peakBytes);
    side.sample ??= sampleOf(readNpy(join(out, 'embeddings.npy')).values);
    side.stdout = run.stdout;
    rmSync(out, { recursive: true });
    return run.seconds;
  };

  const flags = ['--set', `hops=${HOPS}`, '--out', out, '--json'];
  const script = [peerScript('propagate.py'), dataset, out, String(HOPS)];
  const race = await compare(
    Number(rounds),
    () => measure(sides.ours, process.execPath, [halograph, 'run', 'propagate', dataset, ...flags]),
    () =>
      measure(sides.peer, interpreter, script, { env: peerEnvironment(availableParallelism()) }),
  );
  assertClose(sides.ours.sample, sides.peer.sample, 1e-4, 'embeddings');

  const { seconds: phases, workers } = JSON.parse(sides.ours.stdout);
  console.error('Phases of the last run:', phases, 'and of its worker:', workers[0].seconds);

  const [ourPeak, peerPeak] = [median(sides.ours.peaks), median(sides.peer.peaks)];
  return [
    {
      measure: 'Files to three-hop embeddings, against pandas and SciPy',
      ours: seconds(race.ours),
      peer: seconds(race.peer),
      ratio: times(race.ratio),
      target: '3×',
    },
    {
      measure: 'Its peak memory, summed over processes',
      ours: gigabytes(ourPeak),
      peer: gigabytes(peerPeak),
      ratio: times(peerPeak / ourPeak),
      target: '1×',
    },
  ];
}

function sampleOf(values) {
  return Array.from({ length: Math.ceil(values.length / STRIDE) }, (_, i) => values[i * STRIDE]);
}
