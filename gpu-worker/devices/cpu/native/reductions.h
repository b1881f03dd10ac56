// Reductions and scans along one axis.
#pragma once

#include "simd.h"
#include "threads.h"

inline float sumOf(const float* x, Size length) {
  float sum = 0;
#pragma omp simd reduction(+ : sum)
  for (Size i = 0; i < length; i++) sum += x[i];
  return sum;
}

inline float largestOf(const float* x, Size length) {
  float largest = -INFINITY;
#pragma omp simd reduction(max : largest)
  for (Size i = 0; i < length; i++) largest = largest > x[i] ? largest : x[i];
  return largest;
}

// Sums x, of shape [outer, length, inner], over its middle axis.
inline void sumAxis(Floats x, Size outer, Size length, Size inner, Floats out) {
  require(x.holds(length, inner, outer) && out.holds(outer, inner),
          "the arrays do not match the shapes");
  if (out.size == 0) return;

  auto addRows = [inner](const float* from, Size rows, float* __restrict sums) {
    if (inner == 1) return void(*sums += sumOf(from, rows));
    for (Size row = 0; row < rows; row++) {
      for (Size i = 0; i < inner; i++) sums[i] += from[row * inner + i];
    }
  };

  if (outer == 1) {
    Size grain = std::min<Size>(grainFor(inner), 2048);
    return parallelSum(length, grain, inner, out.data, [&](Size begin, Size end, float* sums) {
      addRows(x.data + begin * inner, end - begin, sums);
    });
  }

  parallelFor(outer, grainFor(length * inner), [&](Size begin, Size end) {
    std::fill(out.data + begin * inner, out.data + end * inner, 0.0f);
    for (Size i = begin; i < end; i++) addRows(x.data + i * length * inner, length, &out[i * inner]);
  });
}

inline void rowMaxima(Floats x, Size width, Floats out) {
  require(out.size == x.rows(width), "the output has the wrong length");
  parallelFor(out.size, grainFor(width), [&](Size begin, Size end) {
    for (Size row = begin; row < end; row++) out[row] = largestOf(&x[row * width], width);
  });
}

inline void rowCumulativeSums(Floats x, Size width, bool reverse, Floats out) {
  require(out.size == x.size, "the output has the wrong length");
  parallelFor(x.rows(width), grainFor(width), [&](Size begin, Size end) {
    for (Size row = begin; row < end; row++) {
      float sum = 0;
      for (Size step = 0; step < width; step++) {
        Size at = row * width + (reverse ? width - 1 - step : step);
        out[at] = sum += x[at];
      }
    }
  });
}

inline void exponentiate(float* x, Size length) {
#pragma omp simd
  for (Size i = 0; i < length; i++) x[i] = exponential(x[i]);
}

// Rows are often shorter than a vector, so the exponentials of many rows are taken in one pass.
inline void rowSoftmax(Floats x, Size width, Floats out) {
  require(out.size == x.size, "the output has the wrong length");
  parallelFor(x.rows(width), grainFor(4 * width), [&](Size begin, Size end) {
    for (Size at = begin * width; at < end * width; at += width) {
      float largest = largestOf(&x[at], width);
      for (Size i = at; i < at + width; i++) out[i] = x[i] - largest;
    }

    exponentiate(&out[begin * width], (end - begin) * width);
    for (Size at = begin * width; at < end * width; at += width) {
      float scale = 1 / sumOf(&out[at], width);
      for (Size i = at; i < at + width; i++) out[i] *= scale;
    }
  });
}
