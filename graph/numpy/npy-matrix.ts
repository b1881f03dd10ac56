import { resolve } from 'node:path';
import { badInput } from '../errors.js';
import { GrowingArray } from '../growing-array.js';
import type { Input } from '../input/input.js';
import { MAX_COLUMNS } from '../input/limits.js';
import type { DenseMatrix, FeatureFile } from '../node-data.js';
import { NpyArray } from './npy-array.js';
import { checkNpySize, type NpyHeader, parseNpyHeader, shapeText } from './npy-header.js';

/** The header of a matrix, checked against the size of the file where that is known. */
export function readMatrixHeader(input: Input): NpyHeader {
  const header = parseNpyHeader(input.name, input.head);
  if (input.plain) checkNpySize(input.name, header, input.plain.size);
  matrixShape(input.name, header);
  return header;
}

/** A vector counts as a matrix of one column. */
export function matrixShape(place: string, array: Pick<NpyHeader, 'shape'>) {
  const [rows, width = 1, ...more] = array.shape;
  if (!(rows > 0 && width > 0 && width <= MAX_COLUMNS) || more.length > 0) {
    throw badInput(`${place} has shape ${shapeText(array)}. Save an array of nodes × columns.`);
  }
  return { rows, width };
}

/** The file itself, if its bytes are already what the engine computes on. */
export function asFeatureFile(input: Input, header: NpyHeader): FeatureFile | undefined {
  const { kind, itemBytes, bigEndian, columnMajor, byteOffset } = header;
  if (!input.plain || kind !== 'f' || itemBytes !== 4 || bigEndian || columnMajor) return undefined;
  return { kind: 'file', path: resolve(input.plain.path), byteOffset, ...matrixShape('', header) };
}

/** The values in runs as they arrive, each run a multiple of `multiple` values long. */
export async function* npyBlocks(
  input: Input,
  header: NpyHeader,
  multiple = 1,
): AsyncGenerator<NpyArray> {
  const unit = multiple * header.itemBytes;
  const end = header.byteOffset + header.count * header.itemBytes;
  let held: Buffer = Buffer.alloc(0);
  let total = 0;

  for await (const chunk of input.chunks) {
    const values = chunk.subarray(Math.max(0, header.byteOffset - total));
    total += chunk.length;
    if (total > end) break;

    const bytes = held.length > 0 ? Buffer.concat([held, values]) : values;
    const whole = bytes.length - (bytes.length % unit);
    held = bytes.subarray(whole);
    yield new NpyArray(input.name, header, bytes.subarray(0, whole));
  }
  checkNpySize(input.name, header, total);
}

/** Converts to float32 while reading, so a float64 file is never held whole. */
export async function readDenseMatrix(input: Input, header: NpyHeader): Promise<DenseMatrix> {
  const values = new GrowingArray(Float32Array);
  if (input.plain) values.reserve(header.count);

  for await (const block of npyBlocks(input, header)) values.append(block.numbers());
  return rowMajor(input.name, header, values.view());
}

export function toDenseMatrix(array: NpyArray): DenseMatrix {
  return rowMajor(array.place, array.header, new Float32Array(array.numbers()));
}

function rowMajor(place: string, header: NpyHeader, stored: Float32Array): DenseMatrix {
  const { rows, width } = matrixShape(place, header);
  if (!header.columnMajor) return { kind: 'dense', rows, width, values: stored };

  const values = new Float32Array(stored.length);
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < width; column++) {
      values[row * width + column] = stored[column * rows + row];
    }
  }
  return { kind: 'dense', rows, width, values };
}
