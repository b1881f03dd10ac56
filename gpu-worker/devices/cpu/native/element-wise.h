// Maps over one array, and over two with broadcasting. The loops are left to the vectoriser.
#pragma once

#include "simd.h"
#include "threads.h"

// `parameter` is the slope of LeakyRelu and the value of Step at and below zero.
inline void unary(std::string name, Floats x, float parameter, Floats out) {
  require(x.size == out.size, "the output has the wrong length");
  auto map = [&](auto function) {
    parallelFor(x.size, grainFor(1), [=](Size begin, Size end) {
#pragma omp simd
      for (Size i = begin; i < end; i++) out.data[i] = function(x.data[i]);
    });
  };

  if (name == "Abs") return map([](float v) { return std::fabs(v); });
  if (name == "Elu") return map([](float v) { return v > 0 ? v : exponential(v) - 1; });
  if (name == "Exp") return map([](float v) { return exponential(v); });
  if (name == "LeakyRelu") return map([=](float v) { return v > 0 ? v : parameter * v; });
  if (name == "Log") return map([](float v) { return std::log(v); });
  if (name == "Neg") return map([](float v) { return -v; });
  if (name == "Reciprocal") return map([](float v) { return 1 / v; });
  if (name == "Relu") return map([](float v) { return v < 0 ? 0 : v; });
  if (name == "Rsqrt") return map([](float v) { return 1 / std::sqrt(v); });
  if (name == "Sigmoid") return map([](float v) { return 1 / (1 + exponential(-v)); });
  if (name == "Sign") return map([](float v) { return v > 0 ? 1.0f : v < 0 ? -1.0f : 0.0f; });
  if (name == "Sqrt") return map([](float v) { return std::sqrt(v); });
  if (name == "Square") return map([](float v) { return v * v; });
  if (name == "Step") return map([=](float v) { return v > 0 ? 1 : v <= 0 ? parameter : v; });
  if (name == "Tanh") return map([](float v) { return 1 - 2 / (1 + exponential(2 * v)); });
  require(false, "unknown function");
}

namespace element_wise {

// An input over a three-dimensional output, with a stride of zero where it is broadcast.
struct Operand {
  const float* data;
  Size outerStride, middleStride;
  bool varies;
};

inline Operand broadcast(Floats values, Ints shape, Ints outShape) {
  require(shape.size == 3 && values.holds(shape[0], shape[1], shape[2]),
          "an array does not match its shape");
  for (int axis = 0; axis < 3; axis++) {
    require(shape[axis] >= 0 && (shape[axis] == 1 || shape[axis] == outShape[axis]),
            "the shapes do not broadcast");
  }
  return {values.data, shape[0] == 1 ? 0 : Size(shape[1]) * shape[2], shape[1] == 1 ? 0 : shape[2],
          shape[2] != 1};
}

template <bool aVaries, bool bVaries, typename Function>
void zip(Operand a, Operand b, Size middle, Size inner, Floats out, Function function) {
  parallelFor(out.size, grainFor(1), [=](Size begin, Size end) {
    Size i = begin / inner / middle;
    Size j = begin / inner % middle;
    for (Size at = begin, k = begin % inner; at < end; k = 0) {
      const float* x = a.data + i * a.outerStride + j * a.middleStride + (aVaries ? k : 0);
      const float* y = b.data + i * b.outerStride + j * b.middleStride + (bVaries ? k : 0);
      float* to = out.data + at;
      Size length = std::min(inner - k, end - at);
#pragma omp simd
      for (Size t = 0; t < length; t++) to[t] = function(x[aVaries ? t : 0], y[bVaries ? t : 0]);

      at += length;
      if (++j == middle) j = 0, i++;
    }
  });
}

}  // namespace element_wise

// The three shapes have three axes each. A name ending in "Gradient" takes the gradient of an
// activation's output and that output. p is the slope; p and q are the weights of a sum.
inline void binary(std::string name, Floats a, Ints aShape, Floats b, Ints bShape, float p, float q,
                   Floats out, Ints shape) {
  using namespace element_wise;
  require(shape.size == 3 && std::min({shape[0], shape[1], shape[2]}) >= 0 &&
              out.holds(shape[0], shape[1], shape[2]),
          "the output has the wrong length");
  const Operand x = broadcast(a, aShape, shape);
  const Operand y = broadcast(b, bShape, shape);
  require(x.varies || y.varies || shape[2] == 1, "the shapes do not broadcast");

  auto map = [&](auto function) {
    if (x.varies && y.varies) return zip<true, true>(x, y, shape[1], shape[2], out, function);
    if (x.varies) return zip<true, false>(x, y, shape[1], shape[2], out, function);
    zip<false, true>(x, y, shape[1], shape[2], out, function);
  };

  if (name == "Add") return map([](float u, float v) { return u + v; });
  if (name == "Sub") return map([](float u, float v) { return u - v; });
  if (name == "Multiply") return map([](float u, float v) { return u * v; });
  if (name == "RealDiv") return map([](float u, float v) { return u / v; });
  if (name == "Maximum") return map([](float u, float v) { return u > v || u != u ? u : v; });
  if (name == "Minimum") return map([](float u, float v) { return u < v || u != u ? u : v; });
  if (name == "WeightedSum") return map([p, q](float u, float v) { return p * u + q * v; });
  if (name == "ReluGradient") return map([p](float d, float v) { return v > 0 ? d : p * d; });
  if (name == "EluGradient") return map([](float d, float v) { return v > 0 ? d : d * (v + 1); });
  require(false, "unknown function");
}

// The position of the first NaN or infinity, or -1.
inline Size firstNonFinite(Floats x) {
  constexpr uint32_t EXPONENT = 0x7f800000;
  for (Size begin = 0; begin < x.size; begin += 4096) {
    Size end = std::min(x.size, begin + 4096);
    uint32_t largest = 0;
    for (Size i = begin; i < end; i++) {
      largest = std::max(largest, bitsAs<uint32_t>(x[i]) & EXPONENT);
    }
    if (largest < EXPONENT) continue;

    auto isFinite = [](float value) { return std::isfinite(value); };
    return std::find_if_not(x.data + begin, x.data + end, isFinite) - x.data;
  }
  return -1;
}
