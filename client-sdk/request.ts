/** What a user asks for, and the checks that need no file and no cluster. */
import type { z } from 'zod';
import { checkSnapshots } from '../coordinator/publishing/state.js';
import { checkJobId } from '../coordinator/store/store.js';
import type { Files } from '../engine/task.js';
import { resolveTarget } from '../gpu-worker/kafka/target.js';
import { parseSetting } from '../gpu-worker/setting.js';
import { WORKER_SETTINGS } from '../gpu-worker/settings.js';
import { badInput } from '../graph/errors.js';
import type { Wanted } from '../graph/node-inputs/node-inputs.js';
import type { Method } from '../methods/method.js';
import type { BuiltInMethod } from '../methods/registry.js';
import type { KafkaTarget } from '../proto/generated/v1.js';
import { type GraphSource, type ReadOptions, resolveSource, type Source } from './graph-source.js';
import type { Progress } from './job.js';

export type MethodName = BuiltInMethod['name'];

export type MethodOptions<Name extends string> = Name extends MethodName
  ? z.input<Extract<BuiltInMethod, { name: Name }>['options']>
  : Readonly<Record<string, unknown>>;

/** Where a job's rows go in Kafka. */
export interface PublishOptions {
  readonly topic: string;
  /** Some of the brokers that the cluster was started with. All of them by default. */
  readonly brokers?: string | readonly string[];
  /** `protobuf` by default. */
  readonly format?: 'protobuf' | 'json';
  readonly compression?: 'none' | 'gzip';
  /** For a topic that has to be created. The broker's default otherwise. */
  readonly partitions?: number;
  /** Training also publishes a snapshot of every row this often. */
  readonly everyEpochs?: number;
}

export interface SubmitOptions<Name extends string = string> extends ReadOptions {
  /** Up to 64 of a-z, 0-9 and "-". Submitting the same job under it again gives the first. */
  readonly id?: string;
  readonly preset?: string;
  readonly options?: MethodOptions<Name>;
  /** From 0, the default, to 2^32 − 1. */
  readonly seed?: number;
  /** How many workers to use. All that the cluster has by default. */
  readonly workers?: number;
  /** Which of a standing cluster's workers to use. By default its GPUs, if the job fits on them. */
  readonly device?: 'auto' | 'cpu' | 'gpu' | 'tensorflow';
  /** A label for listings. */
  readonly name?: string;
  readonly kafka?: PublishOptions;
  /** Stops reading and uploading. */
  readonly signal?: AbortSignal;
  /** Hears of reading and uploading, and then of the job's own progress. */
  readonly onProgress?: (progress: Progress) => void;
}

export type Control = Pick<SubmitOptions, 'signal' | 'onProgress'>;

/** A request that has passed the checks that a client can make. */
export interface Request extends Source {
  readonly id?: string;
  readonly method: string;
  /** Resolved in full, unless the method is a custom one. Only the coordinator knows those. */
  readonly options: Readonly<Record<string, unknown>>;
  /** What the method reads. Absent for a custom one. */
  readonly wanted?: Wanted;
  readonly seed: number;
  /** Zero for all. */
  readonly workers: number;
  /** Empty for any. */
  readonly device: string;
  readonly name: string;
  readonly kafka?: KafkaTarget;
  /** The files of a saved model to apply, or only its weights, to train on. */
  readonly model?: Files;
}

export async function resolveRequest(
  method: string,
  graph: GraphSource,
  given: SubmitOptions,
): Promise<Request> {
  const { signal, onProgress, id, name = '', kafka: publishing, ...rest } = given;
  const { preset, options = {}, seed = 0, workers, device: named = 'auto', ...reading } = rest;
  checkWhole('seed', seed, 0, 2 ** 32 - 1);
  if (workers !== undefined) checkWorkers(workers);
  if (id !== undefined) checkJobId(id);

  const device =
    named === 'auto' ? '' : parseSetting(WORKER_SETTINGS.device, '--device', `${named}`);
  const kafka = publishing && resolveTarget(publishing);
  const source = resolveSource(graph, reading);
  const request = { ...source, id, method, seed, workers: workers ?? 0, device, name, kafka };

  const [{ loadMethod, isCustomName }, { resolveOptions }] = await Promise.all([
    import('../methods/registry.js'),
    import('../methods/options.js'),
  ]);
  if (isCustomName(method) && preset === undefined) return { ...request, options };
  if (isCustomName(method)) throw badInput('A custom method has no presets. Leave the preset out.');

  const builtIn = await loadMethod(method);
  if (kafka) checkSnapshots(builtIn, kafka);
  const resolved = resolveOptions(builtIn, { preset, options });
  return { ...request, options: resolved, wanted: wantedBy(builtIn) };
}

export function wantedBy({ inputs, outputs, takesPoints }: Method): Wanted {
  return {
    mayBePoints: takesPoints,
    wantFeatures: inputs.features !== 'unused',
    wantLabels: inputs.labels !== 'unused',
    // The report colours embeddings by them.
    keepLabels: outputs.includes('embeddings'),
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
