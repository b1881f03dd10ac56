// An order in which to compute the rows of a sparse product, so that rows with common neighbours
// follow each other and find those neighbours in the cache. It takes one pass over the arcs.
//
// A breadth-first search would leave a community by its first outward arc. This one queues a row
// only when a second arc reaches it soon after the first, which seldom happens by chance.
#pragma once

#include "pattern.h"

namespace visit_order {

constexpr uint8_t QUEUED = 255;
// A hub's arcs lead everywhere, so only this many of a row's are followed.
constexpr int32_t MOST_ARCS = 48;

// Fetches ahead for a loop that is at `position` of an order whose first `known` rows are set.
// GCC drops a call that only prefetches, unless it is inlined first.
[[gnu::always_inline]] inline void prefetchRows(Ints offsets, Ints columns, const int32_t* order,
                                                Size position, Size known) {
  __builtin_prefetch(&offsets[order[std::min(position + 12, known - 1)]]);
  const int32_t* arcs = columns.data + offsets[order[std::min(position + 6, known - 1)]];
  __builtin_prefetch(arcs);
  __builtin_prefetch(arcs + 16);
}

}  // namespace visit_order

// Writes every row once to `order`. Columns beyond the rows are a halo, and are ignored.
inline void visitOrder(Ints offsets, Ints columns, Ints order) {
  using namespace visit_order;
  const Size rows = checkOffsets(offsets, columns.size);
  require(order.size == rows, "the order has the wrong length");

  // The period in which each row was last reached. The last entry stands for the halo.
  std::vector<uint8_t> reached(rows + 1);
  reached[rows] = QUEUED;
  // A period reaches at most 1 in 128 of the rows, which bounds the chance of an accident.
  const int periodBits = std::clamp(std::ilogb(rows + 1) - 7, 8, 14);
  Size followed = 0;

  for (Size head = 0, tail = 0, seed = 0; tail < rows; head++) {
    const bool restart = head == tail;
    if (restart) {
      while (reached[seed] == QUEUED) seed++;
      reached[seed] = QUEUED;
      order[tail++] = seed;
    }
    prefetchRows(offsets, columns, order.data, head, tail);

    const int32_t* arcs = columns.data + offsets[order[head]];
    const int count = std::min(offsets[order[head] + 1] - offsets[order[head]], MOST_ARCS);
    const uint8_t period = 1 + ((followed += count) >> periodBits) % (QUEUED - 1);

    // A bit for each arc. With no store or branch among them, the loads all miss at once.
    uint64_t waiting = 0, recent = 0;
    for (int i = count - 1; i >= 0; i--) {
      const uint8_t last = reached[std::min<uint32_t>(arcs[i], rows)];
      waiting = 2 * waiting + (last != QUEUED);
      recent = 2 * recent + (last == period);
    }

    const uint64_t joining = restart ? waiting : recent;
    for (uint64_t bits = waiting & ~joining; bits; bits &= bits - 1) {
      reached[arcs[__builtin_ctzll(bits)]] = period;
    }
    for (uint64_t bits = joining; bits; bits &= bits - 1) {
      const int32_t row = arcs[__builtin_ctzll(bits)];
      if (std::exchange(reached[row], QUEUED) != QUEUED) order[tail++] = row;
    }
  }
}
