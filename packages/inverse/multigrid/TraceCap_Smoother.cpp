#include "inverse/multigrid/TraceCap_Smoother.hpp"

#include "core/TraceCap_Collective.hpp"

namespace TraceCap::detail {
namespace {

/// The inverse roots of Chebyshev's polynomial on the eigenvalues that the next level cannot see.
std::array<double, 2> chebyshevWeights() {
  constexpr double high = 2;
  constexpr double low = high / 4.5;
  const double offset = (high - low) / 2 * std::sqrt(0.5);
  return {1 / ((high + low) / 2 + offset), 1 / ((high + low) / 2 - offset)};
}

}  // namespace

Smoother::Smoother(const SlicedMatrix& matrix, const Halo& halo, std::optional<IncompleteLu> lu)
    : matrix_(matrix),
      halo_(halo),
      pipeline_(matrix, halo),
      inverseDiagonal_(matrix.rowCount() + lanes),
      lu_(std::move(lu)) {
  forEachShare(matrix.rowCount(),
               sliceBySlice([A = matrix.view(), inverse = inverseDiagonal_.data()](LO i) {
                 Floats d = load(A.rowSums + i);
                 Floats others{};
                 A.forEachIn(i, [&](const Floats& a, const Ints&, auto) {
                   d -= a;
                   others += magnitude(a);
                 });
                 const Floats size = greater(magnitude(d), (magnitude(d) + others) / 2);
                 store(inverse + i,
                       size > 0 ? (d < 0 ? each(-1.0F) : each(1.0F)) / (size > 0 ? size : 1) : 0);
               }));
}

template <class Real>
Sweep Smoother::jacobi(double weight, const Real* b, Real* x, Real* y) const {
  return {sliceBySlice([=, A = matrix_.view(), d = inverseDiagonal(),
                        w = static_cast<Real>(weight)](LO i) {
            store(y + i, load(x + i) + w * as<Real>(load(d + i)) * (load(b + i) - A.times(x, i)));
          }),
          [this, x] { halo_.updateGhosts(x); }};
}

template <class Real>
Sweep Smoother::residual(LevelVectors<Real>& v) const {
  return {sliceBySlice([A = matrix_.view(), b = v.b.data(), x = v.x.data(),
                        r = v.work.data()](LO i) { store(r + i, load(b + i) - A.times(x, i)); }),
          [this, x = v.x.data()] { halo_.updateGhosts(x); }};
}

template <class Real>
void Smoother::smoothFromZero(const Sweeps& before, LevelVectors<Real>& v,
                              const Sweeps& after) const {
  if (lu_) {
    pipeline_.run(before);
    lu_->solve(v.b.data(), v.x.data());
    return pipeline_.run(after);
  }
  const auto [first, second] = chebyshevWeights();
  const Sweep start{sliceBySlice(
      [d = inverseDiagonal(), w = static_cast<Real>(first), b = v.b.data(),
       y = v.work.data()](LO i) { store(y + i, w * as<Real>(load(d + i)) * load(b + i)); })};
  pipeline_.run(before + Sweeps{start, jacobi(second, v.b.data(), v.work.data(), v.x.data())} +
                after);
}

template <class Real>
void Smoother::smooth(const Sweeps& before, LevelVectors<Real>& v, const Sweeps& after) const {
  if (lu_) {
    pipeline_.run(before + Sweeps{residual(v)});
    lu_->solve(v.work.data(), v.work.data());
    const Sweep update{sliceBySlice(
        [x = v.x.data(), e = v.work.data()](LO i) { store(x + i, load(x + i) + load(e + i)); })};
    return pipeline_.run(Sweeps{update} + after);
  }
  const auto [first, second] = chebyshevWeights();
  pipeline_.run(before +
                Sweeps{jacobi(first, v.b.data(), v.x.data(), v.work.data()),
                       jacobi(second, v.b.data(), v.work.data(), v.x.data())} +
                after);
}

double Smoother::amplification() const {
  const Array<double> zeros = paddedArray<double>(halo_.size());
  LevelVectors<double> v{zeros, zeros, zeros};
  const std::vector<double> noise = noiseFor(*halo_.map());
  std::copy(noise.begin(), noise.end(), v.x.begin());
  smooth({}, v, {});
  return sizeOf(vectorOf(halo_.map(), {v.x.begin(), v.x.end()}));
}

template Sweep Smoother::residual(LevelVectors<float>&) const;
template Sweep Smoother::residual(LevelVectors<double>&) const;
template void Smoother::smoothFromZero(const Sweeps&, LevelVectors<float>&, const Sweeps&) const;
template void Smoother::smoothFromZero(const Sweeps&, LevelVectors<double>&, const Sweeps&) const;
template void Smoother::smooth(const Sweeps&, LevelVectors<float>&, const Sweeps&) const;
template void Smoother::smooth(const Sweeps&, LevelVectors<double>&, const Sweeps&) const;

}  // namespace TraceCap::detail
