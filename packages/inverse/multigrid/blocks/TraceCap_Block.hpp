// The small vectors and matrices of one node, with a vector register for each row.
#pragma once

#include <array>
#include <cmath>
#include <limits>
#include <utility>

namespace TraceCap::detail {

/// N values, padded with zeros.
template <class T, int N>
struct Small {
  static constexpr int width = N <= 2 ? 2 : N <= 4 ? 4 : 8;
  using Register [[gnu::vector_size(width * sizeof(T))]] = T;

  T operator[](int k) const { return values[k]; }
  void set(int k, double value) { values[k] = static_cast<T>(value); }
  template <class Real>
  Small<Real, N> as() const {
    return {__builtin_convertvector(values, typename Small<Real, N>::Register)};
  }
  T sum() const {
    T total = 0;
    for (int k = 0; k < N; ++k) total += values[k];
    return total;
  }

  void operator+=(const Small& other) { values += other.values; }
  friend Small operator-(const Small& a, const Small& b) { return {a.values - b.values}; }
  friend Small operator*(T factor, const Small& a) { return {factor * a.values}; }
  /// Value by value.
  friend Small operator*(const Small& a, const Small& b) { return {a.values * b.values}; }

  alignas(sizeof(Register)) Register values;
};

template <class T, int R, int C>
struct Block {
  Small<T, C>& operator[](int r) { return rows[r]; }
  const Small<T, C>& operator[](int r) const { return rows[r]; }

  void operator+=(const Block& other) {
    for (int r = 0; r < R; ++r) rows[r] += other[r];
  }
  /// += a b
  template <int K>
  void addProduct(const Block<T, R, K>& a, const Block<T, K, C>& b) {
    const Block<T, K, C> right = b;
    for (int r = 0; r < R; ++r) {
      Small<T, C> row = rows[r];
      for (int k = 0; k < K; ++k) row += a[r][k] * right[k];
      rows[r] = row;
    }
  }
  /// += a^T b
  template <int K>
  void addTransposedProduct(const Block<T, K, R>& a, const Block<T, K, C>& b) {
    const Block<T, K, C> right = b;
    for (int r = 0; r < R; ++r) {
      Small<T, C> row = rows[r];
      for (int k = 0; k < K; ++k) row += a[k][r] * right[k];
      rows[r] = row;
    }
  }
  template <class Real>
  Small<Real, C> transposedTimes(const Small<Real, R>& x) const {
    Small<Real, C> y{};
    for (int r = 0; r < R; ++r) y += x[r] * rows[r].template as<Real>();
    return y;
  }
  T squaredNorm() const {
    Small<T, C> squares{};
    for (const Small<T, C>& row : rows) squares += row * row;
    return squares.sum();
  }

  std::array<Small<T, C>, R> rows;
};

/// The sum of terms a x. It adds across the registers only once, at the end.
template <class Real, int R, int C>
class ProductSum {
 public:
  template <class T>
  void add(const Block<T, R, C>& a, const Small<Real, C>& x) {
    for (int r = 0; r < R; ++r) terms_[r] += a[r].template as<Real>() * x;
  }
  Small<Real, R> total() const {
    Small<Real, R> y{};
    for (int r = 0; r < R; ++r) y.values[r] = terms_[r].sum();
    return y;
  }

 private:
  Block<Real, R, C> terms_{};
};

/// Replaces a definite block by the transpose of its inverse, without the unknowns whose pivot is
/// lost in rounding. Returns the size of the smallest pivot.
template <class T, int N>
double invertTransposing(Block<T, N, N>& block) {
  Block<double, N, N> a{};
  for (int r = 0; r < N; ++r) a[r] = block[r].template as<double>();
  double smallest = HUGE_VAL;
  for (int k = 0; k < N; ++k) {
    const double pivot = a[k][k];
    smallest = std::min(smallest, std::abs(pivot));
    const bool isLost = !(pivot / block[k][k] > 16 * std::numeric_limits<T>::epsilon());
    a[k].set(k, 1);
    a[k] = (isLost ? 0 : 1 / pivot) * a[k];
    for (int r = 0; r < N; ++r) {
      if (r == k) continue;
      const double factor = a[r][k];
      a[r].set(k, 0);
      a[r] += -factor * a[k];
    }
  }
  for (int r = 0; r < N; ++r) {
    for (int c = 0; c < N; ++c) block[c].set(r, a[r][c]);
  }
  return smallest;
}

}  // namespace TraceCap::detail
