// What report.html adds to a run: sampling the results, and writing the page. Each round is a new
// process, as a run is, so that nothing has been compiled beforehand.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { previewOf } from '../dist/coordinator/results/preview.js';
import { writeReports } from '../dist/coordinator/results/write-reports.js';
import { writeSupervision } from '../dist/gpu-worker/storage/node-files.js';
import { NodeIds } from '../dist/graph/node-ids.js';
import { generated } from './support/inputs.js';
import { median } from './support/measure.js';

const ROUNDS = 5;
const WIDTH = 128;

async function measureOnce(dataset, nodes) {
  const folder = mkdtempSync(join(tmpdir(), 'halograph-bench-'));
  const values = new Int32Array(nodes).map((_, node) => node % 10);
  const prediction = { kind: 'classes', names: [...'0123456789'], values };
  const labels = join(folder, 'labels');
  writeSupervision(labels, { labels: prediction, split: new Uint8Array(nodes) });
  // The dataset's features stand in for embeddings.
  const embeddings = { path: join(dataset, 'features.npy'), width: WIDTH };

  const before = process.cpuUsage();
  const preview = previewOf({ ids: NodeIds.range(nodes), labels, prediction, embeddings });
  const page = { ...preview, name: '', report: {}, curves: [] };
  const [{ bytes }] = await writeReports(folder, page, { durable: false });
  const { user, system } = process.cpuUsage(before);

  rmSync(folder, { recursive: true });
  return { milliseconds: (user + system) / 1000, bytes };
}

export default async function report() {
  const rows = [];
  for (const [nodes, flags] of [
    [1000, ['--nodes', '1000']],
    [1_000_000, []],
  ]) {
    const args = [import.meta.filename, await generated('communities', ...flags), String(nodes)];
    const runs = Array.from({ length: ROUNDS }, () =>
      JSON.parse(execFileSync(process.execPath, args)),
    );
    rows.push({
      measure: `report.html, ${nodes.toLocaleString('en')} nodes`,
      ours: `${median(runs.map(({ milliseconds }) => milliseconds)).toFixed(0)} ms of CPU`,
      size: `${(runs[0].bytes / 1e6).toFixed(2)} MB`,
    });
  }
  return rows;
}

if (process.argv[1] === import.meta.filename) {
  console.log(JSON.stringify(await measureOnce(process.argv[2], Number(process.argv[3]))));
}
