// GIN's sum over edges with features, in one pass that keeps no row for each arc.
#pragma once

#include "attention.h"

// out[i] = Σ over arcs i→j of ReLU(x[j] + edges[arc])
inline void sumWithEdges(Ints offsets, Ints columns, Size width, Floats x, Floats edges,
                         Floats out) {
  const Size rows = checkOffsets(offsets, columns.size);
  require(edges.holds(columns.size, width) && out.holds(rows, width), "the lengths differ");
  checkIndices(columns, x.rows(width));

  parallelFor(rows, rowGrain(rows, columns.size, width), [=](Size first, Size last) {
    for (Size row = first; row < last; row++) {
      float* sum = out.data + row * width;
      std::fill_n(sum, width, 0.0f);
      for (Size arc = offsets[row]; arc < offsets[row + 1]; arc++) {
        const float *sender = x.data + columns[arc] * width, *edge = edges.data + arc * width;
#pragma omp simd
        for (Size i = 0; i < width; i++) {
          float message = sender[i] + edge[i];
          sum[i] += message < 0 ? 0 : message;
        }
      }
    }
  });
}

// The gradient of each arc's x[j] + edges[arc].
inline void sumWithEdgesGradient(Ints offsets, Ints columns, Size width, Floats x, Floats edges,
                                 Floats gradient, Floats out) {
  require(edges.holds(columns.size, width) && out.size == edges.size, "the lengths differ");
  attention::forEachArc(offsets, columns, gradient, x, width, [=](float* g, float* v, Size arc) {
#pragma omp simd
    for (Size i = 0; i < width; i++) {
      float incoming = g[i];
      out.data[arc * width + i] = v[i] + edges.data[arc * width + i] > 0 ? incoming : 0;
    }
  });
}
