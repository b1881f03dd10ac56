// Kernels with one value for each arc and head. None holds anything of size arcs × width.
#pragma once

#include "pattern.h"
#include "reductions.h"

namespace attention {

constexpr Size LOOK_AHEAD = 12;

// Calls body(row of a, row of b, arc) for each arc, prefetching the rows of b.
template <typename Body>
void forEachArc(Ints offsets, Ints columns, Floats a, Floats b, Size width, Body body) {
  const Size rows = checkOffsets(offsets, columns.size);
  require(a.holds(rows, width), "the receivers do not match the rows");
  checkIndices(columns, b.rows(width));

  parallelFor(rows, rowGrain(rows, columns.size, width), [=](Size first, Size last) {
    for (Size row = first; row < last; row++) {
      for (Size arc = offsets[row]; arc < offsets[row + 1]; arc++) {
        prefetch(&b[columns[std::min(arc + LOOK_AHEAD, columns.size - 1)] * width], width);
        body(&a[row * width], &b[columns[arc] * width], arc);
      }
    }
  });
}

// Calls body(begin, end) with the entries of one row and one head, `heads` apart.
template <typename Body>
void forEachHead(Ints offsets, Size first, Size last, Size heads, Body body) {
  for (Size row = first; row < last; row++) {
    for (Size head = 0; head < heads; head++) {
      body(offsets[row] * heads + head, offsets[row + 1] * heads);
    }
  }
}

}  // namespace attention

// out[i→j, h] = a[i, head h] · b[j, head h]
inline void edgeDot(Ints offsets, Ints columns, Floats a, Floats b, Size width, Size heads,
                    Floats out) {
  require(heads > 0 && width % heads == 0, "the heads do not divide the width");
  require(out.holds(columns.size, heads), "the output has the wrong length");

  withConstant<8, 16, 32>(width / heads, [=](auto each) {
    attention::forEachArc(offsets, columns, a, b, width, [=](float* u, float* v, Size arc) {
      for (Size h = 0; h < heads; h++) out[arc * heads + h] = dot(u + h * each, v + h * each, each);
    });
  });
}

// out[i→j, h] = LeakyReLU(a[i, h] + b[j, h])
inline void edgeSum(Ints offsets, Ints columns, Floats a, Floats b, Size heads, float slope,
                    Floats out) {
  require(out.holds(columns.size, heads), "the output has the wrong length");
  attention::forEachArc(offsets, columns, a, b, heads, [=](float* u, float* v, Size arc) {
    Size h = 0;
    for (; h + 4 <= heads; h += 4) {
      Vector<4> sum = load<4>(u + h) + load<4>(v + h);
      store(&out[arc * heads + h], sum > 0 ? sum : slope * sum);
    }
    for (; h < heads; h++) {
      float sum = u[h] + v[h];
      out[arc * heads + h] = sum * (slope + (1 - slope) * float(sum > 0));
    }
  });
}

// The softmax over each row's arcs, for each head.
inline void edgeSoftmax(Ints offsets, Floats scores, Size heads, Floats out) {
  const Size arcs = scores.rows(heads);
  const Size rows = checkOffsets(offsets, arcs);
  require(out.size == scores.size, "the output has the wrong length");

  parallelFor(rows, rowGrain(rows, arcs, 16 * heads), [=](Size first, Size last) {
    attention::forEachHead(offsets, first, last, heads, [=](Size begin, Size end) {
      float largest = -INFINITY;
      for (Size i = begin; i < end; i += heads) largest = std::max(largest, scores[i]);
      for (Size i = begin; i < end; i += heads) out[i] = scores[i] - largest;
    });

    exponentiate(&out[offsets[first] * heads], (offsets[last] - offsets[first]) * heads);
    attention::forEachHead(offsets, first, last, heads, [=](Size begin, Size end) {
      double sum = 0;
      for (Size i = begin; i < end; i += heads) sum += out[i];

      float scale = float(1 / sum);
      for (Size i = begin; i < end; i += heads) out[i] *= scale;
    });
  });
}

// out = weights · (gradient − Σ over the row of weights · gradient)
inline void edgeSoftmaxGradient(Ints offsets, Floats weights, Floats gradient, Size heads,
                                Floats out) {
  const Size arcs = weights.rows(heads);
  const Size rows = checkOffsets(offsets, arcs);
  require(out.size == weights.size && gradient.size == weights.size, "the lengths differ");

  parallelFor(rows, rowGrain(rows, arcs, 8 * heads), [=](Size first, Size last) {
    attention::forEachHead(offsets, first, last, heads, [=](Size begin, Size end) {
      double mean = 0;
      for (Size i = begin; i < end; i += heads) mean += weights[i] * gradient[i];
      for (Size i = begin; i < end; i += heads) out[i] = weights[i] * (gradient[i] - float(mean));
    });
  });
}
