/** What passes between the engine and the process that hosts it, for one shard of one job. */
import type { GraphCollection } from '../graph/collections/collection.js';
import type { Graph } from '../graph/graph.js';
import type { DenseMatrix, EdgeFeatures, FeatureMatrix, Labels } from '../graph/node-data.js';
import type { Shard } from '../partitioner/shard.js';
import type { Communicator } from './communicator.js';

export interface Progress {
  /** What is being counted: `hops`, `epochs`, ... */
  readonly phase: string;
  readonly done: number;
  /** An upper bound: a method that converges stops short of it. */
  readonly total: number;
  readonly metrics?: Readonly<Record<string, number>>;
}

export type Json = null | boolean | number | string | readonly Json[] | { [key: string]: Json };

/** Named byte strings, such as the files of a saved model. Names are plain relative paths. */
export type Files = Readonly<Record<string, Uint8Array>>;

/** Per-node arrays have one row for each owned row, in the shard's order. */
export interface ShardResult {
  /** In a job on a collection, the graphs, nodes or edges that the rows are, ascending. */
  readonly rows?: Int32Array;
  readonly embeddings?: DenseMatrix;
  /** A class of `names` for each node, or a number. */
  readonly prediction?: Labels;
  /** Equal numbers mean one cluster. They lie in [0, nodes) and need not be consecutive. */
  readonly cluster?: Int32Array;
  readonly score?: Float32Array;
  /** Those of the tasks after the first. */
  readonly further?: readonly Predicted[];
  /** Equal on every worker. */
  readonly metrics?: Readonly<Record<string, Json>>;
  /** Sentences for the user about what was assumed or went unmet. Equal on every worker. */
  readonly notes?: readonly string[];
  /** Further result files. Those of rank 0 are kept. */
  readonly files?: Files;
  /** Edge lists, each written as NAME.csv in the user's ids. Each worker gives its own rows. */
  readonly edgeTables?: Readonly<Record<string, EdgeTable>>;
}

export interface Predicted {
  readonly prediction: Labels;
  /** The chance of the second of two classes. */
  readonly score?: Float32Array;
}

/** Rows of `source,target` in global ids, after a column of groups or before one of scores. */
export interface EdgeTable {
  readonly groupColumn?: string;
  readonly groups?: Int32Array;
  readonly sources: Int32Array;
  readonly targets: Int32Array;
  readonly scores?: Float32Array;
}

/** A checkpoint holds only state that all workers share, so any worker count can resume it. */
export interface Checkpoints {
  readonly intervalSeconds: number;
  /** The checkpoint that this attempt resumes from: the same bytes on every worker. */
  readonly latest?: Uint8Array;
  /** Called on rank 0 alone. */
  save(bytes: Uint8Array): void;
}

/** Results of a training run in progress. */
export interface Snapshots {
  readonly everyEpochs: number;
  /** Called on every worker. The arrays are valid only during the call. */
  publish(epoch: number, result: ShardResult): void;
}

/** A structural encoding of the owned rows, with what its computation reported. */
export interface StoredEncoding {
  readonly matrix: DenseMatrix;
  readonly metrics: Readonly<Record<string, Json>>;
  readonly notes: readonly string[];
}

export interface CachedEncoding extends StoredEncoding {
  /** A whole number that the rows of one computation share. Rows of two must not be mixed. */
  readonly run: number;
}

/** Encodings that outlive a job. `nodes` are the global ids of the rows. */
export interface EncodingCache {
  read(key: string, nodes: Int32Array): CachedEncoding | undefined;
  write(key: string, nodes: Int32Array, encoding: CachedEncoding): void;
}

/** Per-node inputs have one row for each owned row, in the shard's order. */
export interface ShardTask {
  readonly communicator: Communicator;
  readonly shard: Shard;
  readonly seed: number;
  /**
   * Reads the features afresh, so that the caller owns them and can free them early. Dense values
   * go into memory from `allocate`, whose contents are undefined. All values are finite.
   */
  readonly readFeatures?: (allocate: (length: number) => Float32Array) => FeatureMatrix;
  readonly labels?: Labels;
  readonly furtherLabels?: readonly Labels[];
  readonly split?: Uint8Array;
  /** Streams the whole graph's edge features, in at least one block. */
  readonly readEdgeFeatures?: () => Iterable<EdgeFeatures>;
  /**
   * In a job on a collection, the shard is empty, and features and labels are those of all nodes.
   */
  readonly collection?: GraphCollection & { readonly graph: Graph };
  /**
   * The files that an earlier run saved under `model/`, to apply; or only its weights, to train on.
   */
  readonly model?: Files;
  readonly encodingCache?: EncodingCache;
  readonly checkpoints?: Checkpoints;
  readonly snapshots?: Snapshots;
  /** Called on every worker. */
  readonly onProgress?: (progress: Progress) => void;
}
