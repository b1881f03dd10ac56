// Linear recurrences along a rooted forest, in one sweep with no recursion. Each node with a parent
// passes one message, up to the parent or down from it, and the message is added where it arrives:
//
//   message = weight · mask ∘ (leaky(source + offset) · T^power)
//
// See `TreeScan` in engine/kernels.ts. An empty array stands for an absent argument.
#pragma once

#include "dense-product.h"
#include "pattern.h"

namespace tree_scan {

constexpr Size LOOK_AHEAD = 16;

struct Scan {
  Ints order, parents, powers;
  Floats weights, offsets, masks, transforms, values;
  Size width;
  float slope;
  bool upward;

  Size node(Size step) const { return order[upward ? order.size - 1 - step : step]; }
  float* source(Size v) const { return &values[(upward ? v : parents[v]) * width]; }
  float* target(Size v) const { return &values[(upward ? parents[v] : v) * width]; }
  int32_t power(Size v) const { return powers.size > 0 ? powers[v] : 1; }

  void fetchAhead(Size step, Size first, Size count) const {
    Size far = node(std::min(step + 2 * LOOK_AHEAD, order.size - 1));
    __builtin_prefetch(&parents[far]);
    __builtin_prefetch(&weights[far]);

    Size near = node(std::min(step + LOOK_AHEAD, order.size - 1));
    prefetch<SECOND_LEVEL>(source(near) + first, count);
    prefetch<SECOND_LEVEL>(target(near) + first, count);
  }

  // These two work on `count` columns from `first`.
  void send(Size v, Size first, Size count, float* __restrict message) const {
    const float* from = source(v) + first;
    if (offsets.size > 0) {
      for (Size i = 0; i < count; i++) message[i] = from[i] + offsets[v * width + first + i];
    } else {
      for (Size i = 0; i < count; i++) message[i] = from[i];
    }
    if (slope == 1) return;
    for (Size i = 0; i < count; i++) message[i] *= message[i] > 0 ? 1 : slope;
  }

  void deliver(Size v, Size first, Size count, float* __restrict message) const {
    if (masks.size > 0) {
      for (Size i = 0; i < count; i++) message[i] *= masks[v * width + first + i];
    }
    float* to = target(v) + first;
    const float weight = weights[v];
    for (Size i = 0; i < count; i++) to[i] += weight * message[i];
  }
};

// Columns are independent under a diagonal transform, so the threads share them.
inline void scanDiagonal(const Scan& shared) {
  const Size width = shared.width;
  const Size lines = divideUp(width, 2 * LINE_FLOATS * threadCount) * 2;

  parallelFor(width, lines * LINE_FLOATS, [&](Size first, Size last) {
    const Scan scan = shared;
    const Size count = last - first;
    std::vector<float> buffer(count);
    float* __restrict message = buffer.data();

    for (Size step = 0; step < scan.order.size; step++) {
      const Size v = scan.node(step);
      scan.fetchAhead(step, first, count);
      scan.send(v, first, count, message);

      const float* diagonal = &scan.transforms[first];
      for (int32_t bits = scan.power(v); bits > 0; bits >>= 1, diagonal += width) {
        if (bits & 1) {
          for (Size i = 0; i < count; i++) message[i] *= diagonal[i];
        }
      }
      scan.deliver(v, first, count, message);
    }
  });
}

// Neighbours in breadth-first order rarely depend on each other, so a few at a time go through the
// dense product's register tile.
inline void scanFull(const Scan& scan, Size levels) {
  using namespace dense_product;
  const Size width = scan.width;
  const Size panelFloats = width * divideUp(width, TILE_COLUMNS) * TILE_COLUMNS;

  std::vector<float> storage(levels * panelFloats + LINE_FLOATS);
  float* panels = storage.data() + (-uintptr_t(storage.data()) / 4) % LINE_FLOATS;
  for (Size level = 0; level < levels; level++) {
    Matrix transform{&scan.transforms[level * width * width], width, 1};
    pack<TILE_COLUMNS>(transform, width, width, panels + level * panelFloats);
  }

  std::vector<float> messages(TILE_ROWS * width), products(TILE_ROWS * width);
  FlushSubnormals flush;
  for (Size step = 0; step < scan.order.size;) {
    Size strip[TILE_ROWS];
    Size rows = 0;
    int32_t allBits = 0;
    for (; rows < TILE_ROWS && step < scan.order.size; step++) {
      const Size v = scan.node(step);
      auto feeds = [&](Size earlier) { return scan.target(earlier) == scan.source(v); };
      if (std::any_of(strip, strip + rows, feeds)) break;

      scan.fetchAhead(step, 0, width);
      scan.send(v, 0, width, &messages[rows * width]);
      allBits |= scan.power(v);
      strip[rows++] = v;
    }

    for (Size level = 0; level < levels; level++) {
      if (!(allBits >> level & 1)) continue;

      multiplyStrip({messages.data(), width, 1}, panels + level * panelFloats, TILE_ROWS, width,
                    width, false, products.data(), width);
      for (Size row = 0; row < rows; row++) {
        if (scan.power(strip[row]) >> level & 1) {
          std::copy_n(&products[row * width], width, &messages[row * width]);
        }
      }
    }
    for (Size row = 0; row < rows; row++) scan.deliver(strip[row], 0, width, &messages[row * width]);
  }
}

}  // namespace tree_scan

// `transforms` holds T, T², T⁴, ..., each as `depth` rows: 1 for a diagonal, or else `width`.
inline void treeScan(Ints order, Ints parents, Floats weights, Ints powers, bool upward,
                     Floats transforms, Size depth, Floats offsets, float slope, Floats masks,
                     Floats x, Size width, Floats out) {
  const Size rows = x.rows(width);
  require(depth == 1 || depth == width, "a transform is neither a diagonal nor a square");
  require(out.size == x.size && parents.size == rows && weights.size == rows,
          "the arrays do not match the rows");
  for (Floats each : {offsets, masks}) {
    require(each.size == 0 || each.size == x.size, "the lengths differ");
  }

  const Size levels = transforms.rows(depth * width);
  require(levels >= 1 && levels <= 31, "the number of transforms is out of range");
  require(powers.size == 0 || powers.size == rows, "the powers do not match the rows");
  checkIndices(powers, Size(1) << levels);
  checkIndices(order, rows);
  for (Size i = 0; i < order.size; i++) {
    require(uint32_t(parents[order[i]]) < rows, "a parent is out of range");
  }

  parallelFor(x.size, grainFor(1), [=](Size begin, Size end) {
    std::copy(x.data + begin, x.data + end, out.data + begin);
  });
  const tree_scan::Scan scan{order,      parents, powers, weights, offsets, masks,
                             transforms, out,     width,  slope,   upward};
  depth == 1 ? tree_scan::scanDiagonal(scan) : tree_scan::scanFull(scan, levels);
}
