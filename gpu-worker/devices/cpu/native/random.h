// Random matrices keyed by row id and column, with the bits of graph/random.ts.
#pragma once

#include "simd.h"
#include "threads.h"

namespace counter_random {

inline uint32_t mix(uint32_t x) {
  x = (x ^ (x >> 16)) * 0x7feb352du;
  x = (x ^ (x >> 15)) * 0x846ca68bu;
  return x ^ (x >> 16);
}

inline uint32_t deriveKey(uint32_t key, uint32_t counter) {
  return mix(mix(key ^ 0x5bd1e995u) + counter * 0x9e3779b9u);
}

// A draw is below this with the given probability.
inline uint32_t threshold(double probability) {
  require(probability >= 0 && probability <= 1, "a probability is out of range");
  return uint32_t(std::min(std::ceil(probability * 0x1p32), 0x1p32 - 1));
}

// out[row, column] = function(draw, position)
template <typename Function>
void drawRows(Ints rowIds, Size width, uint32_t key, Floats out, Function function) {
  require(out.holds(rowIds.size, width) && width <= INT32_MAX, "the output has the wrong length");
  parallelFor(rowIds.size, grainFor(width), [=](Size begin, Size end) {
    if (width == 1) {
#pragma omp simd
      for (Size row = begin; row < end; row++) {
        out.data[row] = function(deriveKey(deriveKey(key, rowIds.data[row]), 0), row);
      }
      return;
    }

    for (Size row = begin; row < end; row++) {
      const uint32_t rowKey = deriveKey(key, rowIds.data[row]);
      const Size start = row * width;
#pragma omp simd
      for (int32_t column = 0; column < int32_t(width); column++) {
        out.data[start + column] = function(deriveKey(rowKey, column), start + column);
      }
    }
  });
}

}  // namespace counter_random

// Zeroes each entry with probability `rate` and scales the rest by 1 / (1 − rate).
inline void dropout(Floats x, Ints rowIds, Size width, uint32_t key, double rate, Floats out) {
  require(x.size == out.size, "the output has the wrong length");
  const uint32_t limit = counter_random::threshold(rate);
  const float scale = float(1 / (1 - rate));
  counter_random::drawRows(rowIds, width, key, out, [=](uint32_t draw, Size at) {
    return x.data[at] * (float(int32_t(draw >= limit)) * scale);
  });
}

// Each entry is ±1 with probability `density`, and otherwise 0.
inline void randomSigns(Ints rowIds, Size width, uint32_t key, double density, Floats out) {
  const uint32_t limit = counter_random::threshold(density);
  counter_random::drawRows(rowIds, width, key, out, [=](uint32_t draw, Size) {
    return float(int32_t(draw < limit) * (int32_t(draw & 1) * 2 - 1));
  });
}
