// C = op(A) · op(B), over a batch, by register-blocked tiles on packed panels of B.
//
// Graph learning multiplies two shapes: millions of rows by a small matrix, where A is read in
// place, and the transpose of millions of rows by as many, where the long inner dimension is what
// the threads share.
#pragma once

#include "simd.h"
#include "threads.h"

namespace dense_product {

constexpr int TILE_ROWS = REGISTERS == 32 ? 12 : LANES == 4 ? 4 : 6;
constexpr int TILE_COLUMNS = 2 * LANES;
// A packed block of B, 256 KiB at most, stays in the second-level cache.
constexpr Size BLOCK_DEPTH = 256;
constexpr Size BLOCK_COLUMNS = 256;

struct Matrix {
  const float* data;
  Size rowStride, columnStride;

  const float* at(Size row, Size column) const {
    return data + row * rowStride + column * columnStride;
  }
  Matrix from(Size row, Size column) const { return {at(row, column), rowStride, columnStride}; }
  Matrix transposed() const { return {data, columnStride, rowStride}; }
};

// Copies [depth, columns] into panels of [depth, panelWidth], padded with zeros.
template <int panelWidth>
void pack(Matrix source, Size depth, Size columns, float* panels) {
  const Size whole = source.columnStride == 1 ? columns / panelWidth * panelWidth : 0;
  for (Size p = 0; p < depth; p++) {
    for (Size j = 0; j < whole; j += panelWidth) {
      std::memcpy(panels + j * depth + p * panelWidth, source.at(p, j), 4 * panelWidth);
    }
  }

  for (Size j = whole; j < columns; j += panelWidth) {
    float* panel = panels + j * depth;
    Size filled = std::min<Size>(panelWidth, columns - j);
    std::fill_n(panel, depth * panelWidth, 0.0f);
    for (Size p = 0; p < depth; p++) {
      for (Size i = 0; i < filled; i++) panel[p * panelWidth + i] = *source.at(p, j + i);
    }
  }
}

inline void multiplyTile(Matrix a, const float* panel, Size depth, bool add, float* c, Size step) {
  Vector<> left[TILE_ROWS] = {};
  Vector<> right[TILE_ROWS] = {};

#pragma GCC unroll 4
  for (Size p = 0; p < depth; p++) {
    Vector<> first = load(panel + p * TILE_COLUMNS);
    Vector<> second = load(panel + p * TILE_COLUMNS + LANES);
#pragma GCC unroll 12
    for (int i = 0; i < TILE_ROWS; i++) {
      float value = *a.at(i, p);
      left[i] += value * first;
      right[i] += value * second;
    }
  }

#pragma GCC unroll 12
  for (int i = 0; i < TILE_ROWS; i++) {
    float* row = c + i * step;
    store(row, add ? left[i] + load(row) : left[i]);
    store(row + LANES, add ? right[i] + load(row + LANES) : right[i]);
  }
}

// One strip of at most TILE_ROWS rows against every panel.
inline void multiplyStrip(Matrix a, const float* panels, Size rows, Size columns, Size depth,
                          bool add, float* c, Size step) {
  for (Size j = 0; j < columns; j += TILE_COLUMNS) {
    Size filled = std::min<Size>(TILE_COLUMNS, columns - j);
    if (rows == TILE_ROWS && filled == TILE_COLUMNS) {
      multiplyTile(a, panels + j * depth, depth, add, c + j, step);
      continue;
    }

    float edge[TILE_ROWS * TILE_COLUMNS];
    multiplyTile(a, panels + j * depth, depth, false, edge, TILE_COLUMNS);
    for (Size i = 0; i < rows; i++) {
      float* row = c + i * step + j;
      for (Size t = 0; t < filled; t++) row[t] = (add ? row[t] : 0) + edge[i * TILE_COLUMNS + t];
    }
  }
}

constexpr Size BLOCK_ROWS = 24 * TILE_ROWS;

struct alignas(64) Scratch {
  float b[BLOCK_DEPTH * BLOCK_COLUMNS];
  float a[BLOCK_DEPTH * BLOCK_ROWS];
};

// The product on one thread. C has rows of `step` floats.
inline void multiply(Matrix a, Matrix b, Size m, Size n, Size k, float* c, Size step) {
  static thread_local std::vector<Scratch> storage(1);
  Scratch& scratch = storage[0];

  for (Size j = 0; j < n; j += BLOCK_COLUMNS) {
    for (Size p = 0; p < k && !stopRequested(); p += BLOCK_DEPTH) {
      Size columns = std::min(BLOCK_COLUMNS, n - j);
      Size depth = std::min(BLOCK_DEPTH, k - p);
      pack<TILE_COLUMNS>(b.from(p, j), depth, columns, scratch.b);

      // Whole strips of a row-major A are read in place; the rest is packed.
      Size inPlace = a.columnStride == 1 ? m / TILE_ROWS * TILE_ROWS : 0;
      for (Size i = 0; i < inPlace; i += TILE_ROWS) {
        Matrix strip{a.at(i, p), a.rowStride, 1};
        multiplyStrip(strip, scratch.b, TILE_ROWS, columns, depth, p > 0, c + i * step + j, step);
      }

      for (Size block = inPlace; block < m; block += BLOCK_ROWS) {
        Size rows = std::min(BLOCK_ROWS, m - block);
        pack<TILE_ROWS>(a.from(block, p).transposed(), depth, rows, scratch.a);
        for (Size i = 0; i < rows; i += TILE_ROWS) {
          multiplyStrip({scratch.a + i * depth, 1, TILE_ROWS}, scratch.b,
                        std::min<Size>(TILE_ROWS, rows - i), columns, depth, p > 0,
                        c + (block + i) * step + j, step);
        }
      }
    }
  }
}

// The last vector of a row overlaps the one before it when `lanes` does not divide n.
template <int lanes>
inline void multiplyRows(Matrix a, Matrix b, Size m, Size n, Size k, float* c) {
  for (Size start = 0; start < n; start += lanes) {
    const Size j = std::min(start, n - lanes);
    if (k == 1) {
      const Vector<lanes> row = load<lanes>(b.at(0, j));
      for (Size i = 0; i < m; i++) store(c + i * n + j, *a.at(i, 0) * row);
      continue;
    }

    for (Size i = 0; i < m; i++) {
      Vector<lanes> sum{};
      for (Size p = 0; p < k; p++) sum += *a.at(i, p) * load<lanes>(b.at(p, j));
      store(c + i * n + j, sum);
    }
  }
}

// Outer products and matrix-vector products, for which packing costs more than it saves.
inline void multiplyThin(Matrix a, Matrix b, Size m, Size n, Size k, float* c) {
  if (a.columnStride == 1 && b.rowStride == 1 && k > 1) {
    auto dots = [&](auto depth) {
      for (Size i = 0; i < m; i++) {
        for (Size j = 0; j < n; j++) c[i * n + j] = dot(a.at(i, 0), b.at(0, j), depth);
      }
    };
    return withConstant<8, 16>(k, dots);
  }

  if (b.columnStride == 1 && n >= LANES) return multiplyRows<LANES>(a, b, m, n, k, c);
  if (b.columnStride == 1 && n >= 4) return multiplyRows<4>(a, b, m, n, k, c);
  multiplyRows<1>(a, b, m, n, k, c);
}

inline void multiplyInParallel(Matrix a, Matrix b, Size m, Size n, Size k, float* c) {
  if (k >= 4 * BLOCK_DEPTH && m * n <= 1 << 17) {
    parallelSum(k, 2 * BLOCK_DEPTH, m * n, c, [&](Size begin, Size end, float* sums) {
      multiply(a.from(0, begin), b.from(begin, 0), m, n, end - begin, sums, n);
    });
    return;
  }

  // Each task packs B again, so tasks are as tall as keeping the threads busy allows.
  Size strips = std::clamp<Size>(divideUp(m, 2 * threadCount * TILE_ROWS), 8, 512);
  parallelFor(m, strips * TILE_ROWS, [&](Size begin, Size end) {
    multiply(a.from(begin, 0), b, end - begin, n, k, c + begin * n, n);
  });
}

}  // namespace dense_product

// op(A) is [batches, m, k], op(B) is [batches, k, n] and out is [batches, m, n].
inline void denseProduct(Floats a, bool transposeA, Floats b, bool transposeB, Size batches, Size m,
                         Size n, Size k, Floats out) {
  using namespace dense_product;
  require(a.holds(m, k, batches) && b.holds(k, n, batches) && out.holds(m, n, batches),
          "the arrays do not match the shapes");
  if (k == 0 || out.size == 0) return void(std::fill_n(out.data, out.size, 0.0f));

  auto view = [](Floats all, Size batch, Size rows, Size columns, bool transposed) -> Matrix {
    const float* data = all.data + batch * rows * columns;
    return transposed ? Matrix{data, 1, rows} : Matrix{data, columns, 1};
  };
  if (batches == 1) {
    return multiplyInParallel(view(a, 0, m, k, transposeA), view(b, 0, k, n, transposeB), m, n, k,
                              out.data);
  }

  const bool thin = std::min({m, n, k}) == 1 || m * n * k <= 512;
  parallelFor(batches, grainFor(m * n * k / 4), [&](Size begin, Size end) {
    for (Size batch = begin; batch < end; batch++) {
      Matrix left = view(a, batch, m, k, transposeA);
      Matrix right = view(b, batch, k, n, transposeB);
      float* c = out.data + batch * m * n;
      thin ? multiplyThin(left, right, m, n, k, c) : multiply(left, right, m, n, k, c, n);
    }
  });
}
