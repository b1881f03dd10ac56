import { checkInputs } from '../coordinator/jobs/admission.js';
import { explainShortfall, needsPartition, workerBytes } from '../coordinator/planning/memory.js';
import { usableMemoryBytes } from '../gpu-worker/resources.js';
import { type Dataset, loadDataset } from '../graph/dataset.js';
import type { Graph } from '../graph/graph.js';
import { measureCollection, outputsOf } from '../methods/collection-shape.js';
import { viewOf } from '../methods/direction.js';
import type { ShardShape } from '../methods/method.js';
import { resolveOptions } from '../methods/options.js';
import { loadMethod } from '../methods/registry.js';
import { PARTITIONED_TRAFFIC, planLayout } from '../partitioner/layout.js';
import { resolveRequest, type SubmitOptions, wantedBy } from './request.js';

/** Enough for a quick partition, whose halo is within a few percent of a thorough one's. */
const QUICK_TRAFFIC = 1000;

export interface Estimate {
  readonly method: string;
  readonly workers: number;
  /** The peak resident memory of the fullest worker. */
  readonly workerBytes: number;
  /** Over all workers. */
  readonly totalBytes: number;
  /** Rows that workers fetch from each other, in all, at each hop. */
  readonly haloRows: number;
  /** This machine's memory, or its container's, shared among the workers. */
  readonly limitBytes: number;
  readonly fits: boolean;
  /** What would make it fit. */
  readonly advice?: string;
}

/** Reads and partitions the graph in this process, and works out what a run would need. */
export async function estimate(
  name: string,
  graph: string,
  given: SubmitOptions,
): Promise<Estimate> {
  const method = await loadMethod(name);
  const options = resolveOptions(method, given);
  const { input, workers: asked } = await resolveRequest(name, graph, given);
  const workers = asked || 1;
  const dataset = await loadDataset(input, {
    ...wantedBy(method),
    signal: given.signal,
    onProgress: (progress) => given.onProgress?.({ ...progress, unit: 'bytes' }),
  });
  const collection = method.collectionLevel?.(options) && dataset.collection;
  checkInputs(method, options, {
    features: Boolean(dataset.features),
    labels: Boolean(dataset.labels),
    collection: Boolean(collection),
  });

  const viewed = viewOf(dataset.graph, method.direction(options));
  const whole = shapeOf({ ...dataset, collection }, viewed);
  const limitBytes = Math.floor(usableMemoryBytes() / workers);
  const questionAt = (traffic: number) => {
    const layout = planLayout(viewed, { parts: collection ? 1 : workers, seed: 0, traffic });
    return { ...layout, method, options, whole, weighted: Boolean(viewed.weights) };
  };

  let question = questionAt(Math.min(method.traffic(options, whole), QUICK_TRAFFIC));
  if (needsPartition(question.strategy, question, limitBytes)) {
    question = questionAt(PARTITIONED_TRAFFIC);
  }
  const advice = explainShortfall(question, limitBytes);
  const each = workerBytes(question);
  return {
    method: method.name,
    workers,
    workerBytes: each,
    totalBytes: each * workers,
    haloRows: question.quality.haloRows,
    limitBytes,
    fits: advice === undefined,
    advice,
  };
}

function shapeOf(dataset: Dataset, { nodes, offsets }: Graph): ShardShape {
  const { features, edgeFeatures, labels, furtherLabels = [], collection } = dataset;
  return {
    nodes,
    ownedRows: nodes,
    haloRows: 0,
    arcs: offsets[nodes],
    featureWidth: features?.width ?? 0,
    sparseEntries: features?.kind === 'sparse' ? features.values.length : undefined,
    classes: outputsOf(labels && [labels, ...furtherLabels]),
    edgeWidth: edgeFeatures?.columns.length,
    collection: collection && measureCollection(collection),
  };
}
