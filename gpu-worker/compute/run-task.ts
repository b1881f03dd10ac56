/** One task on the compute thread: files in, the method, files out. */
import { join } from 'node:path';
import { solitary } from '../../engine/communicator.js';
import { kernels } from '../../engine/kernels.js';
import { runShard } from '../../engine/run.js';
import type { Checkpoints, Progress, ShardTask } from '../../engine/task.js';
import { pick, pickLabels } from '../../graph/pick.js';
import { viewOf } from '../../methods/direction.js';
import type { Method } from '../../methods/method.js';
import { findMethod } from '../../methods/registry.js';
import { edgelessShard, type Shard, wholeShard } from '../../partitioner/shard.js';
import { ThreadCommunicator } from '../halo/thread-communicator.js';
import { Stopwatch } from '../stopwatch.js';
import { readBundle, readCheckpoint, writeCheckpoint } from '../storage/bundle-file.js';
import { readCollection } from '../storage/collection-file.js';
import { readEdgeFeatures } from '../storage/edge-feature-file.js';
import { openEncodingCache } from '../storage/encoding-cache.js';
import { readGraph, readShard } from '../storage/graph-file.js';
import { readSupervision, type Supervision } from '../storage/node-files.js';
import { writePart } from '../storage/part-file.js';
import { type RowOrder, rowOrderOf } from '../storage/row-order.js';
import type { ComputeUsage, LocalTask, TaskEvent } from './messages.js';
import { readShardFeatures } from './shard-features.js';
import { snapshotsOf } from './snapshots.js';

/** Progress without metrics is a bar's position, which nobody can follow any faster. */
const PROGRESS_INTERVAL_MS = 100;

type Tell = (event: TaskEvent) => void;

export function runTask(task: LocalTask, tell: Tell): ComputeUsage {
  const method = findMethod(task.method);
  const watch = new Stopwatch();
  const network = new ThreadCommunicator(task.rank, task.size, task.completedStep, (post) =>
    tell({ kind: 'exchange', post }),
  );
  const usage = (): ComputeUsage => {
    const { sentBytes, exchanges, waitSeconds } = network;
    return { sentBytes, exchanges, waitSeconds, seconds: watch.seconds };
  };

  watch.begin('load');
  const collection = loadCollection(task, method);
  const shard = collection ? wholeShard(collection.graph) : loadShard(task);
  const order = rowOrderOf(shard);
  const { 'edge-features': edgeFeatures } = task.inputs;
  const communicator = task.size > 1 ? network : solitary;
  const shardTask: ShardTask = {
    communicator,
    shard: collection ? edgelessShard(0, task.rank, task.size) : shard,
    collection,
    seed: task.seed,
    readFeatures: featureReader(task, order, watch),
    readEdgeFeatures: edgeFeatures
      ? () => readEdgeFeatures(edgeFeatures, order.graphNodes)
      : undefined,
    ...loadSupervision(task, shard, order),
    model: task.inputs.model ? readBundle(task.inputs.model) : undefined,
    encodingCache: openEncodingCache(),
    checkpoints: checkpointsOf(task, tell),
    snapshots: snapshotsOf(task, order, communicator, tell),
    onProgress: throttle((progress) => tell({ kind: 'progress', progress, usage: usage() })),
  };

  watch.begin('compute');
  const result = runShard(shardTask, (context) => method.run(context, task.options));

  watch.begin('write');
  // The page cache is about to need as much again, and pages that were just freed come cheapest.
  kernels.trim?.();
  const files = task.rank === 0 ? result.files : undefined;
  writePart(task.outputs, { ...result, files }, order);
  return usage();
}

function loadCollection({ inputs, options }: LocalTask, method: Method): ShardTask['collection'] {
  if (!inputs.collection) return undefined;

  const graph = viewOf(readGraph(inputs.graph ?? ''), method.direction(options));
  return { ...readCollection(inputs.collection, graph), graph };
}

function loadShard({ inputs, rank, size }: LocalTask): Shard {
  const shard = inputs.shard ? readShard(inputs.shard) : wholeShard(readGraph(inputs.graph ?? ''));
  if (shard.part !== rank || shard.starts.length !== size + 1) {
    throw new Error(`The shard given to rank ${rank} of ${size} belongs to another layout.`);
  }
  return shard;
}

function featureReader(
  { features, inputs }: LocalTask,
  order: RowOrder,
  watch: Stopwatch,
): ShardTask['readFeatures'] {
  const path = inputs['own-features'] ?? inputs.features;
  if (!features || !path) return undefined;

  const source = { ...features, path, ownRowsOnly: 'own-features' in inputs };
  return (allocate) => {
    watch.begin('load');
    const matrix = readShardFeatures(source, order, allocate);
    watch.begin('compute');
    return matrix;
  };
}

function loadSupervision({ inputs }: LocalTask, shard: Shard, order: RowOrder): Supervision {
  if (!inputs.labels) return {};

  const { labels, furtherLabels, split } = readSupervision(inputs.labels, order.graphNodes);
  return {
    labels: labels && pickLabels(labels, shard.globalIds),
    furtherLabels: furtherLabels?.map((each) => pickLabels(each, shard.globalIds)),
    split: split && pick(split, shard.globalIds),
  };
}

function checkpointsOf(task: LocalTask, tell: Tell): Checkpoints {
  let saved = 0;
  return {
    intervalSeconds: task.checkpointSeconds,
    latest: task.inputs.checkpoint ? readCheckpoint(task.inputs.checkpoint) : undefined,
    save(state) {
      const path = join(task.checkpointFolder, `checkpoint-${++saved}`);
      writeCheckpoint(path, state);
      tell({ kind: 'checkpoint', path });
    },
  };
}

function throttle(report: (progress: Progress) => void): (progress: Progress) => void {
  let last = { phase: '', at: 0 };
  return (progress) => {
    const { phase, done, total, metrics } = progress;
    const at = performance.now();
    const routine = phase === last.phase && done < total && !metrics;
    if (routine && at - last.at < PROGRESS_INTERVAL_MS) return;

    last = { phase, at };
    report(progress);
  };
}
