/** What passes between a worker's main thread and its compute thread. */
import type { Json, Progress } from '../../engine/task.js';
import type { Failure, Features, TaskUsage } from '../../proto/generated/v1.js';
import type { DeviceInfo, DeviceRequest } from '../devices/device.js';
import type { Post } from '../halo/mailbox.js';
import type { PartPaths } from '../storage/part-file.js';

export interface ThreadSetup extends DeviceRequest {
  readonly methodFiles?: readonly string[];
}

export interface ThreadStart extends ThreadSetup {
  /** One shared word, set when the thread is being ended, so that a native kernel gives up. */
  readonly stopFlag: Int32Array;
}

/** A task whose files are all on this machine. */
export interface LocalTask {
  readonly method: string;
  readonly options: Record<string, Json>;
  readonly seed: number;
  readonly rank: number;
  readonly size: number;
  readonly features?: Features;
  /** Paths by role, as in `Assignment.inputs`. */
  readonly inputs: Readonly<Partial<Record<string, string>>>;
  readonly outputs: PartPaths;
  readonly checkpointSeconds: number;
  /** The epochs between snapshots. Zero for none. */
  readonly snapshotEpochs: number;
  /**
   * Where the thread leaves checkpoints and snapshots, which the main thread sends on and removes.
   */
  readonly checkpointFolder: string;
  readonly completedStep: Int32Array;
}

export type ComputeUsage = Omit<TaskUsage, 'peakMemoryBytes' | 'publishedRecords'>;

export interface SnapshotEvent {
  readonly kind: 'snapshot';
  readonly epoch: number;
  readonly paths: PartPaths;
  /** The compute thread waits until this is no longer zero. */
  readonly gate: Int32Array;
}

/** What a running task tells the main thread. */
export type TaskEvent =
  | SnapshotEvent
  | { readonly kind: 'exchange'; readonly post: Post }
  | { readonly kind: 'progress'; readonly progress: Progress; readonly usage: ComputeUsage }
  | { readonly kind: 'checkpoint'; readonly path: string };

export type ThreadMessage =
  | TaskEvent
  | { readonly kind: 'notice'; readonly text: string }
  | { readonly kind: 'ready'; readonly device: DeviceInfo }
  | { readonly kind: 'done'; readonly usage: ComputeUsage }
  | { readonly kind: 'failed'; readonly failure: Failure; readonly stack?: string };
