/** A graph's shards for one worker count, cut once and kept for later jobs. */
import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, readdir, rename } from 'node:fs/promises';
import { join } from 'node:path';
import { ArrayFile, writeArrayFile } from '../../gpu-worker/storage/array-file.js';
import { flushFolder, flushToDisk, temporaryName } from '../../gpu-worker/storage/atomic-file.js';
import { readGraph, writeShard } from '../../gpu-worker/storage/graph-file.js';
import { mirror, transpose } from '../../graph/build.js';
import type { Graph } from '../../graph/graph.js';
import { type LayoutEffort, planLayout } from '../../partitioner/layout.js';
import type { PartitionQuality } from '../../partitioner/quality.js';
import { cutShards, wholeShard } from '../../partitioner/shard.js';
import { removeTree } from '../store/store.js';
import type { PlanRequest } from './plan.js';

export type View = 'stored' | 'transposed' | 'mirrored';

export interface StoredLayout {
  readonly folder: string;
  readonly shards: readonly string[];
  readonly strategy: string;
  readonly quality: PartitionQuality;
  readonly reused: boolean;
  readPartOf(): Int32Array;
}

/** Not the job's seed: every job with the same needs gets the same layout, stored or not. */
const LAYOUT_SEED = 0;

const VIEWERS: Readonly<Record<View, (graph: Graph) => Graph>> = {
  stored: (graph) => graph,
  transposed: transpose,
  mirrored: mirror,
};

export async function obtainLayout(
  request: PlanRequest,
  view: View,
  effort: LayoutEffort,
): Promise<StoredLayout> {
  const { graph, parts, shares, durable } = request;
  const sizes = shares
    ? [createHash('sha256').update(shares.join()).digest('hex').slice(0, 16)]
    : [];
  const folder = join(request.layouts, [graph.id, view, parts, effort, ...sizes].join('-'));
  if (existsSync(folder)) {
    try {
      return { ...openLayout(folder, parts), reused: true };
    } catch {
      // Whatever is wrong with it, cutting the graph again mends it.
      await removeTree(folder);
    }
  }

  await buildFolder(folder, durable, (draft) => cutLayout(draft, request, view));
  return { ...openLayout(folder, parts), reused: false };
}

function cutLayout(folder: string, request: PlanRequest, view: View): void {
  const { graph, parts, shares, traffic } = request;
  const viewed = VIEWERS[view](readGraph(graph.path));
  const layout = planLayout(viewed, { parts, shares, seed: LAYOUT_SEED, traffic });
  const { partOf, order, strategy, quality } = layout;

  const shards =
    parts === 1 && !order ? [wholeShard(viewed)] : cutShards(viewed, partOf, parts, order);
  for (const shard of shards) writeShard(join(folder, `shard-${shard.part}`), shard);
  writeArrayFile(join(folder, 'layout'), 'layout', { strategy, quality }, { partOf });
}

function openLayout(folder: string, parts: number): Omit<StoredLayout, 'reused'> {
  const file = new ArrayFile(join(folder, 'layout'), 'layout');
  const shards = Array.from(
    { length: parts },
    (_, part) => new ArrayFile(join(folder, `shard-${part}`), 'shard').path,
  );

  const { strategy, quality } = file.meta as Pick<StoredLayout, 'strategy' | 'quality'>;
  return { folder, shards, strategy, quality, readPartOf: () => file.read('partOf', 'int32') };
}

/** Makes a folder appear whole. If another job builds the same one first, that one stands. */
export async function buildFolder(
  folder: string,
  durable: boolean,
  fill: (draft: string) => void,
): Promise<void> {
  const draft = temporaryName(folder);
  try {
    await mkdir(draft);
    fill(draft);
    if (durable) {
      for (const name of await readdir(draft)) await flushToDisk(join(draft, name));
      await flushFolder(draft);
    }
    await rename(draft, folder);
  } catch (error) {
    await removeTree(draft);
    if (!existsSync(folder)) throw error;
  }
}
