// A small graph, from the start of the command to its exit.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { generated, halograph } from './support/inputs.js';
import { median, runCommand } from './support/measure.js';
import { seconds } from './support/table.js';

const ROUNDS = 5;

export default async function startup() {
  const dataset = await generated('communities', '--nodes', '1000');
  const out = mkdtempSync(join(tmpdir(), 'halograph-bench-'));

  const rows = [];
  for (const workers of [1, 2]) {
    const args = [halograph, 'run', 'propagate', dataset, '--workers', `${workers}`, '--out', out];
    const runs = [];
    for (let round = 0; round < ROUNDS; round++) {
      runs.push((await runCommand(process.execPath, args)).seconds);
    }
    rows.push({
      measure: `1,000 nodes, start to exit, workers: ${workers}`,
      ours: seconds(median(runs)),
      target: workers === 1 ? 'about 1 s' : '',
    });
  }

  rmSync(out, { recursive: true });
  return rows;
}
