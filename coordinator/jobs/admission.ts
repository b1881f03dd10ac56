/** Checks a submitted job from file headers alone. Threads check the contents as they read them. */
import { existsSync, statSync } from 'node:fs';
import type { Json } from '../../engine/task.js';
import { ArrayFile } from '../../gpu-worker/storage/array-file.js';
import { readCollectionShape } from '../../gpu-worker/storage/collection-file.js';
import { countEdgeColumns } from '../../gpu-worker/storage/edge-feature-file.js';
import { SPARSE_FEATURES } from '../../gpu-worker/storage/feature-file.js';
import { type GraphShape, readGraphShape } from '../../gpu-worker/storage/graph-file.js';
import { countClasses, countNodeIds } from '../../gpu-worker/storage/node-files.js';
import { badInput, quote } from '../../graph/errors.js';
import { levelOf } from '../../methods/collection-shape.js';
import type { Method, ShardShape } from '../../methods/method.js';
import { resolveOptions } from '../../methods/options.js';
import { findMethod } from '../../methods/registry.js';
import type { Dataset, Features, JobSpec, Limits } from '../../proto/generated/v1.js';
import { checkSnapshots } from '../publishing/state.js';
import type { Store } from '../store/store.js';
import { checkShape } from './limits.js';

export const MOST_WORKERS = 1024;
const LONGEST_NAME = 200;
/** Every spec stays in memory for as long as its job is kept. */
const LARGEST_SPEC = 64 << 10;

export function blobsOf({ dataset, model }: JobSpec): string[] {
  const { graph, nodeIds, features, labels, edgeFeatures, collection } = dataset ?? {};
  const blobs = [graph, nodeIds, features?.blob, labels, edgeFeatures, model];
  return [...blobs, ...Object.values(collection ?? {})].filter((blob): blob is string =>
    Boolean(blob),
  );
}

/** The blob that has the ids of the result's rows. */
export function rowIdsOf({ dataset, rows }: JobSpec): string {
  if (rows === 'graph') return dataset?.collection?.graphIds ?? '';
  return (rows === 'edge' ? dataset?.collection?.edgeIds : dataset?.nodeIds) ?? '';
}

/** A job's sizes, with the whole graph taken as one shard. */
export interface JobShape {
  readonly graph: GraphShape;
  readonly whole: ShardShape;
}

/** @returns the spec with every option resolved */
export function admit(spec: JobSpec | null | undefined, store: Store, limits: Limits): JobSpec {
  if (!spec?.dataset) throw badInput('The job has no dataset. Upload a graph and name its blobs.');
  if (spec.workers > MOST_WORKERS) throw badInput(`A job may use up to ${MOST_WORKERS} workers.`);
  if (spec.name.length > LONGEST_NAME || JSON.stringify(spec).length > LARGEST_SPEC) {
    throw badInput(
      `The job's name or options are too long. A name may have ${LONGEST_NAME} characters.`,
    );
  }

  if (!['', 'cpu', 'gpu', 'tensorflow'].includes(spec.device)) {
    throw badInput(`The device is ${quote(spec.device)}. It must be cpu, gpu or tensorflow.`);
  }

  const { method, options } = resolveMethod(spec);
  const dataset = usedBy(method, options, spec.dataset);
  checkInputs(method, options, {
    features: Boolean(dataset.features),
    labels: Boolean(dataset.labels || spec.model),
    collection: Boolean(dataset.collection),
  });

  const missing = blobsOf(spec).find((blob) => !existsSync(store.blobPath(blob)));
  if (missing) throw badInput(`Blob ${missing} is not in the store. Upload it first.`);
  if (spec.model) new ArrayFile(store.blobPath(spec.model), 'bundle');

  const { graph, whole } = shapeOf({ ...spec, dataset }, store);
  checkShape(
    limits,
    graph,
    Math.max(whole.featureWidth, Number(options.width ?? options.dimensions) || 0),
  );
  if (!whole.collection)
    return { ...spec, dataset, rows: '', optionsJson: JSON.stringify(options) };

  const asked = method.collectionLevel?.(options);
  const level = levelOf(asked, whole.classes > 0, whole.collection.edgeOutputs > 0);
  const optionsJson = JSON.stringify(asked === 'auto' ? { ...options, level } : options);
  return { ...spec, dataset, rows: level === 'node' ? '' : level, optionsJson };
}

function usedBy(method: Method, options: Record<string, Json>, dataset: Dataset): Dataset {
  return {
    ...dataset,
    edgeFeatures: method.takesEdgeFeatures ? dataset.edgeFeatures : '',
    collection: method.collectionLevel?.(options) ? dataset.collection : null,
  };
}

export function resolveMethod(spec: JobSpec): { method: Method; options: Record<string, Json> } {
  const method = findMethod(spec.method);
  if (spec.kafka) checkSnapshots(method, spec.kafka);
  const options = resolveOptions(method, { options: parseOptions(spec.optionsJson) });
  return { method, options };
}

export function checkInputs(
  method: Method,
  options: Record<string, unknown>,
  given: { features: boolean; labels: boolean; collection: boolean },
): void {
  // Only the job can tell which of a collection's targets it needs.
  if (given.collection) return;

  const present = { ...given, features: given.features || method.makesFeatures?.(options) };
  for (const input of ['features', 'labels'] as const) {
    if (method.inputs[input] === 'required' && !present[input]) {
      throw badInput(`${method.name} needs node ${input}. Give them with --${input} FILE.`);
    }
  }
}

export function shapeOf(spec: JobSpec, store: Store): JobShape {
  const dataset = spec.dataset as Dataset;
  const graph = readGraphShape(store.blobPath(dataset.graph));
  const ids = countNodeIds(store.blobPath(dataset.nodeIds));
  if (ids !== graph.nodes) throw badInput(`The dataset has ${ids} ids for ${graph.nodes} nodes.`);

  const { features, labels, edgeFeatures, collection } = dataset;
  const whole: ShardShape = {
    nodes: graph.nodes,
    ownedRows: graph.nodes,
    haloRows: 0,
    arcs: graph.arcs,
    featureWidth: features?.width ?? 0,
    sparseEntries: features ? measureFeatures(features, store, graph.nodes) : undefined,
    classes: labels ? countClasses(store.blobPath(labels)) : 0,
    modelBytes: spec.model ? statSync(store.blobPath(spec.model)).size : undefined,
    edgeWidth: edgeFeatures ? countEdgeColumns(store.blobPath(edgeFeatures)) : undefined,
    collection: collection ? readCollectionShape(store.blobPath(collection.blob)) : undefined,
  };
  return { graph, whole };
}

/** Checks that there is a row for each node, and returns the entries of a sparse matrix. */
function measureFeatures(features: Features, store: Store, nodes: number): number | undefined {
  const { blob, sparse, width, byteOffset } = features;
  const path = store.blobPath(blob);
  const mismatch = (): Error =>
    badInput(`The stored features do not have ${nodes} rows of width ${width}. Submit them again.`);

  if (!sparse) {
    if (width === 0 || statSync(path).size < byteOffset + 4 * nodes * width) throw mismatch();
    return undefined;
  }

  const file = new ArrayFile(path, SPARSE_FEATURES);
  const rows = file.locate('offsets', 'int32').length - 1;
  if (width === 0 || rows !== nodes || file.count('width') !== width) throw mismatch();
  return file.locate('values', 'float32').length;
}

function parseOptions(json: string): Record<string, unknown> {
  try {
    const options: unknown = JSON.parse(json || '{}');
    if (options?.constructor === Object) return options as Record<string, unknown>;
  } catch {
    // Refused below, like any other text that is not an object.
  }
  throw badInput('The options must be a JSON object, such as {"hops": 2}.');
}
