/** Decides which stored files each worker of an attempt reads, and makes those that are missing. */
import type { GraphShape } from '../../gpu-worker/storage/graph-file.js';
import type { Direction } from '../../methods/method.js';
import { layoutEffort } from '../../partitioner/layout.js';
import type { PartitionQuality } from '../../partitioner/quality.js';
import { type CheckpointChoice, newestSoundCheckpoint } from '../store/checkpoints.js';
import { type StoredFeatures, splitFeatures } from './split-features.js';
import { obtainLayout, type View } from './stored-layout.js';

export interface PlanRequest {
  readonly graph: GraphShape & { readonly id: string; readonly path: string };
  readonly features?: StoredFeatures;
  readonly direction: Direction;
  readonly traffic: number;
  readonly parts: number;
  /** Whether the graph is a collection, of which every worker takes a share of each batch. */
  readonly inBatches: boolean;
  /** By rank, the relative sizes of the parts. Equal if absent. */
  readonly shares?: readonly number[];
  /** Whether some worker must be sent its features, and so should get only its own rows. */
  readonly splitsFeatures: boolean;
  readonly layouts: string;
  readonly jobFolder: string;
  readonly durable: boolean;
}

export interface Plan {
  /** By rank, paths by role. */
  readonly inputs: readonly Readonly<Record<string, string | undefined>>[];
  readonly view: View;
  readonly strategy: string;
  readonly quality: PartitionQuality;
  /** Whether an earlier job or attempt had already cut these shards. */
  readonly reused: boolean;
  readonly checkpoint: CheckpointChoice;
}

/** A shard's row lists the nodes that it gathers from, and a stored row those that it points to. */
const VIEWS: Readonly<Record<Direction, View>> = {
  out: 'stored',
  in: 'transposed',
  undirected: 'mirrored',
};

export async function plan(request: PlanRequest): Promise<Plan> {
  const { graph, features, parts, traffic, durable } = request;
  const checkpoint = newestSoundCheckpoint(request.jobFolder);
  const view = graph.directed ? VIEWS[request.direction] : 'stored';
  const effort = layoutEffort(graph, parts, traffic);

  if (request.inBatches || (parts === 1 && effort === 'none' && view === 'stored')) {
    const inputs = new Array(parts).fill({ graph: graph.path, features: features?.path });
    const quality = {
      edgeCut: 0,
      haloRows: 0,
      imbalance: 0,
      arcImbalance: 0,
      partSizes: new Array(parts).fill(graph.nodes),
    };
    const strategy = request.inBatches ? 'batches' : 'whole';
    return { inputs, view, strategy, quality, reused: false, checkpoint };
  }

  const layout = await obtainLayout(request, view, effort);
  const ownFeatures =
    features && request.splitsFeatures && parts > 1
      ? await splitFeatures(features, layout, durable)
      : undefined;

  const inputs = layout.shards.map((shard, rank) =>
    ownFeatures
      ? { shard, 'own-features': ownFeatures[rank] }
      : { shard, features: features?.path },
  );
  const { strategy, quality, reused } = layout;
  return { inputs, view, strategy, quality, reused, checkpoint };
}
