// Kernels that move rows without computing on them.
#pragma once

#include "pattern.h"
#include "simd.h"

// A call to memcpy costs more than a short row does.
inline void copyRow(const float* from, Size width, float* to) {
  if (width > 32) return void(std::memcpy(to, from, 4 * width));

  Size i = 0;
  for (; i + 4 <= width; i += 4) store(to + i, load<4>(from + i));
  if (i < width) to[i] = from[i];
  if (i + 1 < width) to[i + 1] = from[i + 1];
  if (i + 2 < width) to[i + 2] = from[i + 2];
}

// Copies past the cache where it can, which saves reading the lines that are overwritten. Call
// `finishStreaming` before another thread reads them.
inline void streamRow(const float* from, Size width, float* to) {
#if defined(__x86_64__)
  if (width % LINE_FLOATS == 0 && uintptr_t(to) % (4 * LINE_FLOATS) == 0) {
    for (Size i = 0; i < width; i += 4) _mm_stream_ps(to + i, _mm_loadu_ps(from + i));
    return;
  }
#endif
  copyRow(from, width, to);
}

inline void finishStreaming() {
#if defined(__x86_64__)
  _mm_sfence();
#endif
}

// out[i] = x[indices[i]]
inline void gatherRows(Floats x, Ints indices, Size width, Floats out) {
  checkIndices(indices, x.rows(width));
  require(out.holds(indices.size, width), "the output has the wrong length");

  const Size lookAhead = width > LINE_FLOATS ? 4 : 24;
  parallelFor(indices.size, grainFor(width), [=](Size begin, Size end) {
    for (Size i = begin; i < end; i++) {
      prefetch(&x[indices[std::min(i + lookAhead, end - 1)] * width], std::min<Size>(width, 128));
      copyRow(&x[indices[i] * width], width, &out[i * width]);
    }
  });
}

// out[indices[i]] += x[i]. Each thread owns a range of out, so additions keep their order.
inline void addRowsAt(Floats x, Ints indices, Size width, Floats out) {
  const Size rows = out.rows(width);
  checkIndices(indices, rows);
  require(x.holds(indices.size, width), "the rows do not match the indices");

  // Every thread reads all the indices, which only wide rows repay.
  const Size shares = width >= LINE_FLOATS && x.size > grainFor(1) ? threadCount : 1;
  parallelFor(rows, std::max<Size>(1, divideUp(rows, shares)), [=](Size first, Size last) {
    for (Size i = 0; i < indices.size; i++) {
      Size row = indices[i];
      if (row < first || row >= last) continue;

      __builtin_prefetch(&out[indices[std::min(i + 16, indices.size - 1)] * width]);
#pragma omp simd
      for (Size t = 0; t < width; t++) out.data[row * width + t] += x.data[i * width + t];
    }
  });
}

// Copies `width` columns of every row, from column `start` of x to column `outStart` of out.
inline void copyColumns(Floats x, Size xWidth, Size start, Size width, Floats out, Size outWidth,
                        Size outStart) {
  const Size rows = x.rows(xWidth);
  require(out.holds(rows, outWidth) && start + width <= xWidth && outStart + width <= outWidth,
          "the columns are out of range");

  parallelFor(rows, grainFor(width), [=](Size begin, Size end) {
    for (Size row = begin; row < end; row++) {
      copyRow(&x[row * xWidth + start], width, &out[row * outWidth + outStart]);
    }
  });
}

inline void fill(float value, Floats out) {
  parallelFor(out.size, grainFor(1), [=](Size begin, Size end) {
    std::fill(out.data + begin, out.data + end, value);
  });
}
