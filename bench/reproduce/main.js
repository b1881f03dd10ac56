// npm run reproduce [-- METHOD [DATA]...] [--runs N] [--threads N] [--only TEXT] [--resume]
// Runs published protocols, one file a method under protocols/, and rewrites their rows in
// docs/results.md. --runs cuts each protocol short, --only keeps the rows whose setting has that
// text, and --resume reuses the runs already finished.
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { openDevice } from '../../dist/gpu-worker/devices/device.js';
import { cached, cacheFolder } from '../support/cache.js';
import { writeRow } from './results-page.js';
import { runInProcess } from './run.js';

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    runs: { type: 'string' },
    threads: { type: 'string' },
    only: { type: 'string' },
    resume: { type: 'boolean' },
  },
});
const [chosen, ...datasets] = positionals;

const known = readdirSync(join(import.meta.dirname, 'protocols')).map((file) => file.slice(0, -3));
if (chosen && !known.includes(chosen)) {
  console.error(`No protocol for "${chosen}". Choose from ${known.join(', ')}.`);
  process.exit(2);
}

const threads = Number(flags.threads ?? availableParallelism());
await openDevice({ device: 'cpu', threads }, console.error);

/** The runs made by this process, which several rows may share. */
const finished = new Set();

async function outcome(method, row, run) {
  const settings = { data: row.data, preset: row.preset, options: row.options, ...run };
  const identity = JSON.stringify([
    method,
    (row.measure || row.generate) && (row.sharedAs ?? row.setting),
    settings,
  ]);
  const name = `run-${createHash('sha256').update(identity).digest('hex').slice(0, 16)}.json`;
  if (!flags.resume && !finished.has(name)) rmSync(join(cacheFolder, name), { force: true });
  finished.add(name);

  const path = await cached(name, async (partial) => {
    const start = performance.now();
    const data = (await row.generate?.(run)) ?? row.data;
    const metrics = row.measure
      ? await row.measure(run)
      : (await runInProcess(row.method ?? method, { ...settings, data })).metrics;
    writeFileSync(
      partial,
      JSON.stringify({ metrics, seconds: (performance.now() - start) / 1000 }),
    );
  });
  return JSON.parse(readFileSync(path, 'utf8'));
}

const isChosen = ({ data, setting }) =>
  (datasets.length === 0 || datasets.includes(data)) && setting.includes(flags.only ?? '');

for (const method of chosen ? [chosen] : known) {
  const { default: rows } = await import(`./protocols/${method}.js`);

  for (const row of rows.filter(isChosen)) {
    const { metric = 'testAccuracy', scale = 100 } = row;
    const scores = [];
    const validations = [];
    for (const run of row.runs.slice(0, Number(flags.runs ?? Infinity))) {
      const { metrics, seconds } = await outcome(method, row, run);
      scores.push(scale * metrics[metric]);
      validations.push(metrics.validationAccuracy);
      console.log(
        JSON.stringify({
          method,
          data: row.data,
          setting: row.setting,
          ...run,
          seconds,
          ...metrics,
        }),
      );
    }

    const selected = row.selected && scores[validations.indexOf(Math.max(...validations))];
    writeRow({ ...row, method: row.listedAs ?? row.method ?? method }, scores, selected);
  }
}
