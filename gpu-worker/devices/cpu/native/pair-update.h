// The state that GRIT's attention gives each pair, in one pass over the pairs.
#pragma once

#include "attention.h"

// As LEAST in engine/operators/pair-update.ts.
constexpr float LEAST_PRODUCT = 0.01f;

// out = ReLU(t / √(|t| + least) + bias) with t = (a[i] + b[j]) scale, from terms [scale, bias].
inline void pairUpdate(Ints offsets, Ints columns, Size width, Floats a, Floats b, Floats terms,
                       Floats out) {
  require(terms.holds(columns.size, 2 * width) && out.holds(columns.size, width),
          "the lengths differ");
  attention::forEachArc(offsets, columns, a, b, width, [=](float* u, float* v, Size arc) {
    const float* scale = &terms[2 * arc * width];
#pragma omp simd
    for (Size i = 0; i < width; i++) {
      float t = (u[i] + v[i]) * scale[i];
      float sum = t / std::sqrt(std::fabs(t) + LEAST_PRODUCT) + scale[width + i];
      out.data[arc * width + i] = sum < 0 ? 0 : sum;
    }
  });
}

inline void pairUpdateGradient(Ints offsets, Ints columns, Size width, Floats a, Floats b,
                               Floats terms, Floats gradient, Floats ofSums, Floats ofTerms) {
  require(terms.holds(columns.size, 2 * width) && gradient.holds(columns.size, width) &&
              ofSums.size == gradient.size && ofTerms.size == terms.size,
          "the lengths differ");
  attention::forEachArc(offsets, columns, a, b, width, [=](float* u, float* v, Size arc) {
    const float* scale = &terms[2 * arc * width];
    float* ofScale = &ofTerms[2 * arc * width];
#pragma omp simd
    for (Size i = 0; i < width; i++) {
      float t = (u[i] + v[i]) * scale[i];
      float inverse = 1 / std::sqrt(std::fabs(t) + LEAST_PRODUCT);
      float incoming = gradient[arc * width + i];
      float open = t * inverse + scale[width + i] > 0 ? incoming : 0;
      float ofT = open * inverse * (1 - 0.5f * std::fabs(t) * inverse * inverse);
      ofSums.data[arc * width + i] = ofT * scale[i];
      ofScale[i] = ofT * (u[i] + v[i]);
      ofScale[width + i] = open;
    }
  });
}
