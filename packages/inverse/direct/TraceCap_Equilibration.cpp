#include "inverse/direct/TraceCap_Equilibration.hpp"

#include "core/TraceCap_Collective.hpp"

namespace TraceCap::detail {
namespace {

/// Per row, its size over its column's. They differ where a constraint was scaled apart from its
/// multiplier.
std::vector<double> skewOf(const Matrix& A, const std::vector<char>& isConstraint,
                           const std::vector<double>& size) {
  std::vector<double> rows(size.size());
  std::vector<double> columns(size.size());
  forEachEntry(A, [&](LO i, LO j, double a) {
    if (isConstraint[i] == isConstraint[j]) return;
    if (isConstraint[i] != 0 && size[j] > 0) rows[i] += a * (a / size[j]);
    if (isConstraint[j] != 0 && size[i] > 0) columns[j] += a * (a / size[i]);
  });
  columns = addedToOwners(A, std::move(columns));
  std::vector<double> skew(columns.size(), 1);
  for (size_t i = 0; i < skew.size(); ++i) {
    if (rows[i] > 0 && columns[i] > 0) skew[i] = std::sqrt(rows[i] / columns[i]);
  }
  return skew;
}

/// A junction has no diagonal, or one that is nothing beside the springs of its constraints, and is
/// measured by those. Its own would make the constraints that meet in it look alike.
/// Returns whether it found any, since those may in turn hold others.
bool stiffenJunctions(const Matrix& A, const std::vector<char>& isConstraint,
                      const std::vector<double>& skew, std::vector<double>& size) {
  constexpr double nothingBeside = 1e-6;
  std::vector<double> springs(size.size());
  const Rows rows = rowsOf(A);
  for (LO i = 0; i < rows.count; ++i) {
    if (isConstraint[i] == 0) continue;
    // The softest end is held by the constraint's compliance and the other ends, in series.
    LO softest = -1;
    double square = 0;
    double most = 0;
    double rest = size[i];
    rows.forEachNonzeroIn(i, [&](LO j, double a) {
      if (isConstraint[j] != 0) return;
      const double compliance = a / skew[i] * (a / size[j]);
      rest += std::min(most, compliance);
      if (compliance > most) {
        std::tie(softest, square, most) = std::tuple(j, a / skew[i] * a, compliance);
      }
    });
    if (softest >= 0 && rest > 0) springs[softest] += square / rest;
  }
  springs = addedToOwners(A, std::move(springs));
  bool found = false;
  for (LO j = 0; j < rows.count; ++j) {
    if (size[j] >= nothingBeside * springs[j]) continue;
    size[j] = springs[j];
    found = true;
  }
  size = withGhosts(A, std::move(size));
  return onAnyRank(*A.getComm(), found);
}

/// Where the diagonal is no measure of the rows, as if they are permuted, Ruiz's iteration brings
/// the largest entry of every row and column near 1. Any other matrix it leaves alone.
void balanceLargestEntries(const Matrix& A, std::vector<double>& left, std::vector<double>& right) {
  constexpr int mostRounds = 40;
  for (int round = 0; round < mostRounds; ++round) {
    std::vector<double> rows(left.size());
    std::vector<double> columns(right.size());
    forEachEntry(A, [&](LO i, LO j, double a) {
      const double size = std::abs(left[i] * a * right[j]);
      rows[i] = std::max(rows[i], size);
      columns[j] = std::max(columns[j], size);
    });
    columns = addedToOwners(A, std::move(columns), Tpetra::ABSMAX);
    const auto isOff = [most = round == 0 ? 1e4 : 2](double size) {
      return size > most || (size > 0 && size < 1 / most);
    };
    if (!onAnyRank(*A.getComm(), std::any_of(rows.begin(), rows.end(), isOff) ||
                                     std::any_of(columns.begin(), columns.end(), isOff))) {
      return;
    }
    for (size_t i = 0; i < left.size(); ++i) {
      left[i] /= rows[i] > 0 ? std::sqrt(rows[i]) : 1;
      right[i] /= columns[i] > 0 ? std::sqrt(columns[i]) : 1;
    }
    right = withGhosts(A, std::move(right));
  }
}

}  // namespace

Equilibration::Equilibration(const Matrix& A, const std::vector<bool>& constraints)
    : left(diagonalOf(A)), right(left.size()) {
  for (double& d : left) d = std::abs(d);
  std::vector<double> size = withGhosts(A, left);
  std::vector<double> total = size;
  std::vector<double> skew(left.size(), 1);
  if (globalCount(*A.getComm(), constraints) > 0) {
    const auto isConstraint = withGhosts<char>(A, {constraints.begin(), constraints.end()});
    skew = skewOf(A, isConstraint, size);
    // Fractures meet in lines, and those in points.
    constexpr int mostRounds = 4;
    for (int round = 0; round < mostRounds && stiffenJunctions(A, isConstraint, skew, size);) {
      ++round;
    }
    total = size;
    forEachEntry(A, [&](LO i, LO j, double a) {
      if (isConstraint[i] != 0 && isConstraint[j] == 0 && size[j] > 0) {
        total[i] += a / skew[i] * (a / size[j]);
      }
    });
  }
  for (size_t i = 0; i < left.size(); ++i) {
    left[i] = 1 / std::sqrt(total[i] > 0 ? total[i] * skew[i] : 1);
    right[i] = left[i] * skew[i];
  }
  right = withGhosts(A, std::move(right));
  balanceLargestEntries(A, left, right);
}

}  // namespace TraceCap::detail
