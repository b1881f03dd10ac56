/** A thread for the coordinator's heavy work, so that its main thread never misses a heartbeat. */
import { parentPort } from 'node:worker_threads';
import { toFailure } from '../../gpu-worker/failure.js';
import type { Failure } from '../../proto/generated/v1.js';
import { plan } from '../planning/plan.js';
import { collect } from '../results/collect.js';

const CHORES = { plan, collect };

export type Chores = typeof CHORES;
export type Answer = { readonly result: unknown } | { readonly failure: Failure };

parentPort?.on('message', async ({ name, request }: { name: keyof Chores; request: never }) => {
  let answer: Answer;
  try {
    answer = { result: await CHORES[name](request) };
  } catch (error) {
    answer = { failure: toFailure(error) };
  }
  parentPort?.postMessage(answer);
});
