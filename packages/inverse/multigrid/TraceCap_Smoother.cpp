#include "inverse/multigrid/TraceCap_Smoother.hpp"

#include <Teuchos_LAPACK.hpp>

#include "core/TraceCap_Collective.hpp"

namespace TraceCap::detail {

Smoother::Smoother(const Rows& A, const Halo& halo, bool isAdvected)
    : halo_(halo), rowSums_(A.count), inverseDiagonal_(A.count) {
  const Comm& comm = *halo.map()->getComm();
  Array<double> sums(A.count);
  Array<double> diagonal(A.count);
  double smallest = HUGE_VAL;
  double largest = 0;
  double gershgorin = 1;
  for (LO i = 0; i < A.count; ++i) {
    double sum = 0;
    double size = 0;
    double d = 0;
    A.forEachIn(i, [&](LO j, double a) {
      sum += a;
      size += std::abs(a);
      d += j == i ? a : 0;
    });
    sums[i] = sum;
    diagonal[i] = d;
    smallest = std::min(smallest, std::abs(d));
    largest = std::max(largest, size);
    if (size > gershgorin * std::abs(d)) gershgorin = size / std::abs(d);
  }
  smallest = globalMin(comm, smallest);
  largest = globalMax(comm, largest);
  isUsable_ = largest < 1e56 * smallest;
  if (!isUsable_) return;

  scale_ = std::ldexp(1.0, (std::ilogb(smallest) + std::ilogb(largest)) / 2);
  offDiagonal_ = SlicedMatrix(A, SlicedMatrix::Form::Differences, 1 / scale_);
  for (LO i = 0; i < A.count; ++i) {
    rowSums_[i] = static_cast<float>(sums[i] * (1 / scale_));
    inverseDiagonal_[i] = static_cast<float>(scale_ / diagonal[i]);
  }

  if (isAdvected) {
    lu_.emplace(A);
    return;
  }

  // Gershgorin's bound is safe, and sharp on the finest level of an M-matrix.
  gershgorin = globalMax(comm, gershgorin);
  const bool isSharp = gershgorin < 2.001 && gershgorin > 1.999;
  lambda_ = isSharp ? gershgorin : std::min(gershgorin, estimateLargestEigenvalue());
  const double high = std::min(gershgorin, 1.15 * lambda_);
  const double low = high / 5;
  const double offset = (high - low) / 2 * std::sqrt(0.5);
  weights_ = {1 / ((high + low) / 2 + offset), 1 / ((high + low) / 2 - offset)};
}

template <class Use>
void Smoother::forEachProduct(Halo::Values& x, Use use) const {
  halo_.updateGhosts(x);
  offDiagonal_.forEachSum<SlicedMatrix::Form::Differences>(
      x.data, [use, own = x.data, sums = rowSums_.data(), scale = scale_](auto at, auto sum) {
        use(at, scale * (sum + at(sums) * at(own)));
      });
}

void Smoother::sweep(double weight, const double* b, Halo::Values& x, double* y) const {
  forEachProduct(x, [=, own = x.data, d = inverseDiagonal_.data(), w = weight / scale_](
                        auto at, auto Ax) { at.store(y, at(own) + w * at(d) * (at(b) - Ax)); });
}

void Smoother::smoothFromZero(const double* b, Halo::Values& x, Halo::Values& work) const {
  if (lu_) return lu_->solve(b, x.data);
  const double w = weights_[0] / scale_;
  for (LO i = 0, n = halo_.ownCount(); i < n; ++i) work.data[i] = w * inverseDiagonal_[i] * b[i];
  sweep(weights_[1], b, work, x.data);
}

void Smoother::smooth(const double* b, Halo::Values& x, Halo::Values& work, double* y) const {
  if (lu_) {
    residual(b, x, work.data);
    lu_->solve(work.data, work.data);
    std::transform(x.data, x.data + halo_.ownCount(), work.data, y, std::plus());
    return;
  }
  sweep(weights_[0], b, x, work.data);
  sweep(weights_[1], b, work, y);
}

void Smoother::residual(const double* b, Halo::Values& x, double* r) const {
  forEachProduct(x, [=](auto at, auto Ax) { at.store(r, at(b) - Ax); });
}

double Smoother::amplification() const {
  Halo::Values x = halo_.values();
  Halo::Values work = halo_.values();
  const std::vector<double> noise = noiseFor(*halo_.map());
  std::copy(noise.begin(), noise.end(), x.data);
  smooth(Array<double>(halo_.size(), 0.0).data(), x, work, x.data);
  return sizeOf(x.own);
}

/// Lanczos on |D|^-1/2 A |D|^-1/2. Anasazi would keep a basis, and cost more than the whole level.
double Smoother::estimateLargestEigenvalue() const {
  constexpr int steps = 6;
  const Comm& comm = *halo_.map()->getComm();
  const LO n = halo_.ownCount();
  Halo::Values v = halo_.values();
  Array<double> previous(n, 0.0);
  Array<double> next(n);
  const std::vector<double> noise = noiseFor(*halo_.map());
  for (LO i = 0; i < n; ++i) next[i] = noise[i] * std::sqrt(std::abs(inverseDiagonal_[i]));
  const auto dot = [&](const double* x, const double* y) {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (LO i = 0; i < n; ++i) sum += x[i] * y[i] / std::abs(inverseDiagonal_[i]);
    return globalSum(comm, sum);
  };

  std::vector<double> alpha;
  std::vector<double> beta;
  for (int step = 0; step < steps; ++step) {
    const double norm = std::sqrt(dot(next.data(), next.data()));
    if (step > 0 && !(norm > 1e-6)) break;
    beta.push_back(norm);
    for (LO i = 0; i < n; ++i) previous[i] = std::exchange(v.data[i], next[i] / norm);
    // next = D^-1 A v - beta previous - alpha v
    forEachProduct(v, [&, d = inverseDiagonal_.data(), unit = 1 / scale_](auto at, auto Av) {
      at.store(next.data(), unit * at(d) * Av - norm * at(previous.data()));
    });
    alpha.push_back(dot(next.data(), v.data));
    for (LO i = 0; i < n; ++i) next[i] -= alpha.back() * v.data[i];
  }
  int info = 0;
  beta.push_back(0);
  Teuchos::LAPACK<int, double>().STEQR('N', static_cast<int>(alpha.size()), alpha.data(), &beta[1],
                                       nullptr, 1, nullptr, &info);
  return std::max(1.0, alpha.back());
}

}  // namespace TraceCap::detail
