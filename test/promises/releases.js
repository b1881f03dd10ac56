// The folders that earlier releases left, and how their contents are put to use.
import assert from 'node:assert/strict';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { predict } from '../../dist/client-sdk/index.js';
import { ROOT } from '../support/pages.js';
import { scratchFolder } from '../support/result-files.js';
import { TOKEN } from '../support/standing-cluster.js';

export const PROMISES = import.meta.dirname;
export const BUF = join(ROOT, 'node_modules', '@bufbuild', 'buf', 'bin', 'buf');

const ROWS = 6;

/** @returns [version, folder] for each */
export function releases() {
  const found = readdirSync(PROMISES).filter((name) =>
    existsSync(join(PROMISES, name, 'names.txt')),
  );
  assert.ok(found.length > 0, 'no release is recorded');
  return found.map((version) => [version, join(PROMISES, version)]);
}

export async function firstRows(job) {
  const rows = [];
  for await (const { node, prediction, embedding } of job.results()) {
    rows.push({
      node,
      prediction,
      embedding: Array.from(embedding, (value) => Number(value.toPrecision(6))),
    });
  }
  return rows.slice(0, ROWS);
}

/** @param inputs - by option, the names of files in the release's `inputs` */
export async function predictWith(cluster, model, inputs) {
  const { graph, ...files } = Object.fromEntries(
    Object.entries(inputs).map(([option, name]) => [
      option,
      join(model, '..', '..', 'inputs', name),
    ]),
  );
  const coordinator = { address: cluster.address, token: TOKEN };
  const { job } = await predict(model, graph, { ...files, coordinator, out: scratchFolder() });
  return firstRows(await cluster.client.job(job));
}
