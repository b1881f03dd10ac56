import { hostname, tmpdir } from 'node:os';
import { usableMemoryBytes, usableThreads } from './resources.js';
import { DEFAULT_PORT } from './rpc/address.js';
import {
  bytes,
  choice,
  count,
  detected,
  list,
  optionalText,
  seconds,
  text,
  type Values,
} from './setting.js';

export const DEFAULT_COORDINATOR = `127.0.0.1:${DEFAULT_PORT}`;

/** What the coordinator and workers both take. */
export const PROCESS_SETTINGS = {
  // Kubernetes allows 30 s between SIGTERM and SIGKILL unless it is told otherwise.
  drainTimeout: seconds('How long running work may continue after SIGTERM', 25),
  methodFiles: list('FILES', 'JavaScript files of custom methods to load, with commas'),
  logLevel: choice(['debug', 'info', 'warn', 'error', 'silent'], 'How much to log', 'info'),
};

/** For the standing servers alone, since the processes of an embedded cluster would share it. */
export const HEALTH_SETTINGS = {
  health: optionalText('ADDRESS', 'Where to answer gRPC health checks with no token or TLS'),
};

export const WORKER_SETTINGS = {
  coordinator: text('ADDRESS', 'The coordinator to join', DEFAULT_COORDINATOR),
  listen: text('ADDRESS', 'Where to serve other workers; port 0 picks one', '127.0.0.1:0'),
  advertise: optionalText('ADDRESS', 'The address that other workers dial, if not that one'),
  id: detected(
    optionalText('NAME', 'A name that no other worker has'),
    'HOST-PID',
    () => `${hostname()}-${process.pid}`,
  ),
  device: choice(['auto', 'cpu', 'gpu', 'tensorflow'], 'What to compute on', 'auto'),
  gpu: count('Which of the visible GPUs to take', 0, [0, 1023]),
  threads: detected(count('Compute threads', 1, [1, 1024]), 'all that it may use', usableThreads),
  memoryLimit: detected(
    bytes('The memory that jobs may plan on', '1Gi'),
    'all that it may use',
    usableMemoryBytes,
  ),
  store: optionalText('DIR', "The coordinator's store, if it can be used in place from here"),
  scratch: detected(
    optionalText('DIR', "Where to keep a running job's files"),
    'the temporary folder',
    tmpdir,
  ),
  ...PROCESS_SETTINGS,
};

export type WorkerSettings = Values<typeof WORKER_SETTINGS>;
