/**
 * A few thousand embeddings for the report's scatter plot. Its cost does not grow with the graph.
 */
import { denseOffset } from '../../gpu-worker/storage/feature-file.js';
import { readAt, withFile } from '../../gpu-worker/storage/file-io.js';
import { deriveKey, uniform } from '../../graph/random.js';

const MOST_ROWS = 2000;
const FEWEST_ROWS = 50;
/** Very wide embeddings get fewer rows. */
const MOST_VALUES_READ = 4_000_000;
const MOST_COLUMNS = 128;
const KEY = 1;

/** Centred rows. Row i is `scales[i]` times its signed bytes. */
export interface PackedRows {
  readonly width: number;
  readonly scales: readonly number[];
  readonly base64: string;
}

/** One node from each of equal stretches, so that any order of the nodes is sampled fairly. */
export function sampleNodes(nodes: number, width: number): number[] {
  const affordable = Math.max(FEWEST_ROWS, Math.floor(MOST_VALUES_READ / width));
  const count = Math.min(nodes, MOST_ROWS, affordable);
  const startOf = (stretch: number): number => Math.floor((stretch * nodes) / count);

  return Array.from({ length: count }, (_, stretch) => {
    const length = startOf(stretch + 1) - startOf(stretch);
    return startOf(stretch) + Math.floor(uniform(KEY, stretch, 0) * length);
  });
}

/** @param path - an `.npy` of this shape that Halograph wrote */
export function packRows(
  path: string,
  shape: { readonly rows: number; readonly width: number },
  nodes: readonly number[],
): PackedRows {
  const width = Math.min(shape.width, MOST_COLUMNS);
  const offset = denseOffset(shape.rows, shape.width);
  // Wider rows are folded with random signs, which keeps their inner products on average.
  const signs = new Int8Array(shape.width).map((_, column) =>
    column < width || deriveKey(KEY, column) < 0 ? 1 : -1,
  );

  const values = new Float64Array(nodes.length * width);
  const sums = new Float64Array(width);
  const stored = new Float32Array(shape.width);
  withFile(path, 'r', (file) => {
    for (const [row, node] of nodes.entries()) {
      readAt(file, stored, offset + node * stored.byteLength);
      fold(stored, signs, values.subarray(row * width, (row + 1) * width), sums);
    }
  });

  const means = sums.map((sum) => sum / nodes.length);
  const bytes = new Int8Array(values.length);
  const scales = nodes.map((_node, row) => quantise(values, means, bytes, row * width));
  return { width, scales, base64: Buffer.from(bytes.buffer).toString('base64') };
}

function fold(stored: Float32Array, signs: Int8Array, row: Float64Array, sums: Float64Array): void {
  for (let column = 0; column < stored.length; column++) {
    const value = Number.isFinite(stored[column]) ? signs[column] * stored[column] : 0;
    row[column % MOST_COLUMNS] += value;
    sums[column % MOST_COLUMNS] += value;
  }
}

/** Each row has its own scale, so that a hub does not flatten the rest. */
function quantise(values: Float64Array, means: Float64Array, bytes: Int8Array, at: number): number {
  let largest = 0;
  for (let column = 0; column < means.length; column++) {
    largest = Math.max(largest, Math.abs(values[at + column] - means[column]));
  }

  const scale = largest / 127;
  for (let column = 0; scale > 0 && column < means.length; column++) {
    bytes[at + column] = Math.round((values[at + column] - means[column]) / scale);
  }
  return Number(scale.toPrecision(4));
}
