// Runs the engine on threads that share memory, over a scattered partition with shuffled rows.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { createSwitchboard } from '../../dist/engine/memory-communicator.js';
import { uniform } from '../../dist/graph/random.js';
import { findMethod } from '../../dist/methods/catalogue.js';
import { viewOf } from '../../dist/methods/direction.js';
import { resolveOptions } from '../../dist/methods/options.js';
import { cutShards, edgelessShard } from '../../dist/partitioner/shard.js';

const OUTBOX_BYTES = 64 << 20;
const threads = [];

async function ask(rank, message) {
  threads[rank] ??= new Worker(new URL('engine-thread.js', import.meta.url));
  const thread = threads[rank];

  thread.ref();
  thread.postMessage(message);
  const [answer] = await once(thread, 'message');
  thread.unref();
  return answer;
}

function takeRows(values, ids, width = 1) {
  const rows = new values.constructor(ids.length * width);
  ids.forEach((id, row) => {
    rows.set(values.subarray(id * width, (id + 1) * width), row * width);
  });
  return rows;
}

function takeFeatures(features, ids) {
  const rows = ids.length;
  if (features.kind === 'dense') {
    return { ...features, rows, values: takeRows(features.values, ids, features.width) };
  }

  const offsets = new Int32Array(rows + 1);
  const entries = [];
  ids.forEach((id, row) => {
    for (let at = features.offsets[id]; at < features.offsets[id + 1]; at++) entries.push(at);
    offsets[row + 1] = entries.length;
  });
  const [columns, values] = [features.columns, features.values].map((all) =>
    takeRows(all, entries),
  );
  return { ...features, rows, offsets, columns, values };
}

async function runShards(
  { graph, features, edgeFeatures, labels, furtherLabels, split, collection },
  { workers = 1, partOf, shuffle = workers > 1, ...job },
) {
  const nodes = Int32Array.from({ length: graph.nodes }, (_, node) => node);
  const parts = partOf ?? nodes.map((node) => Math.floor(workers * uniform(7, node, 0)));
  const order = shuffle ? nodes.toSorted((a, b) => uniform(7, a, 1) - uniform(7, b, 1)) : nodes;
  const shards = collection
    ? Array.from({ length: workers }, (_, rank) => edgelessShard(0, rank, workers))
    : [...cutShards(graph, parts, workers, order)];

  const board = createSwitchboard(workers, OUTBOX_BYTES);
  const answers = await Promise.all(
    shards.map((shard) => {
      const ids = collection ? nodes : shard.globalIds;
      const own = (all) => ({ ...all, values: takeRows(all.values, ids) });
      const data = {
        features: features && takeFeatures(features, ids),
        labels: labels && own(labels),
        furtherLabels: furtherLabels?.map(own),
        edgeFeatures,
        collection: collection && { ...collection, graph },
        split: split && takeRows(split, ids),
      };
      return ask(shard.part, { board, job: { seed: 1, ...job, ...data, shard } });
    }),
  );

  const errors = answers.flatMap(({ error }) => error ?? []);
  const cause = errors.find(({ code }) => code !== 'unavailable') ?? errors[0];
  if (cause) throw Object.assign(new Error(cause.message), cause);
  for (const { leaked } of answers) assert.equal(leaked, 0, 'a job left tensors behind');

  /** Joins one array from each worker's value, with any width, into node order. */
  const inNodeOrder = (pick) => {
    const arrays = answers.map(({ value }) => pick(value));
    if (!arrays[0]) return undefined;

    const rows = answers.map(({ value }, rank) => value.rows ?? shards[rank].globalIds);
    const [size, count] = [arrays, rows].map((each) =>
      each.reduce((total, { length }) => total + length, 0),
    );
    const [joined, width] = [new arrays[0].constructor(size), size / count];
    rows.forEach((ids, rank) => {
      ids.forEach((id, row) => {
        joined.set(arrays[rank].subarray(row * width, (row + 1) * width), id * width);
      });
    });
    return joined;
  };
  return { ...answers[0], values: answers.map(({ value }) => value), inNodeOrder };
}

/**
 * Runs `body(context, engine, input)` on each worker. It travels as text, so it can use nothing
 * from its surroundings. A row of `data.graph` lists the nodes that it gathers from.
 */
export function onWorkers(workers, data, body, input, job = {}) {
  return runShards(data, { workers, body: String(body), input, ...job });
}

/** Runs a method of the catalogue, and gives its outputs in node order. */
export async function runMethod(name, data, { options, preset, ...job } = {}) {
  const method = findMethod(name);
  const input = resolveOptions(method, { options, preset });
  const graph = viewOf(data.graph, method.direction(input));
  const collection = method.collectionLevel?.(input) && data.collection;

  const run = await runShards({ ...data, graph, collection }, { ...job, method: name, input });
  return {
    ...run,
    ...run.value,
    embeddings: run.inNodeOrder((result) => result.embeddings?.values),
    prediction: run.inNodeOrder((result) => result.prediction?.values),
    cluster: run.inNodeOrder((result) => result.cluster),
    score: run.inNodeOrder((result) => result.score),
  };
}
