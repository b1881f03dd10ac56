// What distribution costs: one 128-wide hop on 2 workers × 1 thread against 1 worker × 2 threads.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { run } from '../dist/client-sdk/index.js';
import { assertClose } from '../test/support/matrices.js';
import { readNpy } from '../test/support/result-files.js';
import { generated } from './support/inputs.js';
import { compare, median } from './support/measure.js';
import { seconds, times } from './support/table.js';

/** Enough that the single worker also reorders its rows for the cache, as a partition does. */
const HOPS = 16;
/** The first hops also pay for fresh memory. */
const WARM_UP_HOPS = 2;
const TARGETS = { mesh: 'within 1.3×', communities: 'within 3×' };

export default async function twoWorkers([only, rounds = 1]) {
  const rows = [];
  for (const kind of only ? [only] : Object.keys(TARGETS)) {
    const dataset = await generated(kind);
    const results = {};
    const hopSeconds = async (workers, threads) => {
      results[workers] = await timeHop(dataset, workers, threads);
      return results[workers].seconds;
    };

    const race = await compare(
      Number(rounds),
      () => hopSeconds(2, 1),
      () => hopSeconds(1, 2),
    );
    assertClose(results[2].sample, results[1].sample, 1e-4, kind);

    const haloRows = results[2].report.partition.haloRows.toLocaleString('en');
    rows.push({
      measure: `A hop on 2 × 1 against 1 × 2, ${kind}, ${haloRows} halo rows`,
      ours: seconds(race.ours),
      peer: seconds(race.peer),
      ratio: times(1 / race.ratio),
      target: TARGETS[kind],
    });
  }
  return rows;
}

async function timeHop(dataset, workers, threads) {
  const out = mkdtempSync(join(tmpdir(), 'halograph-bench-'));
  const marks = [];
  const onProgress = ({ phase, done }) => {
    if (phase === 'hops' && done >= WARM_UP_HOPS) marks.push({ done, at: performance.now() });
  };

  try {
    const options = { hops: HOPS };
    const report = await run('propagate', dataset, { options, workers, threads, out, onProgress });
    const sample = readNpy(join(out, 'embeddings.npy')).values.slice(0, 1 << 20);

    const paces = marks
      .slice(1)
      .map(({ at, done }, i) => (at - marks[i].at) / 1000 / (done - marks[i].done));
    return { seconds: median(paces), report, sample };
  } finally {
    rmSync(out, { recursive: true });
  }
}
