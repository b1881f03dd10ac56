// Whether jobs switch to a costlier layout at the right length. Runs 128-wide `fastrp` with the
// most hops that take the cheap layout and with one more, and finds where whole-job times cross.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { run } from '../dist/client-sdk/index.js';
import { loadDataset } from '../dist/graph/dataset.js';
import { layoutEffort } from '../dist/partitioner/layout.js';
import { GRAPHS } from './partition/graphs.js';
import { seconds } from './support/table.js';

const WIDTH = 128;
const THREADS = 2;

/** @param names - graphs of the partition benchmark */
export default async function layout(names) {
  const rows = [];
  for (const name of names.length > 0 ? names : ['mdual', 'com-dblp', 'communities']) {
    const path = await GRAPHS[name].locate(name);
    const { graph } = await loadDataset({ graph: path, undirected: true }, { wantFeatures: false });
    const size = { nodes: graph.nodes, arcs: graph.offsets[graph.nodes] };

    for (const workers of [1, 2]) {
      let hops = 1;
      while (layoutEffort(size, workers, hops * WIDTH) === 'none') hops++;

      const cheap = await timeJob(path, workers, hops - 1);
      const costly = await timeJob(path, workers, hops);
      const saving = cheap.hop - costly.hop;
      rows.push({
        graph: name,
        workers,
        job: `${seconds(cheap.job)} → ${seconds(costly.job)}`,
        plan: `${seconds(cheap.plan)} → ${seconds(costly.plan)}`,
        hop: `${seconds(cheap.hop)} → ${seconds(costly.hop)}`,
        'repaid after': saving > 0 ? Math.round((costly.plan - cheap.plan) / saving) : 'never',
        'switches at': hops,
      });
    }
  }
  return rows;
}

async function timeJob(path, workers, hops) {
  const out = mkdtempSync(join(tmpdir(), 'halograph-bench-'));
  try {
    const options = { dimensions: WIDTH, weights: new Array(hops).fill(1) };
    const cluster = { workers, threads: THREADS / workers };
    const start = performance.now();
    const report = await run('fastrp', path, { options, ...cluster, undirected: true, out });
    const job = (performance.now() - start) / 1000;
    return { job, plan: report.seconds.plan, hop: report.seconds.compute / hops };
  } finally {
    rmSync(out, { recursive: true });
  }
}
