// out[i] = Σ_j values[i→j] · x[j], for the listed rows i of a sparse matrix; each head has its own
// values and its own slice of the width. Rows of x past its end are read from the halo.
#pragma once

#include "copies.h"
#include "pattern.h"
#include "sparse-row.h"
#include "visit-order.h"

namespace sparse_product {

// Turns a finished row s into product · s + own · x[row] + other · addend[row], while it is cached.
struct Mix {
  float product, own, other;
  const float* addend;

  void apply(const Problem& problem, Size row, float* __restrict sums) const {
    if (!addend) return;
    const Size width = problem.width;
    const float *a = problem.x + row * width, *b = addend + row * width;
    for (Size i = 0; i < width; i++) sums[i] = product * sums[i] + own * a[i] + other * b[i];
  }
};

// Scattered rows, with their arcs copied side by side so that prefetching runs on between them.
struct Batch {
  std::vector<int32_t> rows, offsets, columns;
  std::vector<float> values, sums;

  void clear() {
    rows.clear();
    offsets.assign(1, 0);
    columns.clear();
    values.clear();
  }

  void add(Size row, const Problem& from, Size begin, Size end) {
    rows.push_back(row);
    columns.insert(columns.end(), from.columns + begin, from.columns + end);
    values.insert(values.end(), from.values + begin * from.heads, from.values + end * from.heads);
    offsets.push_back(columns.size());
  }

  void sum(Problem problem, const std::vector<Tile>& tiles, const Mix& mix, float* out) {
    problem.columns = columns.data();
    problem.values = values.data();
    problem.lastArc = Size(columns.size()) - 1;

    sums.resize(problem.width);
    for (size_t i = 0; i < rows.size(); i++) {
      sumRow(problem, tiles, offsets[i], offsets[i + 1], sums.data());
      mix.apply(problem, rows[i], sums.data());
      streamRow(sums.data(), problem.width, out + rows[i] * problem.width);
    }
    finishStreaming();
  }
};

}  // namespace sparse_product

// `rows` selects by where a row's arcs lead: "all", "interior" (only to x) or "boundary". Interior
// rows can be computed while the halo is on its way, and then `halo` is not read. `order` lists
// every row, or is empty for ascending order; the result has the same bits either way.
// With an `addend`, the three `weights` are those of a Mix.
inline void mixedProduct(Floats weights, Floats addend, Ints order, Ints offsets, Ints columns,
                         Floats values, Size heads, Floats x, Floats halo, Size width,
                         std::string rows, Floats out) {
  using namespace sparse_product;
  const bool all = rows == "all";
  const bool interior = rows == "interior";
  const Size rowCount = checkOffsets(offsets, columns.size);
  const Size ownedRows = x.rows(width);
  require(all || interior || rows == "boundary", "unknown selection of rows");
  require(heads > 0 && width % heads == 0, "the heads do not divide the width");
  require(values.holds(columns.size, heads), "the values do not match the arcs");
  require(out.holds(rowCount, width), "the output has the wrong length");
  require(order.size == 0 || order.size == rowCount, "the order has the wrong length");
  require(addend.size == 0 || (weights.size == 3 && addend.size == out.size && x.size == out.size),
          "the terms do not match the product");
  checkIndices(order, rowCount);
  checkIndices(columns, interior ? INT32_MAX : ownedRows + halo.rows(width));

  // Enough cache lines in flight to saturate a core's miss queues.
  const Size lookAhead = std::clamp<Size>(192 * LINE_FLOATS / width, 2, 24);
  const Problem problem{columns.data, values.data, x.data,           halo.data, ownedRows,
                        width,        heads,       columns.size - 1, lookAhead};
  const auto tiles = planTiles(width, heads);
  const Mix mix = addend.size > 0 ? Mix{weights[0], weights[1], weights[2], addend.data} : Mix{};

  auto isSelected = [&](Size row) {
    return all || interior == std::all_of(columns.data + offsets[row],
                                          columns.data + offsets[row + 1],
                                          [&](int32_t column) { return column < ownedRows; });
  };
  const Size grain = rowGrain(rowCount, columns.size, width);

  if (order.size == 0) {
    return parallelFor(rowCount, grain, [&](Size first, Size last) {
      for (Size row = first; row < last; row++) {
        if (!isSelected(row)) continue;
        sumRow(problem, tiles, offsets[row], offsets[row + 1], out.data + row * width);
        mix.apply(problem, row, out.data + row * width);
      }
    });
  }

  // A thread takes many batches in a row, so that what they share is in its own cache.
  parallelFor(rowCount, 32 * grain, [&](Size first, Size last) {
    thread_local Batch batch;
    for (Size start = first; start < last; start += 2 * grain) {
      batch.clear();
      for (Size i = start; i < std::min(start + 2 * grain, last); i++) {
        visit_order::prefetchRows(offsets, columns, order.data, i, last);
        prefetch(values.data + offsets[order[std::min(i + 6, last - 1)]] * heads, 2 * LINE_FLOATS);

        const Size row = order[i];
        if (isSelected(row)) batch.add(row, problem, offsets[row], offsets[row + 1]);
      }
      batch.sum(problem, tiles, mix, out.data);
    }
  });
}

inline void sparseProductInOrder(Ints order, Ints offsets, Ints columns, Floats values, Size heads,
                                 Floats x, Floats halo, Size width, std::string rows, Floats out) {
  mixedProduct({}, {}, order, offsets, columns, values, heads, x, halo, width, rows, out);
}

inline void sparseProduct(Ints offsets, Ints columns, Floats values, Size heads, Floats x,
                          Floats halo, Size width, std::string rows, Floats out) {
  sparseProductInOrder({}, offsets, columns, values, heads, x, halo, width, rows, out);
}
