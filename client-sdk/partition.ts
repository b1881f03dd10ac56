import { realpath } from 'node:fs/promises';
import type { Dataset } from '../graph/dataset.js';
import type { DatasetOptions } from '../graph/dataset-options.js';
import { badInput, quote } from '../graph/errors.js';
import {
  checkChoice,
  checkOptions,
  DEFAULT_IMBALANCE,
  type PartitionOptions as Settings,
} from '../partitioner/options.js';
import {
  PARTITION_FORMATS,
  type PartitionFormat,
  writePartition,
} from '../partitioner/partition-file.js';
import type { BalanceGoal, PartitionQuality } from '../partitioner/quality.js';
import { cancellable } from './cancellation.js';
import { inputFiles } from './input-files.js';
import type { Control } from './request.js';

export interface PartitionOptions
  extends Omit<DatasetOptions, 'graph'>,
    Omit<Settings, 'nodeWeights' | 'secondWeights'>,
    Control {
  /**
   * What each node weighs: a table of `node,weight`, or numbers in node order. By default the
   * weights in a METIS file, or else 1.
   */
  readonly nodeWeights?: string | ArrayLike<number>;
  /** A file to write. */
  readonly out?: string;
  /** `metis` by default if `out` ends in `.part.K`, and otherwise `csv`. */
  readonly format?: PartitionFormat;
}

export interface Partition extends PartitionQuality {
  /** The part of each node, from 0, in node order. */
  readonly partOf: Int32Array;
  /** Your id for the node at an index of `partOf`. */
  idOf(index: number): string;
  /** Sentences about what was assumed, or could not be met. */
  readonly notes: readonly string[];
}

/** Splits a graph into balanced parts with few edges between them, in this thread. */
export function partition(graph: string, options: PartitionOptions): Promise<Partition> {
  const { parts, seed, imbalance, preset, objective, shares, ...rest } = options ?? {};
  const { nodeWeights, out, format, signal, onProgress, ...reading } = rest;
  const settings = { parts, seed, imbalance, preset, objective, shares };

  // A table of weights is read as numeric labels are, so it is matched to the nodes by id.
  const table = typeof nodeWeights === 'string';
  const asLabels = table && ({ labels: nodeWeights, labelType: 'numbers' } as const);
  const input = { ...reading, ...asLabels, graph };

  return cancellable(signal, async () => {
    if (typeof graph !== 'string' || !graph)
      throw badInput('Name a graph file or a dataset folder.');
    checkOptions(Infinity, settings);
    checkChoice('format', format, PARTITION_FORMATS);
    if (out !== undefined) await refuseToReplaceInput(input, out);

    const [{ loadDataset }, { partitionGraph }] = await Promise.all([
      import('../graph/dataset.js'),
      import('../partitioner/partition.js'),
    ]);
    const dataset = await loadDataset(input, {
      wantFeatures: false,
      wantLabels: table,
      signal,
      onProgress: (progress) => onProgress?.({ ...progress, unit: 'bytes' }),
    });
    const { ids, notes } = dataset;

    onProgress?.({ phase: 'partitioning', done: 0, total: 0 });
    const weights = weightsOf(dataset, nodeWeights);
    const { partOf, quality } = partitionGraph(dataset.graph, { ...settings, ...weights });
    if (quality.imbalance > (imbalance ?? DEFAULT_IMBALANCE) + 1e-6) {
      notes.push('The imbalance is above its limit: whole nodes would not divide more evenly.');
    }
    if (imbalance !== undefined && imbalance >= 1) {
      notes.push(`An imbalance of ${imbalance} allows ${100 * imbalance}%. For 3%, give 0.03.`);
    }

    signal?.throwIfAborted();
    if (out !== undefined) await writePartition(out, ids, partOf, format);
    return { ...quality, partOf, idOf: (index) => ids.text(index), notes };
  });
}

async function refuseToReplaceInput(input: DatasetOptions, out: string): Promise<void> {
  const existing = await realpath(out).catch(() => undefined);
  if (inputFiles(input).some(({ path, stats }) => stats.isFile() && path === existing)) {
    throw badInput(`The partition would replace ${out}, which is an input. Choose another --out.`);
  }
}

function weightsOf(
  { ids, labels, nodeWeights: stored, notes }: Dataset,
  given: PartitionOptions['nodeWeights'],
): Pick<BalanceGoal, 'nodeWeights' | 'secondWeights'> {
  if (typeof given === 'string') {
    const bad = labels?.values.findIndex((weight) => !(weight >= 0)) ?? 0;
    if (bad < 0) return { nodeWeights: labels?.values };
    throw badInput(
      `${given}: the weight of node ${quote(ids.text(bad))} is missing or negative. ` +
        'Give every node a weight of 0 or more.',
    );
  }
  if (given || !stored) return { nodeWeights: given };

  const { rows, width, values } = stored;
  const column = (index: number): Float32Array =>
    Float32Array.from({ length: rows }, (_, node) => values[node * width + index]);
  if (width > 2) notes.push(`Each node has ${width} weights. Only the first two are balanced.`);
  return { nodeWeights: column(0), secondWeights: width > 1 ? column(1) : undefined };
}
