/** Makes a method of the catalogue out of a user's declaration. */
import { z } from 'zod';
import { type Context, toMatrix, toTensor } from '../../engine/context.js';
import { kernels } from '../../engine/kernels.js';
import { adjacency, NORMALISATIONS } from '../../engine/operators/adjacency.js';
import { allReduce } from '../../engine/operators/rows.js';
import type { ShardResult } from '../../engine/task.js';
import { type Tensor2D, tf } from '../../engine/tensorflow.js';
import { badInput, HalographError } from '../../graph/errors.js';
import { arcBytes, haloBytes, matrixBytes } from '../footprint.js';
import type { Method } from '../method.js';
import type {
  CustomMethod,
  MethodContext,
  MethodResult,
  OptionDeclaration,
} from './declaration.js';

/** A custom method declares no cost, so it is planned as a few hops of at least this width. */
const ASSUMED = { hops: 8, width: 64 };

export function adapt(custom: CustomMethod): Method {
  const { name, summary, features, direction = 'undirected', options = {} } = custom;
  const schemas = Object.entries(options).map(([key, option]) => [key, schemaOf(option)]);

  return {
    name,
    family: 'custom',
    summary,
    inputs: { features: features ? 'required' : 'unused', labels: 'unused' },
    outputs: ['embeddings', 'score'],
    options: z.object(Object.fromEntries(schemas)),
    direction: () => direction,
    traffic: (_options, { featureWidth }) => ASSUMED.hops * Math.max(featureWidth, ASSUMED.width),
    // The least that it can need, so that no job is refused on a guess.
    memory: (_options, shape) =>
      matrixBytes(shape, shape.featureWidth) + haloBytes(shape, 1) + arcBytes(shape, 1),

    run(context, values) {
      try {
        return resultOf(custom.run(contextFor(context), values as never), context.graph.rows);
      } catch (error) {
        if (error instanceof HalographError) throw error;
        const message = `${name} failed: ${error instanceof Error ? error.message : error}`;
        throw Object.assign(new Error(message), { stack: (error as Error)?.stack });
      }
    },
  };
}

function schemaOf(option: OptionDeclaration): z.ZodType {
  return typeOf(option).default(option.default).describe(option.help);
}

function typeOf(option: OptionDeclaration): z.ZodType {
  if (typeof option.default === 'boolean') return z.boolean();
  if (typeof option.default === 'string') {
    return 'choices' in option && option.choices ? z.enum(option.choices) : z.string();
  }

  const { integer, min, max } = option as Extract<OptionDeclaration, { default: number }>;
  const number = integer ? z.number().int() : z.number();
  const bounded = min === undefined ? number : number.min(min);
  return max === undefined ? bounded : bounded.max(max);
}

function contextFor(context: Context): MethodContext {
  const { graph, cluster } = context;
  return {
    tf,
    nodes: graph.nodes,
    features: () => toTensor(context.readFeatures()),
    random: (width, purpose = '') =>
      kernels.randomSigns(graph.globalIds, width, context.key(`custom ${purpose}`), 1),
    adjacency({ normalisation = 'symmetric', selfLoops = false } = {}) {
      if (!NORMALISATIONS.includes(normalisation)) {
        throw new Error(`The normalisation must be one of ${NORMALISATIONS.join(', ')}.`);
      }
      const operator = adjacency(selfLoops ? graph.withSelfLoops() : graph, normalisation);
      return (x) => operator.apply(checkRows(x, graph.rows, "The adjacency's argument"));
    },
    sum: (x) => allReduce(cluster, x),
    progress: (phase, done, total) => context.progress({ phase, done, total }),
  };
}

function resultOf(result: MethodResult | undefined, rows: number): ShardResult {
  const { embeddings, score, metrics } = result ?? {};
  if (!embeddings && !score) throw new Error('run must return `embeddings` or `score`, at once.');
  if (score && score.size !== rows) throw new Error('`score` must have one number for each node.');

  return {
    embeddings: embeddings && toMatrix(checkRows(embeddings, rows, '`embeddings`')),
    score: score && toMatrix(tf.reshape(tf.cast(score, 'float32'), [rows, 1])).values,
    metrics,
  };
}

/** Native kernels trust the shapes that they are given. */
function checkRows(x: Tensor2D, rows: number, what: string): Tensor2D {
  if (x?.rank === 2 && x.shape[0] === rows && x.dtype === 'float32') return x;
  throw badInput(`${what} must be a float32 matrix with one row for each of the worker's nodes.`);
}
