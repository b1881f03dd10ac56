import { bytes, count, seconds, text, type Values } from '../gpu-worker/setting.js';
import { DEFAULT_COORDINATOR, PROCESS_SETTINGS } from '../gpu-worker/settings.js';

export const COORDINATOR_SETTINGS = {
  listen: text('ADDRESS', 'Where to serve clients and workers', DEFAULT_COORDINATOR),
  store: text('DIR', 'Where to keep graphs, jobs and results', 'halograph-store'),

  workerTimeout: seconds('The silence after which a worker or a link is given up', 10, 0.5),
  replacementWait: seconds('How long a job waits for a lost worker to be replaced', 15),
  exchangeTimeout: seconds('How long a worker waits for a peer that is still alive', 3600, 1),
  checkpointInterval: seconds('The time between checkpoints of a long job', 30),
  maxAttempts: count('Attempts in a row without a new checkpoint before a job fails', 5),

  maxUpload: bytes('The largest file that a client may upload', '100Gi'),
  maxNodes: count('The most nodes in a graph', 1_000_000_000),
  maxEdges: count('The most edges in a graph, an undirected one counting twice', 2e9),
  maxWidth: count('The most columns of features or embeddings', 10_000_000),
  maxQueue: count('The most jobs that may wait', 1000),

  keepJobs: count('How many ended jobs to keep, with their results', 1000),
  keepHours: count('How long to keep an ended job', 168),
  maxStore: bytes('The size above which the oldest data is removed', '500Gi'),
  ...PROCESS_SETTINGS,
};

export type CoordinatorSettings = Values<typeof COORDINATOR_SETTINGS>;
