#include "inverse/multigrid/TraceCap_Cycle.hpp"

#include "core/TraceCap_Collective.hpp"
#include "core/TraceCap_Timer.hpp"

namespace TraceCap::detail {
namespace {

/// Two inner products, which a sweep takes on its way.
class Dots {
 public:
  explicit Dots(const Halo& halo) : comm_(halo.comm()), parts_(chunksIn(halo.ownCount())) {}

  /// kernel(i, first, second) adds its slice's terms to either.
  template <class Kernel>
  std::function<void(Range)> summing(const Kernel& kernel) {
    return vectorized([kernel, parts = parts_.data()](Range chunk) {
      Floats first{};
      Floats second{};
      for (LO i = chunk.first; i < chunk.last; i += lanes) kernel(i, first, second);
      parts[chunk.first / rowsPerChunk] = {total(first), total(second)};
    });
  }

  /// Collective.
  std::pair<double, double> totals() const {
    std::vector<double> sums(2);
    for (const auto& part : parts_) {
      std::transform(part.begin(), part.end(), sums.begin(), sums.begin(), std::plus());
    }
    sums = globalSums(comm_, sums);
    return {sums[0], sums[1]};
  }

 private:
  const Comm& comm_;
  std::vector<std::array<double, 2>> parts_;
};

}  // namespace

std::shared_ptr<Levels> scalarLevels(const Matrix& A, bool mayBeAdvected,
                                     const InverseMaker& coarseSolver, GO smallestLevel) {
  // Advection smooths P downstream and R upstream. The further, the better a cycle is, until the
  // coarse levels lose their diagonal.
  constexpr std::array omegas{0.6F, 0.3F, 0.1F};
  for (const float omega : omegas) {
    auto levels = std::make_unique<Hierarchy>(
        Hierarchy::Settings{coarseSolver, smallestLevel, mayBeAdvected ? omega : 0});
    if (!levels->build(A)) break;
    if (omega == omegas.back() || levels->isStable()) {
      return std::make_shared<Cycle>(std::move(levels));
    }
  }
  return nullptr;
}

template <class Real>
Sweep Cycle::copyIn(const double* b, double factor) const {
  const Array<LO>& order = levels_->order().rows;
  return {vectorized([b, factor, rows = order.empty() ? nullptr : order.data(),
                      to = levels_->finest().vectors<Real>().b.data()](Range chunk) {
    for (LO i = chunk.first; i < chunk.last; ++i) {
      to[i] = static_cast<Real>(factor * b[rows != nullptr ? rows[i] : i]);
    }
  })};
}

template <class Real>
Sweep Cycle::copyOut(const Real* from, double factor, double* x) const {
  const Array<LO>& order = levels_->order().rows;
  return {vectorized([=, rows = order.empty() ? nullptr : order.data()](Range chunk) {
    for (LO i = chunk.first; i < chunk.last; ++i) {
      x[rows != nullptr ? rows[i] : i] = factor * from[i];
    }
  })};
}

double Cycle::unitOf(const double* b) const {
  const Level& level = levels_->finest();
  const Array<LO>& order = levels_->order().places;
  std::vector<double> largest(chunksIn(level.halo.ownCount()) + 1);
  forEachShare(level.halo.ownCount(),
               vectorized([b, d = level.smoother->inverseDiagonal(), to = largest.data(),
                           places = order.empty() ? nullptr : order.data()](Range rows) {
                 double size = 0;
#pragma omp simd reduction(max : size)
                 for (LO i = rows.first; i < rows.last; ++i) {
                   size = std::max(
                       size,
                       std::abs(b[i]) * std::sqrt(std::abs(d[places != nullptr ? places[i] : i])));
                 }
                 to[rows.first / rowsPerChunk] = size;
               }));
  const double size =
      globalMax(level.halo.comm(), *std::max_element(largest.begin(), largest.end()));
  return std::isnormal(size) ? std::ldexp(1.0, std::ilogb(size)) : 1;
}

template <class Real>
void Cycle::once(const double* b, double unit, double* x) {
  const ScopedTimer timer("Multigrid::cycle");
  const Real* result = levels_->finest().vectors<Real>().x.data();
  levels_->cycle<Real>({copyIn<Real>(b, 1 / unit)}, {copyOut(result, unit * levels_->factor(), x)});
}

int Cycle::iterate(const double* b, double unit, double* x, const Leeway::Goal& goal) {
  const ScopedTimer timer("Multigrid::iterate");
  // The outer iteration, with its band and its doubles, does better than such steps.
  constexpr double slowestRate = 0.6;
  constexpr size_t stepsForRate = 4;
  Level& level = levels_->finest();
  const Halo& halo = level.halo;
  const Pipeline& pipeline = level.smoother->pipeline();
  const LO n = halo.ownCount();
  if (direction_.empty() || !goal.continues) {
    std::tie(direction_, image_, curvature_) =
        std::tuple(paddedArray<float>(halo.size()), paddedArray<float>(n), 0.0);
  }
  solution_.resize(n + lanes);
  float* r = level.vectors<float>().b.data();
  const float* z = level.vectors<float>().x.data();
  float* p = direction_.data();
  float* q = image_.data();
  double* e = solution_.data();
  const float* d = level.smoother->inverseDiagonal();
  const SlicedMatrix::View A = level.matrix.view();
  Dots dots(halo);

  pipeline.run({copyIn<float>(b, 1 / unit), {dots.summing([=](LO i, Floats& square, Floats&) {
                  store(e + i, Lanes<double>{});
                  square += load(r + i) * magnitude(load(d + i)) * load(r + i);
                })}});
  std::vector<double> norms{std::sqrt(dots.totals().first)};
  const auto isSlow = [&] {
    return norms.size() > stepsForRate + 1 &&
           !(norms.back() < std::pow(slowestRate, stepsForRate) * norms.rbegin()[stepsForRate]);
  };
  int steps = 0;
  while (norms.back() > goal.reduction * norms[0] && steps < goal.iterationLimit && !isSlow()) {
    // z = V r
    {
      const ScopedTimer cycling("Multigrid::cycle");
      levels_->cycle<float>(
          {},
          {{dots.summing([=](LO i, Floats& zq, Floats&) { zq += load(z + i) * load(q + i); })}});
    }
    // p = z + beta p,  q = A p
    const double zq = dots.totals().first;
    const auto beta = static_cast<float>(curvature_ != 0 ? -zq / curvature_ : 0);
    pipeline.run({{sliceBySlice([=](LO i) { store(p + i, load(z + i) + beta * load(p + i)); })},
                  {dots.summing([=](LO i, Floats& pq, Floats& pr) {
                     const Floats Ap = A.times(p, i);
                     store(q + i, Ap);
                     pq += load(p + i) * Ap;
                     pr += load(p + i) * load(r + i);
                   }),
                   [&] { halo.updateGhosts(p); }}});
    const auto [pq, pr] = dots.totals();
    const auto alpha = static_cast<float>(pr / pq);
    curvature_ = std::isnormal(alpha) ? pq : 0;
    ++steps;
    if (curvature_ == 0) break;
    // e += alpha p,  r -= alpha q
    pipeline.run({{dots.summing([=](LO i, Floats& square, Floats&) {
      store(e + i, load(e + i) + double{alpha} * as<double>(load(p + i)));
      const Floats rest = load(r + i) - alpha * load(q + i);
      store(r + i, rest);
      square += rest * magnitude(load(d + i)) * rest;
    })}});
    norms.push_back(std::sqrt(dots.totals().first));
    goal.monitor(steps, norms.back() / norms[0]);
  }
  pipeline.run({copyOut(e, unit * levels_->factor(), x)});
  return steps;
}

void Cycle::apply(const double* b, double* x) {
  Leeway* leeway = Leeway::current();
  if (leeway == nullptr) return once<double>(b, 1, x);
  if (leeway->goal() == nullptr || !levels_->isSymmetric()) return once<float>(b, unitOf(b), x);
  leeway->iterations += iterate(b, unitOf(b), x, *leeway->goal());
}

}  // namespace TraceCap::detail
