// Row-wise layers and the optimiser, each in one pass over memory.
#pragma once

#include "reductions.h"

namespace layers {

struct Moments {
  float mean, inverseDeviation;
};

inline Moments momentsOf(const float* x, Size width, float epsilon) {
  const float mean = sumOf(x, width) / width;
  float squares = 0;
#pragma omp simd reduction(+ : squares)
  for (Size i = 0; i < width; i++) squares += (x[i] - mean) * (x[i] - mean);
  return {mean, 1 / std::sqrt(squares / width + epsilon)};
}

}  // namespace layers

inline void layerNorm(Floats x, Floats scale, Floats shift, float epsilon, Floats out) {
  const Size width = scale.size;
  require(shift.size == width && out.size == x.size, "the lengths differ");

  parallelFor(x.rows(width), grainFor(width), [=](Size begin, Size end) {
    for (Size at = begin * width; at < end * width; at += width) {
      const layers::Moments row = layers::momentsOf(&x[at], width, epsilon);
#pragma omp simd
      for (Size i = 0; i < width; i++) {
        out.data[at + i] = (x[at + i] - row.mean) * row.inverseDeviation * scale[i] + shift[i];
      }
    }
  });
}

// `ofAffine` is [2, width]: the gradients of the scale and of the shift.
inline void layerNormGradient(Floats x, Floats scale, float epsilon, Floats gradient, Floats ofX,
                              Floats ofAffine) {
  const Size width = scale.size;
  require(gradient.size == x.size && ofX.size == x.size && ofAffine.holds(2, width),
          "the lengths differ");

  auto addRows = [=](Size begin, Size end, float* sums) {
    for (Size at = begin * width; at < end * width; at += width) {
      const layers::Moments row = layers::momentsOf(&x[at], width, epsilon);
      float along = 0;
      float total = 0;
#pragma omp simd reduction(+ : along, total)
      for (Size i = 0; i < width; i++) {
        float standard = (x[at + i] - row.mean) * row.inverseDeviation;
        float incoming = gradient[at + i];
        sums[i] += incoming * standard;
        sums[width + i] += incoming;
        along += incoming * scale[i] * standard;
        total += incoming * scale[i];
      }

      along *= row.inverseDeviation / width;
      total /= width;
#pragma omp simd
      for (Size i = 0; i < width; i++) {
        float centred = gradient[at + i] * scale[i] - total - (x[at + i] - row.mean) * along;
        ofX.data[at + i] = centred * row.inverseDeviation;
      }
    }
  };
  parallelSum(x.rows(width), grainFor(width), 2 * width, ofAffine.data, addRows);
}

// With u = x − xCentre and v = y − yCentre, `out` is [2, width]: each column's Σ v and Σ u v.
inline void columnMoments(Floats x, Floats y, Floats xCentre, Floats yCentre, Floats out) {
  const Size width = xCentre.size;
  require(y.size == x.size && yCentre.size == width && out.holds(2, width), "the lengths differ");

  auto addRows = [=](Size begin, Size end, float* sums) {
    for (Size at = begin * width; at < end * width; at += width) {
#pragma omp simd
      for (Size i = 0; i < width; i++) {
        float v = y[at + i] - yCentre[i];
        sums[i] += v;
        sums[width + i] += (x[at + i] - xCentre[i]) * v;
      }
    }
  };
  parallelSum(x.rows(width), grainFor(width), 2 * width, out.data, addRows);
}

// out = (x − centre) p + y q + r, where those four have a value for each column.
inline void columnMix(Floats x, Floats y, Floats centre, Floats p, Floats q, Floats r, Floats out) {
  const Size width = centre.size;
  require(y.size == x.size && out.size == x.size && p.size == width && q.size == width &&
              r.size == width,
          "the lengths differ");

  parallelFor(x.rows(width), grainFor(width), [=](Size begin, Size end) {
    for (Size at = begin * width; at < end * width; at += width) {
#pragma omp simd
      for (Size i = 0; i < width; i++) {
        out.data[at + i] = (x[at + i] - centre[i]) * p[i] + y[at + i] * q[i] + r[i];
      }
    }
  });
}

// out = gates · a + (1 − gates) · b, where each gate covers `chunk` neighbouring entries.
inline void gatedMix(Floats gates, Floats a, Floats b, Size chunk, Floats out) {
  require(a.holds(gates.size, chunk) && b.size == a.size && out.size == a.size,
          "the lengths differ");
  withConstant<1, 4>(chunk, [=](auto length) {
    parallelFor(gates.size, grainFor(chunk), [=](Size begin, Size end) {
#pragma omp simd
      for (Size gate = begin; gate < end; gate++) {
        for (Size t = 0; t < length; t++) {
          Size i = gate * length + t;
          out.data[i] = b[i] + gates[gate] * (a[i] - b[i]);
        }
      }
    });
  });
}

inline void gatedMixGradient(Floats gates, Floats a, Floats b, Size chunk, Floats gradient,
                             Floats ofGates, Floats ofA, Floats ofB) {
  for (Floats each : {a, b, gradient, ofA, ofB}) {
    require(each.holds(gates.size, chunk) && ofGates.size == gates.size, "the lengths differ");
  }
  withConstant<1, 4>(chunk, [=](auto length) {
    parallelFor(gates.size, grainFor(chunk), [=](Size begin, Size end) {
#pragma omp simd
      for (Size gate = begin; gate < end; gate++) {
        float sum = 0;
        for (Size t = 0; t < length; t++) {
          Size i = gate * length + t;
          sum += gradient[i] * (a[i] - b[i]);
          ofA.data[i] = gradient[i] * gates[gate];
          ofB.data[i] = gradient[i] * (1 - gates[gate]);
        }
        ofGates.data[gate] = sum;
      }
    });
  });
}

// One step of Adam, with the coefficients of `AdamStep` in engine/kernels.ts.
inline void adamStep(Floats weights, Floats gradient, Floats mean, Floats square, float beta1,
                     float beta2, float stepSize, float epsilon, float penalty, float shrink,
                     Floats newWeights, Floats newMean, Floats newSquare) {
  for (Floats each : {gradient, mean, square, newWeights, newMean, newSquare}) {
    require(each.size == weights.size, "the lengths differ");
  }
  parallelFor(weights.size, grainFor(2), [=](Size begin, Size end) {
#pragma omp simd
    for (Size i = begin; i < end; i++) {
      float g = gradient[i] + penalty * weights[i];
      float m = beta1 * mean[i] + (1 - beta1) * g;
      float v = beta2 * square[i] + (1 - beta2) * g * g;
      newWeights.data[i] = shrink * weights[i] - stepSize * m / (std::sqrt(v) + epsilon);
      newMean.data[i] = m;
      newSquare.data[i] = v;
    }
  });
}
