#include "inverse/multigrid/TraceCap_Hierarchy.hpp"

#include "core/TraceCap_Collective.hpp"
#include "core/TraceCap_Poll.hpp"
#include "inverse/direct/TraceCap_DirectSolver.hpp"
#include "inverse/multigrid/TraceCap_CoarseLevels.hpp"
#include "inverse/multigrid/TraceCap_Galerkin.hpp"

namespace TraceCap::detail {
namespace {

/// Floats hold the diagonal between its inverse and this, with room for the products of a setup.
constexpr double widestValue = 1e28;

double entryOf(const Rows& A, LO i, LO j) {
  double value = 0;
  A.forEachIn(i, [&](LO column, double a) { value += column == j ? a : 0; });
  return value;
}

/// What a few hundred rows show of a matrix. Rows that it misses cost time or iterations, no more.
struct Sample {
  Sample(const Rows& A, const Comm& comm) {
    constexpr LO rows = 300;
    constexpr double tolerance = 1e-4;
    double largest = 0;
    for (LO k = 0; k < std::min(rows, A.count); ++k) {
      const auto i = static_cast<LO>(A.count <= rows ? k : (noiseAt(k) + 1) / 2 * A.count);
      const double d = std::abs(entryOf(A, i, i));
      if (A.starts[i + 1] - A.starts[i] > 1) largest = std::max(largest, d);
      if (A.starts[i + 1] - A.starts[i] > rows) continue;
      A.forEachIn(i, [&](LO j, double a) {
        // The column of a Dirichlet row may have been left in.
        const double back = j < A.count ? entryOf(A, j, i) : 0;
        if (back != 0 && std::abs(a - back) > tolerance * d) isSymmetric = false;
      });
    }
    isSymmetric = onAllRanks(comm, isSymmetric);
    largest = globalMax(comm, largest);
    exponent = std::isnormal(largest) ? std::ilogb(largest) : 0;
  }

  bool isSymmetric = true;
  /// Of a usual diagonal entry.
  int exponent;
};

std::pair<double, double> rangeOfDiagonal(const SlicedMatrix& A, const Comm& comm) {
  double smallest = HUGE_VAL;
  double largest = 0;
  for (const SlicedMatrix::Survey& survey : A.surveys()) {
    smallest = std::min(smallest, survey.smallest);
    largest = std::max(largest, survey.largest);
  }
  smallest = globalMin(comm, smallest);
  return {smallest, globalMax(comm, largest)};
}

}  // namespace

bool Hierarchy::setMatrix(Level& level, const Rows& A) {
  const bool isFinest = &level == &finest();
  const Ordering given;
  level.smoother.reset();
  for (bool mayRescale = isFinest;; mayRescale = false) {
    level.matrix = {};
    level.matrix = SlicedMatrix(A, isFinest ? factor_ : 1, isFinest ? order_ : given);
    const auto [smallest, largest] = rangeOfDiagonal(level.matrix, level.halo.comm());
    if (smallest > 1 / widestValue && largest < widestValue) break;
    if (!mayRescale || !std::isnormal(smallest) || !std::isnormal(largest)) return false;
    factor_ = std::ldexp(factor_, -(std::ilogb(smallest) + std::ilogb(largest)) / 2);
  }
  level.smoother.emplace(
      level.matrix, level.halo,
      level.isAdvected ? std::optional(IncompleteLu(A, isFinest ? factor_ : 1)) : std::nullopt);
  return true;
}

std::optional<RowStore> Hierarchy::coarsen(const Advection& advection) {
  // With the l1 diagonal and without its weak entries, no row gives an eigenvalue above 2.
  constexpr float omega = 0.8;
  // A second correction pays only while it costs less than the level itself, and deep down latency
  // would make it dear.
  constexpr size_t mostLevelsCorrectedTwice = 3;
  constexpr double cheapLevel = 0.5;
  Level& level = levels_.back();
  const Halo& fine = level.halo;
  const SlicedMatrix& A = level.matrix;
  const double factor = levels_.size() == 1 ? factor_ : 1;

  Array<float> scales = strengthScales(A, fine.size());
  Aggregates aggregates;
  if (level.isAdvected) {
    const SlicedMatrix diffusion(advection.symmetric, factor);
    aggregates = aggregate(diffusion, strengthScales(diffusion, fine.size()));
  } else {
    aggregates = aggregate(A, scales);
  }
  const MapPtr coarseMap = contiguousMap(aggregates.count, fine.map()->getComm());
  if (globalSize(*coarseMap) == 0) return {};

  LocalIndices& coarse = level.coarseIndices.emplace(*coarseMap);
  level.prolongator = Prolongator(A, scales, fine, aggregates,
                                  level.isAdvected ? settings_.advectedOmega : omega, coarse);
  Prolongator upstream;
  if (level.isAdvected) {
    const SlicedMatrix At(advection.transposed, factor);
    upstream = Prolongator(At, strengthScales(At, fine.size()), fine, aggregates,
                           settings_.advectedOmega, coarse);
  }
  // Memory that is used again need not be faulted in.
  scales = Array<float>();
  aggregates = {};
  level.restriction =
      Restriction(level.isAdvected ? upstream : level.prolongator, fine.ownCount(), coarse.size());
  RowStore C = galerkinProduct(level.restriction, A, level.prolongator, isSymmetric_, fine,
                               *coarseMap, coarse);

  const double excess = static_cast<double>(C.size) - cheapLevel * static_cast<double>(A.entries());
  level.correctsTwice =
      levels_.size() <= mostLevelsCorrectedTwice && globalSum(fine.comm(), excess) < 0;
  levels_.emplace_back(Halo(coarseMap, coarse.ghostIds())).isAdvected = level.isAdvected;
  return C;
}

void Hierarchy::leaveToCoarseSolver(const Rows& A) {
  Level& level = levels_.back();
  level.smoother.reset();
  level.matrix = {};
  const Halo& halo = level.halo;
  std::vector<Entry> entries;
  for (LO i = 0; i < A.count; ++i) {
    A.forEachIn(i, [&](LO j, double a) { entries.push_back({halo.idOf(i), halo.idOf(j), a}); });
  }
  coarseSolver_ = coarseLevelsCycle(halo.map(), std::move(entries),
                                    level.isAdvected ? direct() : settings_.coarseSolver);
  coarseVectors_ = {Vector(level.halo.map()), Vector(level.halo.map())};
}

bool Hierarchy::build(const Matrix& A) {
  const Comm& comm = *A.getComm();
  if (onAnyRank(comm, localSize(*A.getColMap()) > static_cast<LO>(Packed::columnMask))) {
    return false;
  }
  const Sample sample(rowsOf(A), comm);
  isSymmetric_ = settings_.advectedOmega == 0 && sample.isSymmetric;
  factor_ = std::ldexp(1.0, -sample.exponent);
  levels_.emplace_back(Halo(A));
  // An incomplete factorization does best in the order of the mesh.
  if (settings_.advectedOmega == 0) order_ = Ordering::compact(rowsOf(A));
  if (!order_.places.empty()) finest().halo.reorder(order_.places.data());

  const GO fewRows =
      std::max(settings_.smallestLevel, settings_.smallestLevel / 10 * comm.getSize());
  std::optional<RowStore> coarse;
  for (GO above = std::numeric_limits<GO>::max() / 8;;) {
    poll();
    Level& level = levels_.back();
    const Rows rows = coarse ? *coarse : rowsOf(A);
    const GO size = globalSize(*level.halo.map());
    const bool hasStalled = 5 * size > 4 * above;
    const bool isOurs = !coarse || (size > fewRows && !hasStalled);
    Advection advection;
    if (isOurs && settings_.advectedOmega > 0) advection = advectionIn(rows, level.halo);
    level.isAdvected = level.isAdvected || advection.dominates;
    if (!isOurs || !setMatrix(level, rows)) {
      if (coarse) leaveToCoarseSolver(rows);
      return coarse.has_value();
    }
    coarse.reset();
    coarse = coarsen(advection);
    if (!coarse) return true;
    above = size;
  }
}

bool Hierarchy::refresh(const Matrix& A) {
  const Comm& comm = *A.getComm();
  if (onAnyRank(comm, ghostsOf(A) != finest().halo.ghostIds())) return false;
  if (isSymmetric_ && !Sample(rowsOf(A), comm).isSymmetric) return false;

  RowStore coarse;
  for (size_t l = 0; l < levels_.size(); ++l) {
    Level& level = levels_[l];
    const Rows rows = l > 0 ? coarse : rowsOf(A);
    if (!level.smoother) {
      leaveToCoarseSolver(rows);
    } else if (!setMatrix(level, rows)) {
      return false;
    } else if (l + 1 < levels_.size()) {
      const Halo& next = levels_[l + 1].halo;
      coarse = galerkinProduct(level.restriction, level.matrix, level.prolongator, isSymmetric_,
                               level.halo, *next.map(), *level.coarseIndices);
      if (onAnyRank(comm, level.coarseIndices->size() > next.size())) return false;
    }
  }
  return true;
}

bool Hierarchy::isStable() const {
  constexpr double mostAmplification = 20;
  return std::all_of(levels_.begin() + 1, levels_.end(), [&](const Level& level) {
    return !level.isAdvected || !level.smoother ||
           level.smoother->amplification() < mostAmplification;
  });
}

/// Unless `fromZero`, x has just been smoothed by the visit before.
template <class Real>
void Hierarchy::visit(size_t l, bool fromZero, const Sweeps& before, const Sweeps& after) {
  Level& level = levels_[l];
  LevelVectors<Real>& v = level.vectors<Real>();
  if (!level.smoother) {
    if (!fromZero) return;
    auto& [rhs, solution] = coarseVectors_;
    std::copy_n(v.b.data(), level.halo.ownCount(), writable(rhs));
    coarseSolver_->apply(rhs, solution);
    std::copy_n(valuesIn(solution), level.halo.ownCount(), v.x.data());
    return;
  }
  const Smoother& smoother = *level.smoother;
  if (l + 1 == levels_.size()) {
    if (fromZero) smoother.smoothFromZero(before, v, {});
    return smoother.smooth({}, v, after);
  }

  if (fromZero) {
    smoother.smoothFromZero(before, v, {smoother.residual(v)});
  } else {
    smoother.pipeline().run({smoother.residual(v)});
  }

  // b_next = R (b - A x)
  Level& next = levels_[l + 1];
  LevelVectors<Real>& coarse = next.vectors<Real>();
  const LO rows = level.restriction.rowCount();
  forEachShare(rows, sliceBySlice([R = level.restriction.view(), r = v.work.data(),
                                   b = coarse.b.data()](LO I) { store(b + I, R.times(r, I)); }));
  std::fill(coarse.b.begin() + rows, coarse.b.end(), 0);
  next.halo.addGhostsToOwners(coarse.b.data());

  visit<Real>(l + 1, true, {}, {});
  if (level.correctsTwice) visit<Real>(l + 1, false, {}, {});

  // x += P x_next
  next.halo.updateGhosts(coarse.x.data());
  const Sweep correct{
      sliceBySlice([P = level.prolongator.view(), e = coarse.x.data(), x = v.x.data()](LO i) {
        store(x + i, load(x + i) + P.times(e, i));
      })};
  smoother.smooth({correct}, v, after);
}

template void Hierarchy::visit<float>(size_t, bool, const Sweeps&, const Sweeps&);
template void Hierarchy::visit<double>(size_t, bool, const Sweeps&, const Sweeps&);

}  // namespace TraceCap::detail
