// Written by `npm run proto` from proto/halograph/v1. Edit those files, not this one.

export interface FindBlobRequest {
  id: string;
}

export interface FindBlobResponse {
  found: boolean;
}

export interface UploadBlobRequest {
  id: string;
  chunk?: FileChunk | null;
}

export interface UploadBlobResponse {
}

export interface CheckRequest {
  spec?: JobSpec | null;
}

export interface CheckResponse {
  failure?: Failure | null;
  optionsJson: string;
  readsFeatures: boolean;
  readsLabels: boolean;
}

export interface SubmitRequest {
  jobId: string;
  spec?: JobSpec | null;
}

export interface JobRequest {
  jobId: string;
}

export interface ListJobsRequest {
}

export interface ListJobsResponse {
  jobs: Array<JobStatus>;
}

export interface DeleteJobResponse {
}

export interface ReadResultRequest {
  jobId: string;
  name: string;
}

export interface ReadRowsRequest {
  jobId: string;
  firstIndex: number;
}

export interface RowBatch {
  rows: Array<Uint8Array>;
}

export interface PublishRequest {
  jobId: string;
  target?: KafkaTarget | null;
}

export interface DescribeClusterRequest {
}

export interface ClusterDescription {
  workers: Array<WorkerDescription>;
  limits?: Limits | null;
}

export interface WorkerDescription {
  id: string;
  device: string;
  threads: number;
  memoryLimitBytes: number;
  residentBytes: number;
  jobId: string;
  draining: boolean;
}

export interface Limits {
  uploadBytes: number;
  nodes: number;
  arcs: number;
  width: number;
  queuedJobs: number;
}

export interface Dataset {
  graph: string;
  nodeIds: string;
  features?: Features | null;
  labels: string;
  name: string;
  notes: Array<string>;
  edgeFeatures: string;
  collection?: Collection | null;
}

export interface Collection {
  blob: string;
  graphIds: string;
  edgeIds: string;
}

export interface Features {
  blob: string;
  sparse: boolean;
  width: number;
  byteOffset: number;
  name: string;
}

export interface JobSpec {
  method: string;
  optionsJson: string;
  seed: number;
  workers: number;
  dataset?: Dataset | null;
  model: string;
  name: string;
  kafka?: KafkaTarget | null;
  device: string;
  rows: string;
}

export interface KafkaTarget {
  brokers: Array<string>;
  topic: string;
  format: string;
  compression: string;
  partitions: number;
  everyEpochs: number;
}

export interface Publication {
  target?: KafkaTarget | null;
  startOffsets: Array<number>;
  complete: boolean;
  failure?: Failure | null;
  rows: number;
  seconds: number;
}

export interface Progress {
  phase: string;
  done: number;
  total: number;
  metrics: Record<string, number>;
  detail: string;
}

export interface Failure {
  code: string;
  message: string;
}

export interface ResultFile {
  name: string;
  bytes: number;
}

export interface JobStatus {
  id: string;
  name: string;
  method: string;
  state: 'STATE_UNSPECIFIED' | 'QUEUED' | 'RUNNING' | 'SUCCEEDED' | 'FAILED' | 'CANCELLED';
  attempt: number;
  workers: number;
  progress?: Progress | null;
  failure?: Failure | null;
  results: Array<ResultFile>;
  submittedAt: number;
  finishedAt: number;
  interruptions: Array<string>;
  publication?: Publication | null;
}

export interface FileChunk {
  data: Uint8Array;
  totalBytes: number;
}

export interface PullRequest {
  task?: TaskId | null;
}

export interface HaloChunk {
  step: number;
  data: Uint8Array;
}

export interface TaskId {
  jobId: string;
  attempt: number;
  rank: number;
}

export interface WorkerEvent {
  hello?: Hello | null;
  heartbeat?: Heartbeat | null;
  progress?: TaskProgress | null;
  done?: TaskDone | null;
  failed?: TaskFailed | null;
  released?: TaskId | null;
  snapshot?: SnapshotPublished | null;
}

export interface Instruction {
  welcome?: Welcome | null;
  heartbeat?: Heartbeat | null;
  assignment?: Assignment | null;
  release?: TaskId | null;
}

export interface Hello {
  workerId: string;
  address: string;
  device: string;
  threads: number;
  memoryLimitBytes: number;
  storeId: string;
  warnings: Array<string>;
}

export interface Welcome {
  timeoutSeconds: number;
}

export interface Heartbeat {
  residentBytes: number;
  draining: boolean;
}

export interface Assignment {
  task?: TaskId | null;
  spec?: JobSpec | null;
  peers: Array<Peer>;
  inputs: Record<string, string>;
  outputs: Record<string, string>;
  inPlace: boolean;
  checkpointSeconds: number;
  exchangeTimeoutSeconds: number;
  kafka?: KafkaTarget | null;
  publishes: boolean;
}

export interface Peer {
  workerId: string;
  address: string;
}

export interface TaskUsage {
  sentBytes: Array<number>;
  exchanges: number;
  waitSeconds: number;
  seconds: Record<string, number>;
  peakMemoryBytes: number;
  publishedRecords: number;
}

export interface TaskProgress {
  task?: TaskId | null;
  progress?: Progress | null;
  usage?: TaskUsage | null;
}

export interface TaskDone {
  task?: TaskId | null;
  usage?: TaskUsage | null;
}

export interface TaskFailed {
  task?: TaskId | null;
  failure?: Failure | null;
  unreachableWorkerId: string;
}

export interface SnapshotPublished {
  task?: TaskId | null;
  version: number;
  rows: number;
  failure?: Failure | null;
}

export interface TaskFile {
  task?: TaskId | null;
  role: string;
  offset: number;
  length: number;
}

export interface PutFileRequest {
  file?: TaskFile | null;
  chunk?: FileChunk | null;
}

export interface PutFileResponse {
}

export interface ResultRow {
  node: string;
  embedding: Array<number>;
  job: string;
  version: number;
  final: boolean;
  index: number;
  predictedClass?: string | null;
  predictedValue?: number | null;
  cluster?: number | null;
  score?: number | null;
}

export interface BlobsRpc {
  Find: { kind: 'one-one'; request: FindBlobRequest; response: FindBlobResponse };
  Upload: { kind: 'stream-one'; request: UploadBlobRequest; response: UploadBlobResponse };
}

export interface JobsRpc {
  Check: { kind: 'one-one'; request: CheckRequest; response: CheckResponse };
  Submit: { kind: 'one-one'; request: SubmitRequest; response: JobStatus };
  Get: { kind: 'one-one'; request: JobRequest; response: JobStatus };
  List: { kind: 'one-one'; request: ListJobsRequest; response: ListJobsResponse };
  Watch: { kind: 'one-stream'; request: JobRequest; response: JobStatus };
  Cancel: { kind: 'one-one'; request: JobRequest; response: JobStatus };
  Delete: { kind: 'one-one'; request: JobRequest; response: DeleteJobResponse };
  ReadResult: { kind: 'one-stream'; request: ReadResultRequest; response: FileChunk };
  ReadNodeIds: { kind: 'one-stream'; request: JobRequest; response: FileChunk };
  ReadRows: { kind: 'one-stream'; request: ReadRowsRequest; response: RowBatch };
  Publish: { kind: 'one-one'; request: PublishRequest; response: JobStatus };
}

export interface ClusterRpc {
  Describe: { kind: 'one-one'; request: DescribeClusterRequest; response: ClusterDescription };
}

export interface HaloRpc {
  Pull: { kind: 'one-stream'; request: PullRequest; response: HaloChunk };
}

export interface WorkersRpc {
  Attach: { kind: 'stream-stream'; request: WorkerEvent; response: Instruction };
  GetFile: { kind: 'one-stream'; request: TaskFile; response: FileChunk };
  PutFile: { kind: 'stream-one'; request: PutFileRequest; response: PutFileResponse };
}

export interface Messages {
  FindBlobRequest: FindBlobRequest;
  FindBlobResponse: FindBlobResponse;
  UploadBlobRequest: UploadBlobRequest;
  UploadBlobResponse: UploadBlobResponse;
  CheckRequest: CheckRequest;
  CheckResponse: CheckResponse;
  SubmitRequest: SubmitRequest;
  JobRequest: JobRequest;
  ListJobsRequest: ListJobsRequest;
  ListJobsResponse: ListJobsResponse;
  DeleteJobResponse: DeleteJobResponse;
  ReadResultRequest: ReadResultRequest;
  ReadRowsRequest: ReadRowsRequest;
  RowBatch: RowBatch;
  PublishRequest: PublishRequest;
  DescribeClusterRequest: DescribeClusterRequest;
  ClusterDescription: ClusterDescription;
  WorkerDescription: WorkerDescription;
  Limits: Limits;
  Dataset: Dataset;
  Collection: Collection;
  Features: Features;
  JobSpec: JobSpec;
  KafkaTarget: KafkaTarget;
  Publication: Publication;
  Progress: Progress;
  Failure: Failure;
  ResultFile: ResultFile;
  JobStatus: JobStatus;
  FileChunk: FileChunk;
  PullRequest: PullRequest;
  HaloChunk: HaloChunk;
  TaskId: TaskId;
  WorkerEvent: WorkerEvent;
  Instruction: Instruction;
  Hello: Hello;
  Welcome: Welcome;
  Heartbeat: Heartbeat;
  Assignment: Assignment;
  Peer: Peer;
  TaskUsage: TaskUsage;
  TaskProgress: TaskProgress;
  TaskDone: TaskDone;
  TaskFailed: TaskFailed;
  SnapshotPublished: SnapshotPublished;
  TaskFile: TaskFile;
  PutFileRequest: PutFileRequest;
  PutFileResponse: PutFileResponse;
  ResultRow: ResultRow;
}

export interface Services {
  Blobs: BlobsRpc;
  Jobs: JobsRpc;
  Cluster: ClusterRpc;
  Halo: HaloRpc;
  Workers: WorkersRpc;
}

export const descriptors: Record<string, object> = {
  Blobs: {"methods":{"Find":{"requestType":"FindBlobRequest","responseType":"FindBlobResponse"},"Upload":{"requestType":"UploadBlobRequest","requestStream":true,"responseType":"UploadBlobResponse"}}},
  Jobs: {"methods":{"Check":{"requestType":"CheckRequest","responseType":"CheckResponse"},"Submit":{"requestType":"SubmitRequest","responseType":"JobStatus"},"Get":{"requestType":"JobRequest","responseType":"JobStatus"},"List":{"requestType":"ListJobsRequest","responseType":"ListJobsResponse"},"Watch":{"requestType":"JobRequest","responseType":"JobStatus","responseStream":true},"Cancel":{"requestType":"JobRequest","responseType":"JobStatus"},"Delete":{"requestType":"JobRequest","responseType":"DeleteJobResponse"},"ReadResult":{"requestType":"ReadResultRequest","responseType":"FileChunk","responseStream":true},"ReadNodeIds":{"requestType":"JobRequest","responseType":"FileChunk","responseStream":true},"ReadRows":{"requestType":"ReadRowsRequest","responseType":"RowBatch","responseStream":true},"Publish":{"requestType":"PublishRequest","responseType":"JobStatus"}}},
  Cluster: {"methods":{"Describe":{"requestType":"DescribeClusterRequest","responseType":"ClusterDescription"}}},
  FindBlobRequest: {"fields":{"id":{"type":"string","id":1}}},
  FindBlobResponse: {"fields":{"found":{"type":"bool","id":1}}},
  UploadBlobRequest: {"fields":{"id":{"type":"string","id":1},"chunk":{"type":"FileChunk","id":2}}},
  UploadBlobResponse: {"fields":{}},
  CheckRequest: {"fields":{"spec":{"type":"JobSpec","id":1}}},
  CheckResponse: {"fields":{"failure":{"type":"Failure","id":1},"optionsJson":{"type":"string","id":2,"protoName":"options_json"},"readsFeatures":{"type":"bool","id":3,"protoName":"reads_features"},"readsLabels":{"type":"bool","id":4,"protoName":"reads_labels"}}},
  SubmitRequest: {"fields":{"jobId":{"type":"string","id":1,"protoName":"job_id"},"spec":{"type":"JobSpec","id":2}}},
  JobRequest: {"fields":{"jobId":{"type":"string","id":1,"protoName":"job_id"}}},
  ListJobsRequest: {"fields":{}},
  ListJobsResponse: {"fields":{"jobs":{"rule":"repeated","type":"JobStatus","id":1}}},
  DeleteJobResponse: {"fields":{}},
  ReadResultRequest: {"fields":{"jobId":{"type":"string","id":1,"protoName":"job_id"},"name":{"type":"string","id":2}}},
  ReadRowsRequest: {"fields":{"jobId":{"type":"string","id":1,"protoName":"job_id"},"firstIndex":{"type":"uint32","id":2,"protoName":"first_index"}}},
  RowBatch: {"fields":{"rows":{"rule":"repeated","type":"bytes","id":1}}},
  PublishRequest: {"fields":{"jobId":{"type":"string","id":1,"protoName":"job_id"},"target":{"type":"KafkaTarget","id":2}}},
  DescribeClusterRequest: {"fields":{}},
  ClusterDescription: {"fields":{"workers":{"rule":"repeated","type":"WorkerDescription","id":1},"limits":{"type":"Limits","id":2}}},
  WorkerDescription: {"fields":{"id":{"type":"string","id":1},"device":{"type":"string","id":2},"threads":{"type":"uint32","id":3},"memoryLimitBytes":{"type":"uint64","id":4,"protoName":"memory_limit_bytes"},"residentBytes":{"type":"uint64","id":5,"protoName":"resident_bytes"},"jobId":{"type":"string","id":6,"protoName":"job_id"},"draining":{"type":"bool","id":7}}},
  Limits: {"fields":{"uploadBytes":{"type":"uint64","id":1,"protoName":"upload_bytes"},"nodes":{"type":"uint64","id":2},"arcs":{"type":"uint64","id":3},"width":{"type":"uint64","id":4},"queuedJobs":{"type":"uint64","id":5,"protoName":"queued_jobs"}}},
  Dataset: {"fields":{"graph":{"type":"string","id":1},"nodeIds":{"type":"string","id":2,"protoName":"node_ids"},"features":{"type":"Features","id":3},"labels":{"type":"string","id":4},"name":{"type":"string","id":5},"notes":{"rule":"repeated","type":"string","id":6},"edgeFeatures":{"type":"string","id":7,"protoName":"edge_features"},"collection":{"type":"Collection","id":8}}},
  Collection: {"fields":{"blob":{"type":"string","id":1},"graphIds":{"type":"string","id":2,"protoName":"graph_ids"},"edgeIds":{"type":"string","id":3,"protoName":"edge_ids"}}},
  Features: {"fields":{"blob":{"type":"string","id":1},"sparse":{"type":"bool","id":2},"width":{"type":"uint32","id":3},"byteOffset":{"type":"uint64","id":4,"protoName":"byte_offset"},"name":{"type":"string","id":5}}},
  JobSpec: {"fields":{"method":{"type":"string","id":1},"optionsJson":{"type":"string","id":2,"protoName":"options_json"},"seed":{"type":"uint32","id":3},"workers":{"type":"uint32","id":4},"dataset":{"type":"Dataset","id":5},"model":{"type":"string","id":6},"name":{"type":"string","id":7},"kafka":{"type":"KafkaTarget","id":8},"device":{"type":"string","id":9},"rows":{"type":"string","id":10}}},
  KafkaTarget: {"fields":{"brokers":{"rule":"repeated","type":"string","id":1},"topic":{"type":"string","id":2},"format":{"type":"string","id":3},"compression":{"type":"string","id":4},"partitions":{"type":"uint32","id":5},"everyEpochs":{"type":"uint32","id":6,"protoName":"every_epochs"}}},
  Publication: {"fields":{"target":{"type":"KafkaTarget","id":1},"startOffsets":{"rule":"repeated","type":"uint64","id":2,"protoName":"start_offsets"},"complete":{"type":"bool","id":3},"failure":{"type":"Failure","id":4},"rows":{"type":"uint64","id":5},"seconds":{"type":"double","id":6}}},
  Progress: {"fields":{"phase":{"type":"string","id":1},"done":{"type":"double","id":2},"total":{"type":"double","id":3},"metrics":{"keyType":"string","type":"double","id":4},"detail":{"type":"string","id":5}}},
  Failure: {"fields":{"code":{"type":"string","id":1},"message":{"type":"string","id":2}}},
  ResultFile: {"fields":{"name":{"type":"string","id":1},"bytes":{"type":"uint64","id":2}}},
  JobStatus: {"fields":{"id":{"type":"string","id":1},"name":{"type":"string","id":2},"method":{"type":"string","id":3},"state":{"type":"State","id":4},"attempt":{"type":"uint32","id":5},"workers":{"type":"uint32","id":6},"progress":{"type":"Progress","id":7},"failure":{"type":"Failure","id":8},"results":{"rule":"repeated","type":"ResultFile","id":9},"submittedAt":{"type":"uint64","id":10,"protoName":"submitted_at"},"finishedAt":{"type":"uint64","id":11,"protoName":"finished_at"},"interruptions":{"rule":"repeated","type":"string","id":12},"publication":{"type":"Publication","id":13}},"nested":{"State":{"values":{"STATE_UNSPECIFIED":0,"QUEUED":1,"RUNNING":2,"SUCCEEDED":3,"FAILED":4,"CANCELLED":5}}}},
  FileChunk: {"fields":{"data":{"type":"bytes","id":1},"totalBytes":{"type":"uint64","id":2,"protoName":"total_bytes"}}},
  Halo: {"methods":{"Pull":{"requestType":"PullRequest","responseType":"HaloChunk","responseStream":true}}},
  PullRequest: {"fields":{"task":{"type":"TaskId","id":1}}},
  HaloChunk: {"fields":{"step":{"type":"uint32","id":1},"data":{"type":"bytes","id":2}}},
  Workers: {"methods":{"Attach":{"requestType":"WorkerEvent","requestStream":true,"responseType":"Instruction","responseStream":true},"GetFile":{"requestType":"TaskFile","responseType":"FileChunk","responseStream":true},"PutFile":{"requestType":"PutFileRequest","requestStream":true,"responseType":"PutFileResponse"}}},
  TaskId: {"fields":{"jobId":{"type":"string","id":1,"protoName":"job_id"},"attempt":{"type":"uint32","id":2},"rank":{"type":"uint32","id":3}}},
  WorkerEvent: {"oneofs":{"event":{"oneof":["hello","heartbeat","progress","done","failed","released","snapshot"]}},"fields":{"hello":{"type":"Hello","id":1},"heartbeat":{"type":"Heartbeat","id":2},"progress":{"type":"TaskProgress","id":3},"done":{"type":"TaskDone","id":4},"failed":{"type":"TaskFailed","id":5},"released":{"type":"TaskId","id":6},"snapshot":{"type":"SnapshotPublished","id":7}}},
  Instruction: {"oneofs":{"instruction":{"oneof":["welcome","heartbeat","assignment","release"]}},"fields":{"welcome":{"type":"Welcome","id":1},"heartbeat":{"type":"Heartbeat","id":2},"assignment":{"type":"Assignment","id":3},"release":{"type":"TaskId","id":4}}},
  Hello: {"fields":{"workerId":{"type":"string","id":1,"protoName":"worker_id"},"address":{"type":"string","id":2},"device":{"type":"string","id":3},"threads":{"type":"uint32","id":4},"memoryLimitBytes":{"type":"uint64","id":5,"protoName":"memory_limit_bytes"},"storeId":{"type":"string","id":6,"protoName":"store_id"},"warnings":{"rule":"repeated","type":"string","id":7}}},
  Welcome: {"fields":{"timeoutSeconds":{"type":"double","id":1,"protoName":"timeout_seconds"}}},
  Heartbeat: {"fields":{"residentBytes":{"type":"uint64","id":1,"protoName":"resident_bytes"},"draining":{"type":"bool","id":2}}},
  Assignment: {"fields":{"task":{"type":"TaskId","id":1},"spec":{"type":"JobSpec","id":2},"peers":{"rule":"repeated","type":"Peer","id":3},"inputs":{"keyType":"string","type":"string","id":4},"outputs":{"keyType":"string","type":"string","id":5},"inPlace":{"type":"bool","id":6,"protoName":"in_place"},"checkpointSeconds":{"type":"double","id":7,"protoName":"checkpoint_seconds"},"exchangeTimeoutSeconds":{"type":"double","id":8,"protoName":"exchange_timeout_seconds"},"kafka":{"type":"KafkaTarget","id":9},"publishes":{"type":"bool","id":10}}},
  Peer: {"fields":{"workerId":{"type":"string","id":1,"protoName":"worker_id"},"address":{"type":"string","id":2}}},
  TaskUsage: {"fields":{"sentBytes":{"rule":"repeated","type":"uint64","id":1,"protoName":"sent_bytes"},"exchanges":{"type":"uint64","id":2},"waitSeconds":{"type":"double","id":3,"protoName":"wait_seconds"},"seconds":{"keyType":"string","type":"double","id":4},"peakMemoryBytes":{"type":"uint64","id":5,"protoName":"peak_memory_bytes"},"publishedRecords":{"type":"uint64","id":6,"protoName":"published_records"}}},
  TaskProgress: {"fields":{"task":{"type":"TaskId","id":1},"progress":{"type":"Progress","id":2},"usage":{"type":"TaskUsage","id":3}}},
  TaskDone: {"fields":{"task":{"type":"TaskId","id":1},"usage":{"type":"TaskUsage","id":2}}},
  TaskFailed: {"fields":{"task":{"type":"TaskId","id":1},"failure":{"type":"Failure","id":2},"unreachableWorkerId":{"type":"string","id":3,"protoName":"unreachable_worker_id"}}},
  SnapshotPublished: {"fields":{"task":{"type":"TaskId","id":1},"version":{"type":"uint32","id":2},"rows":{"type":"uint64","id":3},"failure":{"type":"Failure","id":4}}},
  TaskFile: {"fields":{"task":{"type":"TaskId","id":1},"role":{"type":"string","id":2},"offset":{"type":"uint64","id":3},"length":{"type":"uint64","id":4}}},
  PutFileRequest: {"fields":{"file":{"type":"TaskFile","id":1},"chunk":{"type":"FileChunk","id":2}}},
  PutFileResponse: {"fields":{}},
  ResultRow: {"oneofs":{"prediction":{"oneof":["predictedClass","predictedValue"]},"_cluster":{"oneof":["cluster"]},"_score":{"oneof":["score"]}},"fields":{"node":{"type":"string","id":1},"embedding":{"rule":"repeated","type":"float","id":2},"job":{"type":"string","id":3},"version":{"type":"uint32","id":4},"final":{"type":"bool","id":5},"index":{"type":"uint32","id":6},"predictedClass":{"type":"string","id":7,"protoName":"predicted_class"},"predictedValue":{"type":"float","id":8,"protoName":"predicted_value"},"cluster":{"type":"uint32","id":9,"options":{"proto3_optional":true}},"score":{"type":"float","id":10,"options":{"proto3_optional":true}}}},
};
