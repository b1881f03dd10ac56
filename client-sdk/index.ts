/** Halograph's public API. Whatever is exported here keeps working in every later release. */
export type { Report } from '../coordinator/results/report.js';
export { type ErrorCode, HalographError } from '../graph/errors.js';
export type { Cluster } from './cluster.js';
export { type StartOptions, startCluster } from './embedded/start.js';
export type { Job, JobStatus, Progress } from './job.js';
export { type Partition, type PartitionOptions, partition } from './partition.js';
export { type PredictOptions, predict } from './predict.js';
export { type ConnectOptions, connect } from './remote.js';
export type { MethodName, MethodOptions, SubmitOptions } from './request.js';
export type { SaveOptions } from './results/save.js';
export { type RunOptions, run } from './run.js';
