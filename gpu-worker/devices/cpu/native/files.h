// Reading on every thread: copying from the page cache to fresh pages keeps one core busy.
#pragma once

#include <unistd.h>

#include "simd.h"
#include "threads.h"

// Fills `out` from an open file. Returns 1 if every value was read and is finite, and else 0.
inline Size readFinite(Size file, double position, Floats out) {
  require(position >= 0 && position <= 0x1p53, "the position is out of range");
  // A chunk is whole huge pages, and a block is checked while it is still in the cache.
  constexpr Size CHUNK = 1 << 21, BLOCK = 1 << 16;

  std::atomic<bool> sound{true};
  parallelFor(out.size, CHUNK, [&](Size begin, Size end) {
    for (Size start = begin; start < end && sound; start += BLOCK) {
      const Size length = std::min(BLOCK, end - start);
      float* block = out.data + start;
      int faults = pread(file, block, 4 * length, Size(position) + 4 * start) != 4 * length;
      for (Size i = 0; i < length; i++) {
        faults |= (bitsAs<uint32_t>(block[i]) & 0x7f800000) == 0x7f800000;
      }
      if (faults) sound = false;
    }
  });
  return sound;
}
