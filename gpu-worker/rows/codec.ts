/**
 * The two encodings of `ResultRow`. The protobuf one is written field by field, so that a vector
 * is copied as bytes and never becomes an array of numbers.
 */
import protobuf from 'protobufjs/minimal.js';
import { TextBuffer } from '../../graph/writers/text-buffer.js';

/** One row of a job's result. */
export interface ResultRow {
  /** Your own id for what the row describes. */
  readonly node: string;
  /** Empty where the method gives none. */
  readonly embedding: Float32Array;
  /** A class, or a number. */
  readonly prediction?: string | number;
  readonly cluster?: number;
  readonly score?: number;
  readonly job: string;
  /** A snapshot's epoch, or for the final result a number above those of all the snapshots. */
  readonly version: number;
  /** False for a snapshot of a model that is still training. */
  readonly final: boolean;
  /** The row's place in the result files, from 0. */
  readonly index: number;
}

/** What all the rows of one version share. */
export type Stamp = Pick<ResultRow, 'job' | 'version' | 'final'>;

export type RowContent = Omit<ResultRow, keyof Stamp>;

export type RowEncoder = (row: RowContent) => Buffer;

const VARINT = 0;
const SIZED = 2;
const FIXED32 = 5;
const tag = (field: number, wireType: number): number => (field << 3) | wireType;

const NODE = tag(1, SIZED);
const EMBEDDING = tag(2, SIZED);
const JOB = tag(3, SIZED);
const VERSION = tag(4, VARINT);
const FINAL = tag(5, VARINT);
const INDEX = tag(6, VARINT);
const PREDICTED_CLASS = tag(7, SIZED);
const PREDICTED_VALUE = tag(8, FIXED32);
const CLUSTER = tag(9, VARINT);
const SCORE = tag(10, FIXED32);

/** As a protobuf tag this would open a group, which proto3 does not have. */
const OPENING_BRACE = 0x7b;
const COMMA = 0x2c;
const NO_EMBEDDING = new Float32Array(0);

export function rowEncoder(format: string, stamp: Stamp): RowEncoder {
  return format === 'json' ? jsonEncoder(stamp) : (row) => encodeProtobuf(row, stamp);
}

/** Tells the two encodings apart by itself. Undefined for bytes that are neither. */
export function decodeRow(bytes: Uint8Array): ResultRow | undefined {
  try {
    return bytes[0] === OPENING_BRACE ? decodeJson(bytes) : decodeProtobuf(bytes);
  } catch {
    return undefined;
  }
}

function encodeProtobuf(row: RowContent, { job, version, final }: Stamp): Buffer {
  const { node, embedding, index, prediction, cluster, score } = row;
  const writer = protobuf.Writer.create().uint32(NODE).string(node);
  if (embedding.length > 0) {
    const { buffer, byteOffset, byteLength } = embedding;
    writer.uint32(EMBEDDING).bytes(new Uint8Array(buffer, byteOffset, byteLength));
  }
  writer.uint32(JOB).string(job).uint32(VERSION).uint32(version);
  writer.uint32(FINAL).bool(final).uint32(INDEX).uint32(index);

  if (typeof prediction === 'string') writer.uint32(PREDICTED_CLASS).string(prediction);
  if (typeof prediction === 'number') writer.uint32(PREDICTED_VALUE).float(prediction);
  if (cluster !== undefined) writer.uint32(CLUSTER).uint32(cluster);
  if (score !== undefined) writer.uint32(SCORE).float(score);
  return writer.finish() as Buffer;
}

function decodeProtobuf(bytes: Uint8Array): ResultRow {
  const reader = protobuf.Reader.create(bytes);
  const row: { -readonly [Field in keyof ResultRow]: ResultRow[Field] } = {
    node: '',
    embedding: NO_EMBEDDING,
    job: '',
    version: 0,
    final: false,
    index: 0,
  };

  while (reader.pos < reader.len) {
    const found = reader.uint32();
    if (found === NODE) row.node = reader.string();
    // The copy aligns the floats, and lets go of the batch that they came in.
    else if (found === EMBEDDING) row.embedding = new Float32Array(copyOf(reader.bytes()));
    else if (found === JOB) row.job = reader.string();
    else if (found === VERSION) row.version = reader.uint32();
    else if (found === FINAL) row.final = reader.bool();
    else if (found === INDEX) row.index = reader.uint32();
    else if (found === PREDICTED_CLASS) row.prediction = reader.string();
    else if (found === PREDICTED_VALUE) row.prediction = reader.float();
    else if (found === CLUSTER) row.cluster = reader.uint32();
    else if (found === SCORE) row.score = reader.float();
    else reader.skipType(found & 7);
  }
  return row;
}

const copyOf = (bytes: Uint8Array): ArrayBuffer => new Uint8Array(bytes).buffer;

function jsonEncoder({ job, version, final }: Stamp): RowEncoder {
  const out = new TextBuffer();
  const shared = JSON.stringify({ job, version, final }).slice(1, -1);
  const field = (name: string, value: string | number | undefined): void => {
    if (value === undefined) return;
    out.text(`,"${name}":`);
    if (typeof value === 'number' && Number.isFinite(value)) out.float(value);
    else out.text(JSON.stringify(value));
  };

  return ({ node, embedding, index, prediction, cluster, score }) => {
    out.text(`{"node":${JSON.stringify(node)},"embedding":[`);
    for (let column = 0; column < embedding.length; column++) {
      if (column > 0) out.byte(COMMA);
      out.float(embedding[column]);
    }
    out.text(`],${shared},"index":${index}${cluster === undefined ? '' : `,"cluster":${cluster}`}`);
    field('prediction', prediction);
    field('score', score);
    out.text('}');
    return out.take();
  };
}

function decodeJson(bytes: Uint8Array): ResultRow | undefined {
  const row = JSON.parse(new TextDecoder().decode(bytes));
  const { node, embedding, version, index } = row;
  const isCount = (value: number): boolean => value >>> 0 === value;
  if (typeof node !== 'string' || !Array.isArray(embedding)) return undefined;
  if (!isCount(version) || !isCount(index)) return undefined;

  // Both encodings give the same values.
  row.embedding = new Float32Array(embedding);
  for (const name of ['prediction', 'score']) {
    if (typeof row[name] === 'number') row[name] = Math.fround(row[name]);
  }
  return row;
}
