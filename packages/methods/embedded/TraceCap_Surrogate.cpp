#include "methods/embedded/TraceCap_Surrogate.hpp"

#include "core/TraceCap_Collective.hpp"
#include "core/TraceCap_Timer.hpp"
#include "methods/embedded/TraceCap_Followers.hpp"
#include "methods/embedded/TraceCap_Springs.hpp"
#include "sparse/TraceCap_Joining.hpp"
#include "sparse/TraceCap_Renumbering.hpp"
#include "sparse/TraceCap_Sparse.hpp"

namespace TraceCap::detail {
namespace {

/// Advection along a piece that lies wholly in the band is left to the band. These entries take it
/// out.
std::vector<Entry> lessAdvection(const Anatomy& a, const Placed& own,
                                 const std::vector<bool>& isInBand) {
  if (a.isSymmetric) return {};
  const MapPtr all = a.matrix->getRowMap();
  const std::vector<double> outside = a.pieces.sums([&](LO i) { return isInBand[i] ? 0 : 1; });
  const auto isThin = [&](LO i) { return isSparsePrimal(a, i) && outside[a.pieces.of(i)] == 0; };
  std::vector<bool> thinRows(a.rowCount());
  std::vector<GO> piece(a.rowCount());
  for (LO i = 0; i < a.rowCount(); ++i) {
    thinRows[i] = isThin(i);
    piece[i] = a.pieces.id(a.pieces.of(i));
  }
  const Renumbering thin = Renumbering::select(all, thinRows);
  if (globalSize(*thin.to) == 0) return {};
  piece = withGhosts(*own.matrix, std::move(piece));
  const MatrixPtr A =
      renumbered(*transformed(*own.matrix,
                              [&](LO i, LO j, double value) {
                                return thinRows[i] && piece[i] == piece[j]
                                           ? own.rowFactors[i] * value * own.columnFactors[j]
                                           : 0;
                              }),
                 thin, thin);
  return entriesOf(
      *renumbered(*matrixSum(*diffusivePart(A), -1, *A), thin.undone(), thin.undone()));
}

/// Multigrid has no use for a coupling that acts one way, and the outer iteration loses little to
/// it.
MatrixPtr lessOneWayCouplings(const Anatomy& a, const MatrixPtr& K) {
  const auto isLeftOut = [&](LO i, LO j) {
    return a.isPrimal(i) && a.isPrimal(j) && a.isOneWay(i, j);
  };
  bool hasAny = false;
  forEachEntry(*K, a.coupledRows, [&](LO i, LO j, double) { hasAny = hasAny || isLeftOut(i, j); });
  if (!onAnyRank(a.comm(), hasAny)) return K;
  return transformed(*K, [&](LO i, LO j, double aij) { return isLeftOut(i, j) ? 0 : aij; });
}

/// Adds the entries in the followers' rows and columns.
void addFollowersEntries(const Placed& own, const std::vector<bool>& follows,
                         std::vector<Entry>& entries) {
  const Map& ids = *own.matrix->getColMap();
  if (globalCount(*ids.getComm(), follows) == 0) return;
  const std::vector<char> isFollower =
      withGhosts<char>(*own.matrix, {follows.begin(), follows.end()});
  forEachEntry(*own.matrix, [&](LO i, LO j, double value) {
    if (isFollower[i] == 0 && isFollower[j] == 0) return;
    const double entry = own.rowFactors[i] * value * own.columnFactors[j];
    if (entry != 0) entries.push_back({ids.getGlobalElement(i), ids.getGlobalElement(j), entry});
  });
}

/// P^T A P for an A of few entries.
MatrixPtr withoutFollowers(const Matrix& A, const Ties& ties) {
  const MapPtr all = A.getRowMap();
  std::vector<Entry> P = ties.weights;
  std::vector<bool> isUsed = usedColumns(A);
  forEachEntry(A, [&](LO i, LO, double) { isUsed[i] = true; });
  for (LO i = 0; i < localSize(*all); ++i) {
    if (isUsed[i] && !ties.follows[i]) {
      P.push_back({all->getGlobalElement(i), all->getGlobalElement(i), 1});
    }
  }
  return galerkinProduct(A, *assemble(all, all, std::move(P)));
}

}  // namespace

Surrogate::Surrogate(const Anatomy& a, const MatrixPtr& K, const MatrixPtr& uncoupled,
                     const std::vector<bool>& isInBand, const std::vector<double>& compliances,
                     GO gatherLimit)
    : anatomy_(a), cycle_(*K, a.isInCycle), isFree_(a.rowCount()) {
  const ScopedTimer timer("Embedded::surrogate");
  const MapPtr all = K->getRowMap();
  const LO n = a.rowCount();

  Placed own{uncoupled.is_null() ? lessOneWayCouplings(a, K) : uncoupled,
             {},
             std::vector<double>(n),
             std::vector<double>(n)};
  std::vector<double> diagonal = uncoupled.is_null() ? a.diagonal : diagonalOf(*uncoupled);
  for (LO i = 0; i < n; ++i) {
    own.columnFactors[i] = isSparsePrimal(a, i) ? a.unit(i) : 0;
    own.rowFactors[i] = a.weight[i] * own.columnFactors[i];
    diagonal[i] = std::abs(a.weight[i] * a.unit(i) * diagonal[i] * a.unit(i));
  }
  own.columnFactors = withGhosts(*own.matrix, std::move(own.columnFactors));

  // The few entries that P changes, and those that the system lacks.
  const std::vector<Entry> springs = springsOf(a, uncoupled, diagonal, compliances);
  const Followers penalty = uncoupled.is_null() ? Followers(a) : Followers(n);
  Ties ties = penalty.ties();
  if (a.hints.isScalar() && !a.isFlow()) {
    mergeNodes(springs, all, diagonal, penalty.isInvolved(), ties);
  }
  std::vector<Entry> entries = lessAdvection(a, own, isInBand);
  entries.insert(entries.end(), springs.begin(), springs.end());
  addFollowersEntries(own, ties.follows, entries);
  MatrixPtr few = assemble(all, all, std::move(entries));
  penalty.addWeights(*few, a.isInCycle, gatherLimit, ties);
  if (globalCount(a.comm(), ties.follows) > 0) few = withoutFollowers(*few, ties);

  std::vector<double> alone(n);
  const std::vector<double> added = diagonalOf(*few);
  double typical = 0;
  for (LO i = 0; i < n; ++i) typical = std::max(typical, isSparsePrimal(a, i) ? diagonal[i] : 0);
  typical = globalMax(a.comm(), typical);
  for (LO i = 0; i < n; ++i) {
    isFree_[i] =
        isSparsePrimal(a, i) && !ties.follows[i] && a.isInCycle[i] && diagonal[i] + added[i] > 0;
    if (isFree_[i]) continue;
    own.rowFactors[i] = 0;
    alone[i] = typical > 0 ? typical : 1;
  }
  own_ = std::move(own);
  few_ = few;
  alone_ = diagonalMatrix(all, alone);
}

MatrixPtr Surrogate::block(const Selection& rows, const Selection& columns) const {
  const ScopedTimer timer("Embedded::surrogate");
  const LO n = anatomy_.rowCount();
  std::vector<GO> ids(columns.ids.begin(), columns.ids.begin() + n);
  Strip strip{n, std::vector<Placed>(3), rows.isChosen};
  strip.terms[0] = own_;
  strip.terms[2] = {alone_, ids};
  for (LO i = 0; i < n; ++i) ids[i] = isFree_[i] ? ids[i] : -1;
  strip.terms[0].columns = withGhosts(*own_.matrix, ids);
  strip.terms[1] = {few_, withGhosts(*few_, std::move(ids))};
  return joined(rows.map, columns.map, strip);
}

Op Surrogate::onSystem(const Op& inverse) const {
  // Consecutive rows with one weight and one unit, which are most often whole fields.
  struct Run {
    LO first;
    LO inCycle;
    LO length;
    double load;
    double unit;
  };
  const Anatomy& a = anatomy_;
  std::vector<Run> runs;
  std::vector<std::pair<LO, double>> fixed;
  for (LO i = 0, next = 0; i < a.rowCount(); next += a.isInCycle[i++] ? 1 : 0) {
    if (a.side[i] == Side::Fixed) fixed.emplace_back(i, a.diagonal[i]);
    const double unit = a.isInCycle[i] && isSparsePrimal(a, i) ? a.unit(i) : 0;
    const Run row{i, a.isInCycle[i] ? next : -1, 1, a.weight[i] * unit, unit};
    const bool continues = !runs.empty() && (runs.back().inCycle < 0) == (row.inCycle < 0) &&
                           runs.back().load == row.load && runs.back().unit == row.unit;
    if (continues) {
      ++runs.back().length;
    } else {
      runs.push_back(row);
    }
  }
  // Calls work(run, its first row among them, how many) for shares of the rows.
  const auto forEachRun = [runs, rows = a.rowCount()](auto work) {
    forEachShare(rows, [&](Range share) {
      auto run = std::partition_point(runs.begin(), runs.end(), [&](const Run& r) {
        return r.first + r.length <= share.first;
      });
      for (; run != runs.end() && run->first < share.last; ++run) {
        const LO skipped = std::max(0, share.first - run->first);
        work(*run, skipped, std::min(run->length, share.last - run->first) - skipped);
      }
    });
  };
  return linearOperator(
      a.matrix->getRowMap(), [=, b = unsetVector(cycle_.map), y = unsetVector(cycle_.map)](
                                 const MultiVector& r, MultiVector& x) mutable {
        const auto scale = [](double factor, const double* from, LO count, double* to) {
          std::transform(from, from + count, to, [factor](double value) { return factor * value; });
        };
        forEachRun([&, residual = valuesIn(r), load = writable(b)](const Run& run, LO k, LO count) {
          if (run.inCycle >= 0) {
            scale(run.load, residual + run.first + k, count, load + run.inCycle + k);
          }
        });
        inverse->apply(b, y);
        double* to = writable(x);
        forEachRun([&, result = valuesIn(y)](const Run& run, LO k, LO count) {
          if (run.inCycle >= 0) {
            return scale(run.unit, result + run.inCycle + k, count, to + run.first + k);
          }
          std::fill_n(to + run.first + k, count, 0);
        });
        const double* residual = valuesIn(r);
        for (const auto& [i, d] : fixed) to[i] = residual[i] / d;
      });
}

}  // namespace TraceCap::detail
