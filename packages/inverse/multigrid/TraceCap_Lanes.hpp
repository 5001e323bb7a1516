// A kernel is written once for `at`, which stands for one row or for two neighbouring ones:
//
//   at.store(y, at(b) - at(x));
//
// Two doubles fill a vector register of every x86-64 and Arm machine. Left to itself, GCC keeps a
// slice's sums in memory, which costs a third more time.
#pragma once

#include <cstring>

#include "core/TraceCap_Types.hpp"

namespace TraceCap::detail {

using Pair = double __attribute__((vector_size(2 * sizeof(double))));

struct OneRow {
  template <class T>
  double operator()(const T* x) const {
    return x[i];
  }
  void store(double* y, double value) const { y[i] = value; }

  LO i;
};

struct TwoRows {
  template <class T>
  Pair operator()(const T* x) const {
    const T* first = x + i;
    return Pair{first[0], first[1]};
  }
  void store(double* y, Pair values) const { std::memcpy(y + i, &values, sizeof(values)); }

  LO i;
};

}  // namespace TraceCap::detail
