// Checks of index arrays. They run on every call: one sequential pass is cheap beside the random
// reads that follow, and no caller can make a kernel leave its arrays.
#pragma once

#include "threads.h"

inline void checkIndices(Ints indices, Size limit) {
  std::atomic<bool> valid{true};
  parallelFor(indices.size, 1 << 18, [&](Size begin, Size end) {
    uint32_t largest = 0;
    for (Size i = begin; i < end; i++) largest = std::max(largest, uint32_t(indices[i]));
    if (largest >= limit || largest > INT32_MAX) valid = false;
  });
  require(valid, "an index is out of range");
}

// Returns the row count of a compressed-rows offset array over `arcs` entries.
inline Size checkOffsets(Ints offsets, Size arcs) {
  require(offsets.size > 0 && offsets[0] == 0 && offsets[offsets.size - 1] == arcs,
          "the offsets do not span the arcs");
  int descents = 0;
  for (Size row = 1; row < offsets.size; row++) descents += offsets[row] < offsets[row - 1];
  require(descents == 0, "the offsets are not ascending");
  return offsets.size - 1;
}

inline Size rowGrain(Size rows, Size arcs, Size width) {
  return grainFor((arcs / std::max<Size>(rows, 1) + 1) * width / 4);
}
