import { readFileSync } from 'node:fs';
import { wantedBy } from '../../dist/client-sdk/request.js';
import { solitary } from '../../dist/engine/communicator.js';
import { runShard } from '../../dist/engine/run.js';
import { loadDataset } from '../../dist/graph/dataset.js';
import { findMethod } from '../../dist/methods/catalogue.js';
import { viewOf } from '../../dist/methods/direction.js';
import { resolveOptions } from '../../dist/methods/options.js';
import { edgelessShard, wholeShard } from '../../dist/partitioner/shard.js';
import { dataset } from '../support/inputs.js';

function readFeatures(features) {
  if (features.kind !== 'file') return structuredClone(features);

  const bytes = new Uint8Array(readFileSync(features.path).subarray(features.byteOffset));
  return { ...features, kind: 'dense', values: new Float32Array(bytes.buffer) };
}

/**
 * Runs a method on one shard in this process, which spares each of many short runs a cluster.
 *
 * @param data - a dataset's name, or one that is already in memory
 * @param split - a split's name; without one, the method draws its own from the seed
 */
export async function runInProcess(
  name,
  { data, split, undirected, seed = 0, preset, options, model, checkpoints, onProgress },
) {
  const method = findMethod(name);
  const resolved = resolveOptions(method, { preset, options });
  const named = typeof data === 'string';
  const loaded = named
    ? await loadDataset({ graph: dataset(data), split, undirected }, wantedBy(method))
    : data;

  const graph = viewOf(loaded.graph, method.direction(resolved));
  const collection = method.collectionLevel?.(resolved) && loaded.collection;
  const task = {
    communicator: solitary,
    shard: collection ? edgelessShard(0) : wholeShard(graph),
    collection: collection && { ...collection, graph },
    readEdgeFeatures: loaded.edgeFeatures && (() => [loaded.edgeFeatures]),
    furtherLabels: loaded.furtherLabels,
    model,
    checkpoints,
    seed,
    readFeatures: loaded.features && (() => readFeatures(loaded.features)),
    labels: loaded.labels,
    split: named && !split ? undefined : loaded.split,
    onProgress,
  };
  return runShard(task, (context) => method.run(context, resolved));
}

/** Seeds 0, 1, ... on one named split, or on a split that each seed draws. */
export const seeds = (count, split) =>
  Array.from({ length: count }, (_, seed) => ({ seed, split }));

/** One run on each of the splits PREFIX-0, PREFIX-1, ... */
export const splits = (prefix, count = 10) =>
  Array.from({ length: count }, (_, seed) => ({ seed, split: `${prefix}-${seed}` }));
