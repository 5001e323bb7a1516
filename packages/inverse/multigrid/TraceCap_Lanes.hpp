// Kernels work on slices of eight rows, one in each lane of a vector, and read like those for one:
//
//   store(y + i, load(b + i) - load(x + i));
//
// Each is written once. vectorized() compiles it for AVX2 too, and picks at run time.
#pragma once

#ifdef __SSE__
#include <xmmintrin.h>
#endif

#include <array>
#include <cmath>
#include <cstdint>
#include <cstring>

#include "core/TraceCap_Threads.hpp"

namespace TraceCap::detail {

inline constexpr LO lanes = 8;

template <class T>
struct LanesOf {
  using Type [[gnu::vector_size(lanes * sizeof(T))]] = T;
};
template <class T>
using Lanes = typename LanesOf<T>::Type;

using Word = std::uint32_t;
using Floats = Lanes<float>;
using Words = Lanes<Word>;
/// Also what a comparison gives: -1 or 0.
using Ints = Lanes<LO>;

inline LO slicesIn(LO rows) { return (rows + lanes - 1) / lanes; }
inline Ints rowsFrom(LO first) { return first + Ints{0, 1, 2, 3, 4, 5, 6, 7}; }

template <class T>
Lanes<T> load(const T* x) {
  Lanes<T> values;
  std::memcpy(&values, x, sizeof(values));
  return values;
}

template <class T>
void store(T* y, const Lanes<T>& values) {
  std::memcpy(y, &values, sizeof(values));
}

/// x at eight indices, of which only the bits of `mask` count. Plain loads are faster than AVX2's
/// gather instruction, and reading the indices in pairs saves a quarter of them.
template <Word mask = ~Word{0}, class T, class Index>
Lanes<T> gather(const T* x, const Index* indices) {
  std::array<std::uint64_t, lanes / 2> pairs{};
  for (LO k = 0; k < lanes / 2; ++k) std::memcpy(&pairs[k], indices + 2 * k, sizeof(pairs[k]));
  constexpr LO low = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? 0 : 1;
  const auto at = [&](LO l) { return x[(pairs[l / 2] >> (l % 2 == low ? 0U : 32U)) & mask]; };
  return Lanes<T>{at(0), at(1), at(2), at(3), at(4), at(5), at(6), at(7)};
}

template <class T, class V>
Lanes<T> as(const V& values) {
  return __builtin_convertvector(values, Lanes<T>);
}

template <class T>
Lanes<T> each(T value) {
  return Lanes<T>{} + value;
}

template <class V>
V lesser(const V& a, const V& b) {
  return a < b ? a : b;
}

template <class V>
V greater(const V& a, const V& b) {
  return a > b ? a : b;
}

inline Floats magnitude(const Floats& x) { return greater(x, -x); }

inline Floats root(Floats x) {
  for (LO l = 0; l < lanes; ++l) x[l] = std::sqrt(x[l]);
  return x;
}

inline double total(const Floats& x) {
  double sum = 0;
  for (LO l = 0; l < lanes; ++l) sum += x[l];
  return sum;
}

/// Bit l tells whether the comparison holds in lane l.
inline Word bitsOf(const Ints& holds) {
#ifdef __SSE__
  __m128 low;
  __m128 high;
  const auto halves = std::array{__builtin_shufflevector(holds, holds, 0, 1, 2, 3),
                                 __builtin_shufflevector(holds, holds, 4, 5, 6, 7)};
  std::memcpy(&low, &halves[0], sizeof(low));
  std::memcpy(&high, &halves[1], sizeof(high));
  return _mm_movemask_ps(low) + 16 * _mm_movemask_ps(high);
#else
  Word bits = 0;
  for (LO l = 0; l < lanes; ++l) bits |= holds[l] != 0 ? 1U << l : 0U;
  return bits;
#endif
}

inline bool any(const Ints& holds) { return bitsOf(holds) != 0; }

namespace compiled {

// Each copies the kernel, so that its captures stay in registers, and inlines all that it calls.
template <class Kernel>
[[gnu::flatten]] void forAnyMachine(const Kernel& kernel, Range rows) {
  const Kernel own = kernel;
  own(rows);
}

#ifdef __x86_64__
template <class Kernel>
[[gnu::flatten, gnu::target("avx2,fma")]] void forAvx2(const Kernel& kernel, Range rows) {
  const Kernel own = kernel;
  own(rows);
}

/// TRACECAP_NO_AVX2 lets tests run the other code.
inline bool hasAvx2() {
  static const bool has = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
                          std::getenv("TRACECAP_NO_AVX2") == nullptr;
  return has;
}
#endif

}  // namespace compiled

/// kernel(rows), with the best instructions that this machine has.
template <class Kernel>
auto vectorized(const Kernel& kernel) {
  return [kernel](Range rows) {
#ifdef __x86_64__
    if (compiled::hasAvx2()) return compiled::forAvx2(kernel, rows);
#endif
    compiled::forAnyMachine(kernel, rows);
  };
}

/// The same for kernel(i), which takes the slice that begins with row i.
template <class Kernel>
auto sliceBySlice(const Kernel& kernel) {
  return vectorized([kernel](Range rows) {
    for (LO i = rows.first; i < rows.last; i += lanes) kernel(i);
  });
}

}  // namespace TraceCap::detail
