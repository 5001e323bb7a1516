#include "solver/TraceCap_FlexibleGmres.hpp"

#include <variant>
#include "inverse/multigrid/TraceCap_Lanes.hpp"
#include "inverse/multigrid/TraceCap_Rows.hpp"

namespace TraceCap::detail {
namespace {

/// min |e_1 - H y|, for a Hessenberg matrix that grows by columns.
class LeastSquares {
 public:
  /// Returns the new minimum.
  double add(std::vector<double> h) {
    const size_t k = columns_.size();
    for (size_t j = 0; j < k; ++j) rotate(rotations_[j], h[j], h[j + 1]);
    const double size = std::hypot(h[k], h[k + 1]);
    rotate(rotations_.emplace_back(h[k] / size, h[k + 1] / size), h[k], h[k + 1]);
    load_.push_back(0);
    rotate(rotations_[k], load_[k], load_[k + 1]);
    columns_.push_back(std::move(h));
    return std::abs(load_.back());
  }

  std::vector<double> solution() const {
    std::vector<double> y(load_.begin(), load_.end() - 1);
    for (size_t k = y.size(); k-- > 0;) {
      y[k] /= columns_[k][k];
      for (size_t j = 0; j < k; ++j) y[j] -= columns_[k][j] * y[k];
    }
    return y;
  }

 private:
  static void rotate(std::pair<double, double> angle, double& x, double& y) {
    const auto [c, s] = angle;
    std::tie(x, y) = std::pair(c * x + s * y, c * y - s * x);
  }

  std::vector<std::vector<double>> columns_;
  std::vector<std::pair<double, double>> rotations_;
  std::vector<double> load_{1};
};

/// Modified Gram-Schmidt in two passes over the vectors. With L their overlaps by rounding, the
/// coefficients are (I + L)^-1 V^T w.
class OrthonormalBasis {
 public:
  OrthonormalBasis(const Comm& comm, LO rows) : comm_(comm), rows_(rows) {}

  /// Room for the next vector, w.
  double* next() { return vectors_.emplace_back(rows_).data(); }
  double* last() { return vectors_.back().data(); }

  /// Takes the earlier vectors off w, and returns their coefficients and then what is left of its
  /// norm. The caller divides by that.
  std::vector<double> orthogonalize() {
    const size_t count = vectors_.size() - 1;
    std::vector<double> sums(2 * count);
    for (const auto& part :
         perChunk<std::vector<double>>(rows_, [&](Range chunk) { return productsIn(chunk); })) {
      std::transform(part.begin(), part.end(), sums.begin(), sums.begin(), std::plus());
    }
    sums = globalSums(comm_, sums);
    const auto middle = sums.begin() + static_cast<LO>(count);
    overlaps_.emplace_back(middle, sums.end());
    std::vector<double> h(sums.begin(), middle);
    for (size_t k = 0; k < count; ++k) {
      h[k] -= std::inner_product(h.data(), &h[k], overlaps_[k].begin(), 0.0);
    }

    const std::vector<double> squares = perChunk<double>(rows_, [&, w = last()](Range chunk) {
      vectorized([&](Range rows) {
        for (size_t k = 0; k < count; ++k) {
          const double* v = vectors_[k].data();
          const double factor = h[k];
#pragma omp simd
          for (LO i = rows.first; i < rows.last; ++i) w[i] -= factor * v[i];
        }
      })(chunk);
      return std::inner_product(w + chunk.first, w + chunk.last, w + chunk.first, 0.0);
    });
    h.push_back(std::sqrt(globalSum(comm_, std::accumulate(squares.begin(), squares.end(), 0.0))));
    return h;
  }

 private:
  /// Of each vector with w, and then of each with the one before w.
  std::vector<double> productsIn(Range chunk) const {
    const size_t count = vectors_.size() - 1;
    std::vector<double> products(2 * count);
    vectorized([&, w = vectors_[count].data(), before = vectors_[count - 1].data()](Range rows) {
      for (size_t k = 0; k < count; ++k) {
        const double* v = vectors_[k].data();
        double vw = 0;
        double overlap = 0;
#pragma omp simd reduction(+ : vw, overlap) simdlen(8)
        for (LO i = rows.first; i < rows.last; ++i) {
          vw += v[i] * w[i];
          overlap += v[i] * before[i];
        }
        std::tie(products[k], products[count + k]) = std::pair(vw, overlap);
      }
    })(chunk);
    return products;
  }

  const Comm& comm_;
  LO rows_;
  std::vector<Array<double>> vectors_;
  std::vector<std::vector<double>> overlaps_;
};

/// D^-1 z, in the precision that z was computed in.
using Direction = std::variant<Array<float>, Array<double>>;

/// z is rounded to what is kept.
template <class Real>
Direction keptFrom(Vector& z, const double* d) {
  Array<Real> kept(z.getLocalLength());
  forEachRow(static_cast<LO>(kept.size()), [d, to = kept.data(), values = writable(z)](LO i) {
    to[i] = static_cast<Real>(values[i] / d[i]);
    values[i] = d[i] * to[i];
  });
  return kept;
}

/// The plateau before the first digit is the method's, and no fault of floats.
bool hasStalled(const std::vector<double>& norms) {
  const size_t stepsToHalve = norms.back() > norms.front() / 10 ? 20 : 6;
  return norms.size() > stepsToHalve && !(norms.back() < norms.rbegin()[stepsToHalve] / 2);
}

}  // namespace

Krylov::Pass flexibleGmres(const ScaledSystem& system, const Op& P, const Vector& r0,
                           const Krylov::Goal& goal, int length, const Krylov::Monitor& monitor,
                           Latitude& latitude) {
  const LO n = system.anatomy().rowCount();
  const double* d = valuesIn(system.scaling());
  const Op A = system.balancedMatrix();
  const auto scale = [&](const Vector& from, double* to) {
    forEachRow(n, [d, to, values = valuesIn(from)](LO i) { to[i] = d[i] * values[i]; });
  };
  OrthonormalBasis V(system.anatomy().comm(), n);
  std::vector<Direction> Z;
  LeastSquares H;
  Vector r = unsetVector(r0.getMap());
  Vector z = unsetVector(r0.getMap());
  scale(r0, V.next());
  const double first = system.norm(r0);
  std::vector<double> norms{1};
  for (double size = first; norms.back() > goal.reduction &&
                            static_cast<int>(Z.size()) < std::min(length, goal.iterationLimit);) {
    // z = P D^-1 v
    forEachRow(n,
               [d, size, v = V.last(), to = writable(r)](LO i) { to[i] = (v[i] /= size) / d[i]; });
    precondition(P, r, z, latitude);
    Z.push_back(latitude == Latitude::Floats ? keptFrom<float>(z, d) : keptFrom<double>(z, d));
    // w = D A z
    A->apply(z, r);
    scale(r, V.next());
    std::vector<double> h = V.orthogonalize();
    size = h.back();
    norms.push_back(H.add(std::move(h)));
    monitor(static_cast<int>(Z.size()), norms.back());
    if (hasStalled(norms)) latitude = Latitude::Doubles;
  }

  // e = Z y
  const std::vector<double> y = H.solution();
  forEachShare(n, [&, e = writable(z)](Range rows) {
    std::fill(e + rows.first, e + rows.last, 0);
    for (size_t k = 0; k < y.size(); ++k) {
      const double factor = y[k];
      const auto add = [&](const auto& kept) {
        for (LO i = rows.first; i < rows.last; ++i) e[i] += factor * kept[i];
      };
      std::visit(add, Z[k]);
    }
    for (LO i = rows.first; i < rows.last; ++i) e[i] *= first * d[i];
  });
  return {z, static_cast<int>(Z.size()), norms.back() <= goal.reduction, ""};
}

}  // namespace TraceCap::detail
