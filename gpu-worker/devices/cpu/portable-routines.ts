import { deriveKey, uniform } from '../../../graph/random.js';
import type { Routines } from './routines.js';

/** The routines as plain loops: the path with no compiler, and the native kernels' reference. */
export const portableRoutines: Routines = {
  sparseProduct(offsets, columns, values, heads, x, halo, width, rows, out) {
    // Nothing is gained by starting early here, so the boundary pass computes every row.
    if (rows === 'interior') return;

    const headWidth = width / heads;
    const sums = new Float64Array(width);
    for (let row = 0; row < offsets.length - 1; row++) {
      sums.fill(0);
      for (let arc = offsets[row]; arc < offsets[row + 1]; arc++) {
        const at = columns[arc] * width;
        const source = at < x.length ? x : halo;
        const start = at < x.length ? at : at - x.length;

        for (let head = 0; head < heads; head++) {
          const value = values[arc * heads + head];
          for (let i = head * headWidth; i < (head + 1) * headWidth; i++) {
            sums[i] += value * source[start + i];
          }
        }
      }
      out.set(sums, row * width);
    }
  },

  gatherRows(x, indices, width, out) {
    for (let row = 0; row < indices.length; row++) {
      for (let i = 0; i < width; i++) out[row * width + i] = x[indices[row] * width + i];
    }
  },

  addRowsAt(x, indices, width, out) {
    for (let row = 0; row < indices.length; row++) {
      for (let i = 0; i < width; i++) out[indices[row] * width + i] += x[row * width + i];
    }
  },

  dropout(x, rowIds, width, key, rate, out) {
    const scale = Math.fround(1 / (1 - rate));
    for (let row = 0; row < rowIds.length; row++) {
      for (let i = 0; i < width; i++) {
        const kept = uniform(key, rowIds[row], i) >= rate;
        out[row * width + i] = x[row * width + i] * (kept ? scale : 0);
      }
    }
  },

  randomSigns(rowIds, width, key, density, out) {
    for (let row = 0; row < rowIds.length; row++) {
      for (let i = 0; i < width; i++) {
        const sign = deriveKey(deriveKey(key, rowIds[row]), i) & 1 ? 1 : -1;
        out[row * width + i] = uniform(key, rowIds[row], i) < density ? sign : 0;
      }
    }
  },

  edgeDot(offsets, columns, a, b, width, heads, out) {
    const headWidth = width / heads;
    forEachHead(offsets, heads, (begin, end, row, head) => {
      for (let at = begin; at < end; at += heads) {
        const column = columns[(at - head) / heads];
        let sum = 0;
        for (let i = head * headWidth; i < (head + 1) * headWidth; i++) {
          sum += a[row * width + i] * b[column * width + i];
        }
        out[at] = sum;
      }
    });
  },

  edgeSoftmax(offsets, scores, heads, out) {
    forEachHead(offsets, heads, (begin, end) => {
      let largest = Number.NEGATIVE_INFINITY;
      for (let at = begin; at < end; at += heads) largest = Math.max(largest, scores[at]);

      let sum = 0;
      for (let at = begin; at < end; at += heads) sum += Math.exp(scores[at] - largest);
      for (let at = begin; at < end; at += heads) out[at] = Math.exp(scores[at] - largest) / sum;
    });
  },

  edgeSoftmaxGradient(offsets, weights, gradient, heads, out) {
    forEachHead(offsets, heads, (begin, end) => {
      let mean = 0;
      for (let at = begin; at < end; at += heads) mean += weights[at] * gradient[at];
      for (let at = begin; at < end; at += heads) out[at] = weights[at] * (gradient[at] - mean);
    });
  },

  treeScan(
    order,
    parents,
    weights,
    powers,
    upward,
    transforms,
    depth,
    offsets,
    slope,
    masks,
    x,
    width,
    out,
  ) {
    out.set(x);
    for (const node of upward ? order.toReversed() : order) {
      const [from, to] = upward ? [node, parents[node]] : [parents[node], node];
      let message: Float32Array = out.slice(from * width, (from + 1) * width).map((value, i) => {
        const sent = value + (offsets[node * width + i] ?? 0);
        return sent > 0 ? sent : slope * sent;
      });

      for (let bits = powers[node] ?? 1, start = 0; bits > 0; bits >>= 1, start += depth * width) {
        if (bits & 1) message = transformed(message, transforms.subarray(start), depth);
      }
      for (let i = 0; i < width; i++) {
        out[to * width + i] += weights[node] * (masks[node * width + i] ?? 1) * message[i];
      }
    }
  },
};

function transformed(row: Float32Array, transform: Float32Array, depth: number): Float32Array {
  if (depth === 1) return row.map((value, i) => value * transform[i]);
  return row.map((_, j) =>
    row.reduce((sum, value, i) => sum + value * transform[i * depth + j], 0),
  );
}

/** Visits the entries of an [arcs, heads] array that belong to one row and head, `heads` apart. */
function forEachHead(
  offsets: Int32Array,
  heads: number,
  visit: (begin: number, end: number, row: number, head: number) => void,
): void {
  for (let row = 0; row < offsets.length - 1; row++) {
    for (let head = 0; head < heads; head++) {
      visit(offsets[row] * heads + head, offsets[row + 1] * heads, row, head);
    }
  }
}
