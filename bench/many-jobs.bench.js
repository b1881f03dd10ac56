// 200 jobs from 10 clients on one standing cluster, to show that no process grows with them.
import { join } from 'node:path';
import { connect } from '../dist/client-sdk/index.js';
import { assertClose, range } from '../test/support/matrices.js';
import { residentBytes } from '../test/support/processes.js';
import { readNpy } from '../test/support/result-files.js';
import { propagated, writeDataset } from '../test/support/small-dataset.js';
import { StandingCluster, TOKEN } from '../test/support/standing-cluster.js';
import { median } from './support/measure.js';

const CLIENTS = 10;
const QUARTERS = 4;

export default async function manyJobs([count = 200]) {
  const cluster = await StandingCluster.start({ workers: 2 });
  const processes = [['coordinator', cluster.coordinator], ...cluster.workers];
  const samples = [];
  const sample = () => samples.push(processes.map(([, { pid }]) => residentBytes(pid)));

  const began = performance.now();
  try {
    await Promise.all(
      range(CLIENTS).map((index) => submitAll(cluster, index, count / CLIENTS, sample)),
    );
  } finally {
    await cluster.stop();
  }
  const elapsed = (performance.now() - began) / 1000;
  console.error(`${samples.length} jobs, each equal to its reference, in ${elapsed.toFixed(1)} s`);

  const size = samples.length / QUARTERS;
  return processes.map(([name], column) => {
    const quarters = range(QUARTERS).map((quarter) => {
      const own = samples.slice(quarter * size, (quarter + 1) * size).map((row) => row[column]);
      return [
        `jobs ${quarter * size + 1} to ${(quarter + 1) * size}`,
        `${Math.round(median(own) / 1e6)} MB`,
      ];
    });
    return { 'resident memory': name, ...Object.fromEntries(quarters) };
  });
}

/** One client, with a graph of its own, which checks every result that it gets. */
async function submitAll(cluster, index, jobs, afterEach) {
  const client = await connect(cluster.address, { token: TOKEN });
  const dataset = writeDataset(cluster.folder, { nodes: 200 + index, width: 64 });
  const references = range(3).map((hops) => propagated(dataset, hops + 1));
  const out = join(dataset.folder, 'out');

  for (let number = 0; number < jobs; number++) {
    const options = { options: { hops: 1 + (number % 3) }, workers: 1 + ((number + index) % 2) };
    await (await client.submit('propagate', dataset.folder, options)).save(out);
    assertClose(readNpy(join(out, 'embeddings.npy')).values, references[number % 3]);
    afterEach();
  }
  await client.close();
}
