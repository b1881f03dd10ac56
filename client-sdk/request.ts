/** What a user asks for, and the checks that need no file and no cluster. */
import type { z } from 'zod';
import type { Files, Json } from '../engine/task.js';
import type { DatasetOptions } from '../graph/dataset-options.js';
import { badInput } from '../graph/errors.js';
import type { catalogue } from '../methods/catalogue.js';
import type { Method } from '../methods/method.js';
import type { Progress } from './job.js';

type BuiltIn = (typeof catalogue)[number];

export type MethodName = BuiltIn['name'];

export type MethodOptions<Name extends string> = Name extends MethodName
  ? z.input<Extract<BuiltIn, { name: Name }>['options']>
  : Readonly<Record<string, unknown>>;

export interface SubmitOptions<Name extends string = string> extends Omit<DatasetOptions, 'graph'> {
  readonly preset?: string;
  readonly options?: MethodOptions<Name>;
  /** From 0, the default, to 2^32 − 1. */
  readonly seed?: number;
  /** How many workers to use. All that the cluster has by default. */
  readonly workers?: number;
  /** A label for listings. */
  readonly name?: string;
  /** Stops reading and uploading. */
  readonly signal?: AbortSignal;
  /** Hears of reading and uploading, and then of the job's own progress. */
  readonly onProgress?: (progress: Progress) => void;
}

export type Control = Pick<SubmitOptions, 'signal' | 'onProgress'>;

/** A request that has passed its checks, with every default filled in. */
export interface Request {
  readonly method: Method;
  readonly options: Record<string, Json>;
  readonly seed: number;
  /** Zero for all. */
  readonly workers: number;
  readonly name: string;
  readonly input: DatasetOptions;
  /** The files of a saved model to apply. */
  readonly model?: Files;
}

export async function resolveRequest(
  methodName: string,
  graph: string,
  given: SubmitOptions,
): Promise<Request> {
  const { preset, options, seed = 0, workers, name = '', signal, onProgress, ...input } = given;
  checkWhole('seed', seed, 0, 2 ** 32 - 1);
  if (workers !== undefined) checkWorkers(workers);
  if (typeof graph !== 'string' || !graph) throw badInput('Name a graph file or a dataset folder.');

  const [{ findMethod }, { resolveOptions }] = await Promise.all([
    import('../methods/catalogue.js'),
    import('../methods/options.js'),
  ]);
  const method = findMethod(methodName);
  const resolved = resolveOptions(method, { preset, options });
  return {
    method,
    options: resolved,
    seed,
    workers: workers ?? 0,
    name,
    input: { ...input, graph },
  };
}

export function checkWorkers(workers: number): void {
  checkWhole('workers', workers, 1, 1024);
}

function checkWhole(name: string, value: number, least: number, most: number): void {
  if (!Number.isInteger(value) || value < least || value > most) {
    throw badInput(`${name} is ${value}. Give a whole number from ${least} to ${most}.`);
  }
}
