import type { z } from 'zod';
import { type Context, toMatrix } from '../../engine/context.js';
import type { Encoding, EncodingKind } from '../../engine/encodings/encoding.js';
import type { LearntEncoding } from '../../engine/training/encoded-features.js';
import type { Graph } from '../../graph/graph.js';
import type { Method, ShardShape } from '../method.js';

/** What a method declares in order to be appended to a trained method's features as well. */
export interface Appendable<Schema extends z.ZodObject = z.ZodObject> {
  readonly kind: EncodingKind;
  /** Whether its values depend on the weights that the job was given. */
  readonly pretrained?: boolean;
  width(options: z.output<Schema>): number;
  encode(context: Context, options: z.output<Schema>): Encoding;
  /** [nodes, width] for one graph of a collection, where `encode` would mix the graphs. */
  encodeSmall?(graph: Graph, options: z.output<Schema>): Float32Array;
  /** Present if it is trained with the model that it feeds. */
  readonly learnt?: {
    build(context: Context, options: z.output<Schema>): LearntEncoding['build'];
    /** Bytes that one pass saves for its gradient. */
    saved(options: z.output<Schema>, shape: ShardShape): number;
  };
}

export type EncodingMethod<
  Name extends string = string,
  Schema extends z.ZodObject = z.ZodObject,
> = Method<Name, Schema> & Appendable<Schema>;

/** A method that needs only the graph, and whose embeddings are its encoding. */
export function defineEncoding<const Name extends string, Schema extends z.ZodObject>(
  declared: Omit<EncodingMethod<Name, Schema>, 'family' | 'inputs' | 'outputs' | 'run'>,
): EncodingMethod<Name, Schema> {
  return {
    ...declared,
    family: 'encodings',
    inputs: { features: 'unused', labels: 'unused' },
    outputs: ['embeddings'],

    run(context, options) {
      const { values, metrics, notes } = declared.encode(context, options);
      return { embeddings: toMatrix(values), metrics, notes };
    },
  };
}
