// Trains in a process of its own, so that the peak memory of the whole job can be watched.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { median, runCommand } from './measure.js';

const SDK = new URL('../../dist/client-sdk/index.js', import.meta.url);

const PROGRAM = `
  import { run } from '${SDK}';
  const [method, graph, settings] = JSON.parse(process.argv[1]);
  const ends = [];
  const onProgress = ({ phase, done }) => /^(epochs|hops)$/.test(phase) && (ends[done] ??= performance.now());
  const report = await run(method, graph, { ...settings, onProgress });
  console.log(JSON.stringify({ report, ends }));
`;

/** Calls `use` with a folder for results, and removes it afterwards. */
export async function withResultFolder(use) {
  const folder = mkdtempSync(join(tmpdir(), 'halograph-bench-'));
  return use(folder).finally(() => rmSync(folder, { recursive: true }));
}

/**
 * The median time of the epochs or hops after the first, the report, and the peak of all processes.
 */
export async function timeEpochs(method, graph, settings, environment = {}) {
  const args = ['--input-type=module', '-e', PROGRAM, JSON.stringify([method, graph, settings])];
  const { stdout, peakBytes, seconds } = await runCommand(process.execPath, args, {
    env: { ...process.env, ...environment },
  });
  const { report, ends } = JSON.parse(stdout);

  // Steps that are quicker than progress is reported share an interval.
  const marks = ends.flatMap((end, done) => (end ? [{ end, done }] : []));
  const lengths = marks
    .slice(1)
    .map(({ end, done }, i) => (end - marks[i].end) / (done - marks[i].done));
  return { epochSeconds: median(lengths) / 1000, seconds, peakBytes, report };
}
