// One output row of a sparse product.
//
// The cost is the cache misses on x, so a tile of the output row stays in registers while the rows
// that later arcs need are prefetched.
#pragma once

#include <algorithm>
#include <vector>

#include "simd.h"

namespace sparse_product {

// A hub's arcs are summed in blocks: its rows stay cached between tiles, and rounding stays small.
constexpr Size BLOCK_ARCS = 128;
constexpr int MOST_VECTORS = 12;

struct Problem {
  const int32_t* columns;
  const float* values;
  const float* x;
  const float* halo;
  Size ownedRows, width, heads, lastArc, lookAhead;

  const float* source(Size arc) const {
    Size column = columns[arc];
    bool owned = column < ownedRows;
    return (owned ? x : halo) + (owned ? column : column - ownedRows) * width;
  }
};

struct Tile;
using TileKernel = void(const Problem&, const Tile&, Size begin, Size end, bool add, float* row);

struct Tile {
  Size head, start, length;
  TileKernel* kernel;
};

// The last vector ends where the tile ends, overlapping the one before it at an odd length.
template <int lanes, int vectors>
void sumTile(const Problem& shared, const Tile& tile, Size begin, Size end, bool add, float* row) {
  const Problem problem = shared;
  const Size start = tile.start;
  const Size last = tile.length - lanes;
  const float* values = problem.values + tile.head;
  Vector<lanes> sums[vectors] = {};

  for (Size arc = begin; arc < end; arc++) {
    const float* ahead = problem.source(std::min(arc + problem.lookAhead, problem.lastArc)) + start;
    prefetch<SECOND_LEVEL>(ahead, lanes * vectors);

    const float* from = problem.source(arc) + start;
    float value = values[arc * problem.heads];
#pragma GCC unroll 16
    for (int v = 0; v < vectors; v++) {
      sums[v] += value * load<lanes>(from + (v + 1 < vectors ? v * lanes : last));
    }
  }

  float* to = row + start;
#pragma GCC unroll 16
  for (int v = 0; v < vectors; v++) {
    if (add) sums[v] += load<lanes>(to + (v + 1 < vectors ? v * lanes : last));
  }
#pragma GCC unroll 16
  for (int v = 0; v < vectors; v++) store(to + (v + 1 < vectors ? v * lanes : last), sums[v]);
}

template <int lanes = LANES, int vectors = MOST_VECTORS>
TileKernel* kernelFor(Size length) {
  if constexpr (lanes > 1) {
    if (length < lanes) return kernelFor<(lanes > 4 ? lanes / 2 : 1), (lanes > 4 ? 2 : 3)>(length);
  }
  if constexpr (vectors > 1) {
    if (length <= lanes * (vectors - 1)) return kernelFor<lanes, vectors - 1>(length);
  }
  return sumTile<lanes, vectors>;
}

inline std::vector<Tile> planTiles(Size width, Size heads) {
  // Tiles of about equal length, since each costs a pass over the arcs however short it is.
  const Size headWidth = width / heads;
  const Size count = divideUp(headWidth, LANES * MOST_VECTORS);
  const Size longest = std::max<Size>(1, divideUp(headWidth, count * LANES)) * LANES;

  std::vector<Tile> tiles;
  for (Size head = 0; head < heads; head++) {
    for (Size start = 0; start < headWidth; start += longest) {
      Size length = std::min(longest, headWidth - start);
      tiles.push_back({head, head * headWidth + start, length, kernelFor(length)});
    }
  }
  return tiles;
}

inline void sumRow(const Problem& problem, const std::vector<Tile>& tiles, Size first, Size last,
                   float* row) {
  Size begin = first;
  do {
    Size end = std::min(begin + BLOCK_ARCS, last);
    for (const Tile& tile : tiles) tile.kernel(problem, tile, begin, end, begin > first, row);
    begin = end;
  } while (begin < last);
}

}  // namespace sparse_product
