/** Some rows of a result on disk, read as encoded batches in flat memory. */
import { open } from 'node:fs/promises';
import type { Labels } from '../../graph/node-data.js';
import type { NodeIds } from '../../graph/node-ids.js';
import type { KafkaRecord } from '../kafka/connection.js';
import { denseOffset } from '../storage/feature-file.js';
import { type PartPaths, readPart } from '../storage/part-file.js';
import type { RowEncoder } from './codec.js';
import { type Columns, pickColumns, type StoredColumns } from './columns.js';

/** Well below the megabyte that Kafka takes in one batch by default. */
const BATCH_BYTES = 512 << 10;
/** Stands for a record's framing, and keeps a batch of tiny ones from growing long. */
const RECORD_OVERHEAD = 64;
const BLOCK_FLOATS = 1 << 18;

/** The arrays of `Columns` have one entry for each of `indices`. */
export interface RowSource extends Columns {
  /** Of the whole result, by index. Nothing here assumes that they are a graph's nodes. */
  readonly ids: NodeIds;
  readonly indices: Int32Array;
  readonly width: number;
  /** A file that has these rows' embeddings one after another, from `offset` on. */
  readonly embeddings: { readonly path: string; readonly offset: number };
}

/** The rows that one worker computed. */
export function partRows(ids: NodeIds, paths: PartPaths): RowSource {
  const { nodes: indices, width = 0, prediction, cluster, score } = readPart(paths.part);
  const embeddings = { path: paths.embeddings, offset: denseOffset(indices.length, width) };
  return { ids, indices, width, embeddings, prediction, cluster, score };
}

/** The rows of a stored result from `first` up to `end`. */
export function storedRange(
  ids: NodeIds,
  columns: StoredColumns,
  embeddingsPath: string,
  [first, end]: readonly [number, number],
): RowSource {
  const { rows, width } = columns;
  const indices = new Int32Array(end - first).map((_, row) => first + row);
  const embeddings = { path: embeddingsPath, offset: denseOffset(rows, width) + 4 * width * first };
  return { ids, indices, width, embeddings, ...pickColumns(columns, indices) };
}

export async function* encodedBatches(
  source: RowSource,
  encode: RowEncoder,
): AsyncGenerator<KafkaRecord[]> {
  let batch: KafkaRecord[] = [];
  let bytes = 0;

  for await (const { first, rows, values } of embeddingBlocks(source)) {
    for (let row = 0; row < rows; row++) {
      const embedding = values.subarray(row * source.width, (row + 1) * source.width);
      const record = encodeRow(source, first + row, embedding, encode);
      batch.push(record);
      bytes += record.key.length + record.value.length + RECORD_OVERHEAD;
      if (bytes < BATCH_BYTES) continue;

      yield batch;
      batch = [];
      bytes = 0;
    }
  }
  if (batch.length > 0) yield batch;
}

function encodeRow(
  { ids, indices, prediction, cluster, score }: RowSource,
  row: number,
  embedding: Float32Array,
  encode: RowEncoder,
): KafkaRecord {
  const index = indices[row];
  const node = ids.text(index);
  const value = encode({
    node,
    embedding,
    index,
    prediction: prediction && predictionAt(prediction, row),
    cluster: cluster?.[row],
    score: score && unlessMissing(score[row]),
  });
  return { key: Buffer.from(node), value };
}

function predictionAt(labels: Labels, row: number): string | number | undefined {
  const value = labels.values[row];
  return labels.kind === 'classes' ? labels.names[value] : unlessMissing(value);
}

const unlessMissing = (value: number): number | undefined =>
  Number.isNaN(value) ? undefined : value;

/** `values` is valid until the next block is asked for. */
async function* embeddingBlocks({
  indices,
  width,
  embeddings,
}: RowSource): AsyncGenerator<{ first: number; rows: number; values: Float32Array }> {
  if (width === 0) {
    yield { first: 0, rows: indices.length, values: new Float32Array(0) };
    return;
  }

  const blockRows = Math.ceil(BLOCK_FLOATS / width);
  const values = new Float32Array(blockRows * width);
  const file = await open(embeddings.path);
  try {
    for (let first = 0; first < indices.length; first += blockRows) {
      const rows = Math.min(blockRows, indices.length - first);
      const length = 4 * rows * width;
      const position = embeddings.offset + 4 * first * width;
      const { bytesRead } = await file.read(values, 0, length, position);
      if (bytesRead < length) throw new Error('The stored embeddings are cut short.');
      yield { first, rows, values };
    }
  } finally {
    await file.close();
  }
}
