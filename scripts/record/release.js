// Writes test/promises/VERSION, which the tests beside it read.
import { execFileSync } from 'node:child_process';
import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { join, relative } from 'node:path';
import { run } from '../../dist/client-sdk/index.js';
import { encodeStatus } from '../../dist/gpu-worker/kafka/status-record.js';
import { rowEncoder } from '../../dist/gpu-worker/rows/codec.js';
import { catalogue } from '../../dist/methods/catalogue.js';
import { BUF, firstRows, PROMISES, predictWith } from '../../test/promises/releases.js';
import { ROOT } from '../../test/support/pages.js';
import { until } from '../../test/support/processes.js';
import { scratchFolder } from '../../test/support/result-files.js';
import { inputsFor, SHORT_INPUTS, shortOptions } from '../../test/support/short-jobs.js';
import { StandingCluster, TOKEN } from '../../test/support/standing-cluster.js';
import { publicNames } from './names.js';

const writeJson = (path, value) => writeFileSync(path, `${JSON.stringify(value)}\n`);

/** A small model of each method on each kind of input that it takes, and what it predicts. */
async function recordModels(folder) {
  cpSync(SHORT_INPUTS, join(folder, 'inputs'), { recursive: true });
  const cluster = await StandingCluster.start({ workers: 1 });
  const coordinator = { address: cluster.address, token: TOKEN };

  for (const method of catalogue.filter(({ outputs }) => outputs.includes('model'))) {
    const options = shortOptions(method, 8);
    const [single, collection, corpus] = inputsFor(method);
    const kinds =
      method.name === 'saft'
        ? { corpus }
        : { single, ...(method.collectionLevel && { collection }) };

    for (const [kind, { graph, ...files }] of Object.entries(kinds)) {
      const out = scratchFolder();
      const trains =
        kind === 'collection' && 'train' in method.options.shape ? { train: true } : {};
      await run(method.name, graph, {
        ...files,
        options: { ...options, ...trains },
        coordinator,
        out,
      });
      if (!existsSync(join(out, 'model'))) continue;

      const model = join(folder, 'models', `${method.name}-${kind}`);
      cpSync(join(out, 'model'), model, { recursive: true });
      const given = Object.entries({ graph, ...files }).filter(([, path]) => path);
      const inputs = Object.fromEntries(
        given.map(([name, path]) => [name, relative(SHORT_INPUTS, path)]),
      );
      writeJson(join(model, 'expected.json'), {
        inputs,
        rows: await predictWith(cluster, model, inputs),
      });
    }
  }
  await cluster.stop();
}

/** A store with one job that has ended, and the same job cut short after a checkpoint. */
async function recordStore(folder) {
  const cluster = await StandingCluster.start({ workers: 2, flags: ['--checkpoint-interval', 0] });
  // A job keeps the names of its files.
  process.chdir(SHORT_INPUTS);
  const [graph, features, labels] = ['edges.csv', 'features.npy', 'labels.csv'];
  const options = { dimensions: 4, epochs: 60, patience: 0, metric: 'loss' };
  const job = { features, labels, options };

  const ended = await cluster.client.submit('gcn', graph, { ...job, id: 'ended' });
  const rows = await firstRows(ended);
  await cluster.client.submit('gcn', graph, { ...job, id: 'interrupted' });
  await until('a checkpoint', () =>
    readdirSync(join(cluster.store, 'jobs', 'interrupted')).some((name) =>
      /^checkpoint-\d+$/.test(name),
    ),
  );
  await cluster.stop();

  // The page is half a megabyte of script, which nothing reads back.
  rmSync(join(cluster.store, 'jobs', 'ended', 'results', 'report.html'));
  cpSync(cluster.store, join(folder, 'store'), { recursive: true });
  writeJson(join(folder, 'store-rows.json'), rows);
}

function recordKafka(folder) {
  const stamp = { job: 'a-job', version: 3, final: true };
  const row = {
    node: '007',
    embedding: [0.5, -2],
    prediction: 'é',
    cluster: 4,
    score: 0.25,
    index: 7,
  };
  const status = {
    job: 'a-job',
    state: 'complete',
    version: 3,
    rows: 8,
    startOffsets: [0],
    endOffsets: [8],
  };
  const encoded = ['protobuf', 'json'].map((format) =>
    rowEncoder(
      format,
      stamp,
    )({ ...row, embedding: Float32Array.from(row.embedding) }).toString('base64'),
  );
  writeJson(join(folder, 'kafka.json'), {
    row: { ...row, ...stamp },
    encoded,
    status,
    encodedStatus: encodeStatus(status).value.toString(),
  });
}

export async function recordRelease() {
  const { version } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  const folder = join(PROMISES, version);
  if (existsSync(folder))
    throw new Error(`${version} is recorded already. Raise the version first.`);
  mkdirSync(folder);

  const lines = [...publicNames()].map(([place, names]) => `${place}: ${names.join(' ')}`.trim());
  writeFileSync(join(folder, 'names.txt'), `${lines.join('\n')}\n`);
  const image = ['--exclude-source-info', '--output', join(folder, 'protocol.binpb')];
  execFileSync(process.execPath, [BUF, 'build', join(ROOT, 'proto'), ...image]);
  recordKafka(folder);
  await recordStore(folder);
  await recordModels(folder);
}
