#include "inverse/multigrid/TraceCap_Multigrid.hpp"

#include <deque>

#include "core/TraceCap_Collective.hpp"
#include "core/TraceCap_Poll.hpp"
#include "core/TraceCap_Timer.hpp"
#include "inverse/direct/TraceCap_DirectSolver.hpp"
#include "inverse/multigrid/TraceCap_Advection.hpp"
#include "inverse/multigrid/TraceCap_CoarseLevels.hpp"
#include "inverse/multigrid/TraceCap_MueLu.hpp"
#include "inverse/multigrid/TraceCap_Smoother.hpp"
#include "inverse/multigrid/TraceCap_Transfer.hpp"

namespace TraceCap::detail {
namespace {

constexpr auto plain = SlicedMatrix::Form::Plain;

struct Level {
  explicit Level(Halo unknowns) : halo(std::move(unknowns)) {}

  Halo halo;
  /// They come last, in memory that the setup has finished with.
  Halo::Values x{};
  Halo::Values work{};
  /// Not on the finest level, which reads the caller's.
  std::optional<Halo::Values> b;
  /// Not on a level that is MueLu's.
  std::optional<Smoother> smoother;
  bool isAdvected = false;

  /// To the next level, if there is one.
  SlicedMatrix P;
  SlicedMatrix R;
  bool correctsTwice = false;
  /// What the Galerkin product needs, kept only for refresh().
  RowStore exactP;
  RowStore exactR;
  std::optional<LocalIndices> coarseIndices;
};

class Hierarchy {
 public:
  /// \param advectedOmega  for the transfers from advected levels; 0 if the matrix is symmetric
  Hierarchy(InverseMaker mueLu, double advectedOmega)
      : mueLu_(std::move(mueLu)), advectedOmega_(advectedOmega) {}

  /// False if our levels cannot serve the matrix.
  bool build(const Matrix& A, GO smallestLevel, bool willRefresh);
  bool refresh(const Matrix& A);
  /// Whether no coarse level's smoother blows an error up.
  bool isStable() const;
  void cycle(size_t l, const double* b, double* x, bool fromZero);

 private:
  /// Adds the next level and returns its matrix; nothing if smoothing alone serves this one.
  std::optional<RowStore> coarsen(const Rows& A, const Advection& advection, bool willRefresh);
  void solveCoarseLevels(const Rows& A);

  InverseMaker mueLu_;
  double advectedOmega_;
  std::deque<Level> levels_;
  Op coarseLevels_;
};

std::optional<RowStore> Hierarchy::coarsen(const Rows& A, const Advection& advection,
                                           bool willRefresh) {
  Level& level = levels_.back();
  const Comm& comm = *level.halo.map()->getComm();
  Aggregates aggregates = aggregate(level.isAdvected ? Rows(advection.symmetric) : A);
  const MapPtr coarseMap = contiguousMap(aggregates.count, level.halo.map()->getComm());
  if (globalSize(*coarseMap) == 0) return {};

  LocalIndices coarse(*coarseMap);
  // Without its weak and positive entries, no row gives an eigenvalue above 2.
  const double omega = level.isAdvected
                           ? advectedOmega_
                           : 4.0 / 3 / std::min(level.smoother->largestEigenvalue(), 2.0);
  const auto smoothedWith = [&](const Rows& B) {
    if (level.isAdvected) aggregates.keepEntriesOf(B);
    return prolongator(B, level.halo, aggregates, omega, coarse);
  };
  RowStore P = smoothedWith(A);
  RowStore R = level.isAdvected ? smoothedWith(advection.transposed) : RowStore();
  aggregates = {};
  R = transposeOf(level.isAdvected ? R : P, A.count, coarse.size());
  RowStore C = galerkinProduct(R, A, P, *coarseMap, coarse);
  level.R = SlicedMatrix(R, plain);
  if (!willRefresh) R = RowStore();  // Memory that is used again need not be faulted in.
  level.P = SlicedMatrix({A.count, P.starts.data(), P.columns.data(), P.values.data()}, plain);
  // A second correction pays only while it costs less than the level itself, and deep down
  // latency would make it dear.
  level.correctsTwice =
      levels_.size() <= 3 &&
      globalSum(comm, static_cast<double>(C.size) - 0.7 * static_cast<double>(A.entries())) < 0;
  Level& next = levels_.emplace_back(Halo(coarseMap, coarse.ghostIds()));
  next.b = next.halo.values();
  next.isAdvected = level.isAdvected;
  if (willRefresh) {
    level.exactP = std::move(P);
    level.exactR = std::move(R);
    level.coarseIndices = std::move(coarse);
  }
  return C;
}

void Hierarchy::solveCoarseLevels(const Rows& A) {
  const Level& level = levels_.back();
  coarseLevels_ = coarseLevelsCycle(A, level.halo, level.isAdvected ? direct() : mueLu_);
}

bool Hierarchy::build(const Matrix& A, GO smallestLevel, bool willRefresh) {
  levels_.emplace_back(Halo(A));
  const GO fewRows = std::max(smallestLevel, smallestLevel / 10 * A.getComm()->getSize());
  std::optional<RowStore> coarse;
  for (GO above = std::numeric_limits<GO>::max() / 8;;) {
    poll();
    Level& level = levels_.back();
    const Rows rows = coarse ? *coarse : rowsOf(A);
    const GO size = globalSize(*level.halo.map());
    const bool hasStalled = 5 * size > 4 * above;
    Advection advection;
    if (!coarse || (size > fewRows && !hasStalled)) {
      if (advectedOmega_ > 0) advection = advectionIn(rows, level.halo);
      level.isAdvected = level.isAdvected || advection.dominates;
      level.smoother.emplace(rows, level.halo, level.isAdvected);
    }
    if (!level.smoother || !level.smoother->isUsable()) {
      level.smoother.reset();
      if (!coarse) return false;
      solveCoarseLevels(rows);
      break;
    }
    coarse = coarsen(rows, advection, willRefresh);
    if (!coarse) break;
    above = size;
  }
  for (Level& level : levels_) {
    std::tie(level.x, level.work) = std::pair(level.halo.values(), level.halo.values());
  }
  return true;
}

bool Hierarchy::refresh(const Matrix& A) {
  const Comm& comm = *A.getComm();
  if (onAnyRank(comm, ghostsOf(A) != levels_.front().halo.ghostIds())) return false;

  RowStore coarse;
  for (size_t l = 0; l < levels_.size(); ++l) {
    Level& level = levels_[l];
    const Rows rows = l > 0 ? coarse : rowsOf(A);
    if (!level.smoother) {
      solveCoarseLevels(rows);
    } else if (!level.smoother.emplace(rows, level.halo, level.isAdvected).isUsable()) {
      return false;
    } else if (l + 1 < levels_.size()) {
      const Halo& next = levels_[l + 1].halo;
      coarse = galerkinProduct(level.exactR, rows, level.exactP, *next.map(), *level.coarseIndices);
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

/// Unless `fromZero`, x is the level's own and has just been smoothed by the cycle before.
void Hierarchy::cycle(size_t l, const double* b, double* x, bool fromZero) {
  Level& level = levels_[l];
  if (!level.smoother) {
    if (fromZero) coarseLevels_->apply(level.b->own, level.x.own);
    return;
  }
  if (fromZero) level.smoother->smoothFromZero(b, level.x, level.work);
  if (l + 1 < levels_.size()) {
    Level& next = levels_[l + 1];
    // b_next = R (b - A x)
    level.smoother->residual(b, level.x, level.work.data);
    if (next.halo.size() > next.halo.ownCount()) next.b->ghosts.putScalar(0);
    level.R.forEachSum<plain>(level.work.data,
                              [to = next.b->data](auto at, auto sum) { at.store(to, sum); });
    next.halo.addGhostsToOwners(*next.b);

    cycle(l + 1, next.b->data, next.x.data, true);
    if (level.correctsTwice) cycle(l + 1, next.b->data, next.x.data, false);

    // x += P x_next
    next.halo.updateGhosts(next.x);
    level.P.forEachSum<plain>(
        next.x.data, [to = level.x.data](auto at, auto sum) { at.store(to, at(to) + sum); });
  }
  level.smoother->smooth(b, level.x, level.work, x);
}

class Multigrid final : public Inverse {
 public:
  Multigrid(InverseMaker makeMueLu, GO smallestLevel, bool willRefresh)
      : makeMueLu_(std::move(makeMueLu)),
        smallestLevel_(smallestLevel),
        willRefresh_(willRefresh) {}

  Op build(const MatrixPtr& A, const Hints& given) override {
    mueLu_.reset();
    const Hints hints = given.completedFor(A->getRangeMap());
    if (deviceIsHost && hints.isScalar() && hints.nullSpace.is_null() &&
        globalSize(*A->getRowMap()) > smallestLevel_) {
      const ScopedTimer timer("Multigrid::setup");
      const MatrixPtr fitted = onMaps(A, A->getRangeMap(), A->getRangeMap());
      // Advection smooths P downstream and R upstream. The further, the better a cycle is, until
      // the coarse levels lose their diagonal.
      constexpr std::array omegas{0.6, 0.3, 0.1};
      for (const double omega : omegas) {
        hierarchy_ = std::make_shared<Hierarchy>(makeMueLu_, hints.isNonsymmetric ? omega : 0);
        if (!hierarchy_->build(*fitted, smallestLevel_, willRefresh_)) break;
        if (omega == omegas.back() || hierarchy_->isStable()) return cycleOn(A->getRangeMap());
      }
    }
    hierarchy_.reset();
    mueLu_ = makeMueLu_(willRefresh_);
    return mueLu_->build(A, hints);
  }

  Op refresh(const MatrixPtr& A, const Hints& hints) override {
    if (mueLu_ != nullptr) return mueLu_->refresh(A, hints);
    {
      const ScopedTimer timer("Multigrid::refresh");
      if (hierarchy_->refresh(*onMaps(A, A->getRangeMap(), A->getRangeMap())) &&
          hierarchy_->isStable()) {
        return cycleOn(A->getRangeMap());
      }
    }
    return build(A, hints);
  }

 private:
  Op cycleOn(const MapPtr& map) const {
    return linearOperator(map, [hierarchy = hierarchy_](const MultiVector& b, MultiVector& x) {
      const ScopedTimer timer("Multigrid::cycle");
      for (size_t j = 0; j < b.getNumVectors(); ++j) {
        hierarchy->cycle(0, b.getData(j).getRawPtr(), x.getDataNonConst(j).getRawPtr(), true);
      }
    });
  }

  InverseMaker makeMueLu_;
  GO smallestLevel_;
  bool willRefresh_;
  std::shared_ptr<Hierarchy> hierarchy_;
  std::unique_ptr<Inverse> mueLu_;
};

}  // namespace

bool leavesLevelsAlone(const std::string& key) {
  const std::array<const char*, 6> keys{"verbosity",
                                        "print initial parameters",
                                        "print unused parameters",
                                        "output filename",
                                        "coarse: type",
                                        "coarse: params"};
  return std::count(keys.begin(), keys.end(), key) > 0;
}

InverseMaker multigrid(const Teuchos::ParameterList& keys, GO smallestLevel) {
  return [=](bool willRefresh) {
    return std::make_unique<Multigrid>(mueLu(keys, Defaults::Ours), smallestLevel, willRefresh);
  };
}

}  // namespace TraceCap::detail
