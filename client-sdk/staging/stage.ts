/** Writes a dataset as the blobs that a coordinator stores. */
import { randomBytes } from 'node:crypto';
import { copyFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { writeCollection } from '../../gpu-worker/storage/collection-file.js';
import { writeEdgeFeatures } from '../../gpu-worker/storage/edge-feature-file.js';
import { denseOffset, writeFeatures } from '../../gpu-worker/storage/feature-file.js';
import { writeGraph } from '../../gpu-worker/storage/graph-file.js';
import { writeNodeIds, writeSupervision } from '../../gpu-worker/storage/node-files.js';
import { mirror } from '../../graph/build.js';
import { edgeArcs, type ListedCollection } from '../../graph/collections/collection.js';
import type { Dataset } from '../../graph/dataset.js';
import type { Graph } from '../../graph/graph.js';
import type { FeatureFile, FeatureMatrix } from '../../graph/node-data.js';
import { NodeIds } from '../../graph/node-ids.js';
import type { Collection, Features, Dataset as StoredDataset } from '../../proto/generated/v1.js';

export type DatasetContent = Pick<
  Dataset,
  | 'graph'
  | 'ids'
  | 'features'
  | 'edgeFeatures'
  | 'labels'
  | 'furtherLabels'
  | 'split'
  | 'collection'
  | 'notes'
>;

const MOST_NOTES = 20;

/**
 * Writes one blob under a random id, and returns the id. A cluster for a single run keeps that id,
 * which saves hashing. Any other replaces it with the blob's hash.
 */
export function stageBlob(folder: string, write: (path: string) => void): string {
  const id = randomBytes(32).toString('hex');
  write(join(folder, id));
  return id;
}

/** @param names - what the user calls the graph and its features, for messages */
export function stageDataset(
  folder: string,
  content: DatasetContent,
  names: { readonly graph: string; readonly features?: string },
): StoredDataset {
  const { graph, ids, features, edgeFeatures, labels, split, collection, notes } = content;
  const supervised = labels !== undefined || split !== undefined;
  return {
    graph: stageBlob(folder, (path) => writeGraph(path, graph)),
    nodeIds: stageBlob(folder, (path) => writeNodeIds(path, ids)),
    features: features && stageFeatures(folder, features, names.features),
    labels: supervised ? stageBlob(folder, (path) => writeSupervision(path, content)) : '',
    edgeFeatures: edgeFeatures
      ? stageBlob(folder, (path) => writeEdgeFeatures(path, edgeFeatures))
      : '',
    collection: collection && stageCollection(folder, collection, graph),
    name: names.graph,
    notes: notes.slice(0, MOST_NOTES),
  };
}

function stageCollection(folder: string, collection: ListedCollection, graph: Graph): Collection {
  const stageIds = (ids: NodeIds): string => stageBlob(folder, (path) => writeNodeIds(path, ids));
  return {
    blob: stageBlob(folder, (path) => writeCollection(path, collection)),
    graphIds: stageIds(
      collection.ids ? new NodeIds(collection.ids) : NodeIds.range(collection.graphs),
    ),
    edgeIds: stageIds(NodeIds.range(edgeArcs(mirror(graph)).arcs.length)),
  };
}

function stageFeatures(folder: string, features: FeatureMatrix | FeatureFile, name = ''): Features {
  const { rows, width } = features;
  if (features.kind === 'file') {
    const blob = stageBlob(folder, (path) => linkOrCopy(features.path, path));
    const { byteOffset, path } = features;
    return { blob, sparse: false, width, byteOffset, name: name || path };
  }

  const blob = stageBlob(folder, (path) => writeFeatures(path, features));
  const sparse = features.kind === 'sparse';
  return { blob, sparse, width, byteOffset: sparse ? 0 : denseOffset(rows, width), name };
}

function linkOrCopy(source: string, path: string): void {
  try {
    symlinkSync(source, path);
  } catch {
    // Windows and some file systems allow no links.
    copyFileSync(source, path);
  }
}
