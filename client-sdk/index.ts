/** Halograph's public API. Whatever is exported here keeps working in every later release. */
export type { Report } from '../coordinator/results/report.js';
export type { KafkaAccess } from '../gpu-worker/kafka/settings.js';
export type { ResultRow } from '../gpu-worker/rows/codec.js';
export { type ErrorCode, HalographError } from '../graph/errors.js';
export type { Cluster } from './cluster.js';
export { type StartOptions, startCluster } from './embedded/start.js';
export type { GraphSource } from './graph-source.js';
export type { Job, JobStatus, Progress } from './job.js';
export { type ConsumeOptions, consume } from './kafka/consume.js';
export { type Partition, type PartitionOptions, partition } from './partition.js';
export { type PredictOptions, predict } from './predict.js';
export { type ConnectOptions, connect } from './remote.js';
export type { MethodName, MethodOptions, PublishOptions, SubmitOptions } from './request.js';
export type { SaveOptions } from './results/save.js';
export { type RunOptions, run } from './run.js';
