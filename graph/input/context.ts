import type { DatasetOptions } from '../dataset-options.js';
import { HalographError } from '../errors.js';
import type { IdCollector } from '../ids/collector.js';

/** `done` and `total` count the bytes of one file. */
export interface ReadProgress {
  readonly phase: string;
  readonly done: number;
  readonly total: number;
}

export interface ReadControl {
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: ReadProgress) => void;
}

/** What the readers of one dataset share. */
export interface ReadContext extends ReadControl {
  readonly options: DatasetOptions;
  readonly ids: IdCollector;
  /** Sentences for the user about what was assumed. */
  readonly notes: string[];
  /** Whether the job takes a table of points in place of a graph. */
  readonly mayBePoints?: boolean;
}

export function checkCancelled({ signal }: ReadControl): void {
  if (signal?.aborted) throw new HalographError('cancelled', 'Reading was cancelled.');
}

/** `2,708`. The first use of `toLocaleString` would cost a small run 15 ms. */
export function grouped(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** `1 node`, `2,708 nodes`. */
export function counted(count: number, noun: string): string {
  return `${grouped(count)} ${noun}${count === 1 ? '' : 's'}`;
}
