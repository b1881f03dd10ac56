/** What passes between an embedded cluster's processes and their parent, over Node's IPC pipe. */
import type { CoordinatorSettings } from '../../coordinator/settings.js';
import type { Credentials } from '../../gpu-worker/credentials.js';
import type { Seat } from '../../gpu-worker/devices/tensorflow/gpus.js';
import type { WorkerSettings } from '../../gpu-worker/settings.js';
import type { Failure } from '../../proto/generated/v1.js';
import type { WorkPlace } from '../results/work-folder.js';

/** Secrets travel this way so that they are in no command line and no environment. */
export interface CoordinatorStart {
  readonly settings: CoordinatorSettings;
  readonly credentials: Credentials;
  /** What to clean up if the parent is killed. */
  readonly place: WorkPlace;
  /** The job whose checkpoints are worth keeping even then. */
  readonly resumableJob?: string;
}

/** Sent at once. The coordinator's address follows as a string, when it is known. */
export interface WorkerStart {
  readonly settings: WorkerSettings & Seat;
  readonly credentials: Credentials;
}

export type ChildMessage =
  | { readonly ready: true; readonly address?: string }
  | { readonly failure: Failure }
  | { readonly lostWorker: string };
