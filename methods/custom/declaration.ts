/** What a user's own method is written against. It is a permanent promise, so it is kept narrow. */
import type * as TensorFlow from '@tensorflow/tfjs-core';

type Matrix = TensorFlow.Tensor2D;

/** An option takes the type of its default. */
export type OptionDeclaration = { readonly help: string } & (
  | {
      readonly default: number;
      readonly integer?: boolean;
      readonly min?: number;
      readonly max?: number;
    }
  | { readonly default: boolean }
  | { readonly default: string; readonly choices?: readonly string[] }
);

export type OptionDeclarations = Readonly<Record<string, OptionDeclaration>>;

type OptionValue<Default> = Default extends number
  ? number
  : Default extends boolean
    ? boolean
    : string;

/**
 * A matrix has one row for each node that this worker owns. Operators and `sum` involve all the
 * workers, so each must make the same calls in the same order.
 */
export interface MethodContext {
  /** TensorFlow.js, on the worker's device. */
  readonly tf: typeof TensorFlow;
  /** In the whole graph. */
  readonly nodes: number;

  features(): Matrix;

  /** Random values of mean 0 and variance 1, set by the seed, the node and `purpose` alone. */
  random(width: number, purpose?: string): Matrix;

  /** Gives the function that multiplies a matrix by the normalised adjacency. */
  adjacency(options?: {
    /** D^-1/2 A D^-1/2, the default; D^-1 A; A D^-1; or A. */
    readonly normalisation?: 'symmetric' | 'receiver' | 'sender' | 'none';
    readonly selfLoops?: boolean;
  }): (x: Matrix) => Matrix;

  /** Adds up a tensor that has the same shape on every worker. */
  sum<Tensor extends TensorFlow.Tensor>(x: Tensor): Tensor;

  progress(phase: string, done: number, total: number): void;
}

export interface MethodResult {
  readonly embeddings?: Matrix;
  /** One number for each owned node. */
  readonly score?: TensorFlow.Tensor;
  /** For the report. They must be equal on every worker. */
  readonly metrics?: Readonly<Record<string, number>>;
}

export interface CustomMethod<Options extends OptionDeclarations = OptionDeclarations> {
  /** OWNER.NAME, in lower-case letters, digits and hyphens. Built-in names have no dot. */
  readonly name: string;
  readonly summary: string;
  /** Whether it needs node features. */
  readonly features?: boolean;
  /** On a directed graph, gather from both ends (the default), incoming arcs or outgoing arcs. */
  readonly direction?: 'undirected' | 'in' | 'out';
  readonly options?: Options;

  /** Runs on every worker, synchronously. */
  run(
    context: MethodContext,
    options: { readonly [Name in keyof Options]: OptionValue<Options[Name]['default']> },
  ): MethodResult;
}

/** Infers the types of a declaration, which is to be a file's default export. */
export function defineMethod<Options extends OptionDeclarations>(
  method: CustomMethod<Options>,
): CustomMethod<Options> {
  return method;
}
