/** Appends structural encodings to a network's input. */
import { badInput } from '../../graph/errors.js';
import type { DenseMatrix } from '../../graph/node-data.js';
import { fingerprint } from '../algorithms/fingerprint.js';
import { type Context, toTensor } from '../context.js';
import type { EncodingKind } from '../encodings/encoding.js';
import { constant } from '../lifetime.js';
import { JoinedRows } from '../operators/joined-rows.js';
import { ImplicitRows, type Input, SparseRows } from '../operators/sparse-rows.js';
import type { ShardGraph } from '../shard-graph.js';
import type { Json, StoredEncoding } from '../task.js';
import { type Tensor2D, tf } from '../tensorflow.js';
import {
  type PreparedFeatures,
  prepareFeatures,
  type Scaling,
  standardise,
  steadyStatistics,
} from './features.js';
import { type EncoderBuilder, LearntColumns } from './learnt-columns.js';
import type { Model } from './model-file.js';
import type { StoredTensor } from './safetensors.js';
import { remembering } from './weights.js';

/** [1]: the mean squared length of a row of the scaled features. */
const STRENGTH = 'features.strength';

interface Named {
  readonly name: string;
  readonly kind: EncodingKind;
}

export interface FixedEncoding extends Named {
  compute(): StoredEncoding;
}

export interface LearntEncoding extends Named {
  readonly width: number;
  readonly build: EncoderBuilder;
}

export type AppendedEncoding = FixedEncoding | LearntEncoding;

export interface EncodedFeatures extends PreparedFeatures {
  readonly learnt?: LearntColumns;
  readonly metrics?: Readonly<Record<string, Json>>;
  readonly notes?: readonly string[];
}

/**
 * The features, then the fixed encodings, then the learnt ones. Each encoding's columns are
 * standardised, and shrunk if its rows would otherwise be longer than the features'.
 */
export function prepareEncodedFeatures(
  context: Context,
  scaling: Scaling | 'auto',
  encodings: readonly AppendedEncoding[],
  model?: Model,
): EncodedFeatures {
  if (encodings.length === 0) return prepareFeatures(context, scaling, model);

  const { graph } = context;
  const identity = fingerprint(graph);
  const notes =
    model && model.description.features.graph !== identity ? transferNotes(encodings) : [];
  const hasFeatures = model
    ? model.description.features.width > 0
    : scaling === 'identity' || context.task.readFeatures !== undefined;
  const own = hasFeatures ? prepareFeatures(context, scaling, model) : undefined;

  const tensors = new Map<string, StoredTensor>(own?.tensors);
  const remember = remembering(model?.weights, tensors);
  const [strength] = remember(STRENGTH, [1], () =>
    Float32Array.of(own ? strengthOf(graph, own.input) : 0),
  );
  const deviationFor = (width: number): number => Math.sqrt(Math.min(1, strength / width)) || 1;

  const reports: Json[] = [];
  const fixed = encodings
    .filter((each) => 'compute' in each)
    .map(({ name, compute, kind }, index) => {
      const { matrix, metrics, notes: remarks } = compute();
      reports.push({ name, ...metrics });
      notes.push(...remarks);

      // The entries of a unit eigenvector shrink with the graph.
      if (kind === 'spectral') scale(matrix, Math.sqrt(graph.nodes));
      const statistics = remember(`encodings.${index}.statistics`, [2, matrix.width], () =>
        steadyStatistics(graph, matrix),
      );
      standardise(matrix, statistics);
      scale(matrix, deviationFor(matrix.width));
      return toTensor(matrix);
    });
  let input = fixed.length > 0 ? withColumns(graph, own?.input, fixed) : own?.input;

  const trained = encodings.filter((each) => 'build' in each);
  const encoders = trained.map(({ build, width }) => ({ build, deviation: deviationFor(width) }));
  const learnt = trained.length > 0 ? new LearntColumns(graph, encoders) : undefined;
  if (learnt) {
    const width = trained.reduce((sum, each) => sum + each.width, 0);
    input = new JoinedRows(input, () => learnt.current(), width, graph.globalIds);
  }

  const description = { width: 0, scaling: 'raw', ...own?.description, graph: identity } as const;
  return {
    input: input as Input,
    description,
    tensors,
    learnt,
    metrics: { encodings: reports },
    notes,
  };
}

/** What to say of a model's encodings on a graph other than its own. */
function transferNotes(encodings: readonly Named[]): string[] {
  const tied = encodings.find(({ kind }) => kind === 'fitted');
  if (tied) {
    throw badInput(
      `The model reads ${tied.name} vectors, which mean nothing on a graph other than the one ` +
        'that it was trained on. Apply it to that graph, or train with encoding=random-walk-pe.',
    );
  }

  return encodings
    .filter(({ kind }) => kind === 'spectral')
    .map(
      ({ name }) =>
        `The model was trained on another graph, whose ${name} eigenvectors need not match ` +
        'these in sign or order.',
    );
}

function strengthOf({ cluster, nodes }: ShardGraph, input: Input): number {
  const entries = input instanceof SparseRows ? input.values : (input as Tensor2D);
  return cluster.sum(tf.tidy(() => tf.sum(tf.square(entries)).dataSync()[0])) / nodes;
}

function scale({ values }: DenseMatrix, factor: number): void {
  for (let i = 0; i < values.length; i++) values[i] *= factor;
}

/** Frees the tensors that it joins. */
function withColumns(
  { globalIds }: ShardGraph,
  left: Input | undefined,
  columns: Tensor2D[],
): Input {
  const implicit = left instanceof ImplicitRows;
  const parts = left && !implicit ? [left, ...columns] : columns;
  const joined = constant(tf.concat(parts, 1));
  tf.dispose(parts);
  return implicit ? new JoinedRows(left, () => joined, joined.shape[1], globalIds) : joined;
}
