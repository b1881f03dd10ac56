// Vectors of the width that this build's flags allow, and branch-free scalar functions that the
// compiler can vectorise, which the C library's are not.
#pragma once

#include <cstring>

#include "binding.h"

#if defined(__AVX512F__)
constexpr int LANES = 16;
#elif defined(__AVX2__)
constexpr int LANES = 8;
#else
constexpr int LANES = 4;
#endif

#if defined(__AVX512F__) || defined(__aarch64__)
constexpr int REGISTERS = 32;
#else
constexpr int REGISTERS = 16;
#endif

constexpr int LINE_FLOATS = 16;

template <int lanes>
struct VectorOf {
  typedef float Type __attribute__((vector_size(4 * lanes)));
};

template <>
struct VectorOf<1> {
  using Type = float;
};

template <int lanes = LANES>
using Vector = typename VectorOf<lanes>::Type;

template <int lanes = LANES>
inline Vector<lanes> load(const float* from) {
  Vector<lanes> value;
  std::memcpy(&value, from, sizeof value);
  return value;
}

template <typename Value>
inline void store(float* to, Value value) {
  std::memcpy(to, &value, sizeof value);
}

// The cache to prefetch into. The second keeps more misses in flight, which a long stream repays.
constexpr int FIRST_LEVEL = 3, SECOND_LEVEL = 2;

template <int locality = FIRST_LEVEL>
inline void prefetch(const float* row, Size width) {
  for (Size i = 0; i < width; i += LINE_FLOATS) __builtin_prefetch(row + i, 0, locality);
}

// Calls body(size), as a compile-time constant if it is one of the usual sizes, so loops unroll.
template <Size... usual, typename Body>
inline void withConstant(Size size, Body body) {
  bool found = ((size == usual && (body(std::integral_constant<Size, usual>()), true)) || ...);
  if (!found) body(size);
}

[[gnu::always_inline]] inline float dot(const float* a, const float* b, Size width) {
  Vector<4> narrow{};
  Size i = 0;
  if (width >= LANES) {
    Vector<> wide{};
    for (; i + LANES <= width; i += LANES) wide += load(a + i) * load(b + i);

    float lanes[LANES];
    store(lanes, wide);
    for (int lane = 0; lane < LANES; lane += 4) narrow += load<4>(lanes + lane);
  }
  for (; i + 4 <= width; i += 4) narrow += load<4>(a + i) * load<4>(b + i);

  float sum = (narrow[0] + narrow[2]) + (narrow[1] + narrow[3]);
  for (; i < width; i++) sum += a[i] * b[i];
  return sum;
}

template <typename To, typename From>
inline To bitsAs(From from) {
  To to;
  std::memcpy(&to, &from, sizeof to);
  return to;
}

// e^x = 2^n e^r with |r| ≤ ln(2) / 2 and a Taylor polynomial for e^r: relative error under 3e-7.
// Results below the smallest normal float are 0, and NaN passes through.
inline float exponential(float x) {
  constexpr float ROUNDER = 0x1.8p23f;
  float bounded = x < -87.0f ? -87.0f : x > 89.0f ? 89.0f : x;
  float shifted = bounded * 1.44269504f + ROUNDER;
  float n = shifted - ROUNDER;
  float r = (bounded - n * 0.693359375f) + n * 2.12194440e-4f;

  float series = 1.0f / 5040;
  series = series * r + 1.0f / 720;
  series = series * r + 1.0f / 120;
  series = series * r + 1.0f / 24;
  series = series * r + 1.0f / 6;
  series = series * r + 0.5f;
  series = series * r + 1.0f;
  series = series * r + 1.0f;

  // 2^(n − 1), doubled, so that n = 128 still has an exponent to go in.
  float power = bitsAs<float>((bitsAs<uint32_t>(shifted) + 126) << 23);
  return x < -86.0f ? 0.0f : (series + series) * power;
}
