// Multigrid does badly next to a stiff coupling. So we solve exactly for the unknowns there, the
// band, before and after a cycle V. With R picking the band out, and S = R^T (R A R^T)^-1 R:
//
//   x = S b;   x += V (b - A x);   x += S (b - A x).
//
// S satisfies the coupling, so V need only be right as seen from outside the band. It gets a
// residual that is zero on the band, and what it gives there is overwritten.
#pragma once

#include "inverse/direct/TraceCap_DirectSolver.hpp"
#include "sparse/TraceCap_Assembly.hpp"

namespace TraceCap::detail {

/// Where a row stands. A constraint's diagonal may be zero.
enum class Place : char { Outside, Inside, Constraint };

class Band {
 public:
  /// \param terms    their sum is A; each lists its own columns first
  /// \param weights  per row, what makes A about symmetric; empty for 1
  Band(const std::vector<MatrixPtr>& terms, const std::vector<Place>& places, GO gatherLimit,
       const std::vector<double>& weights = {});

  GO size() const { return globalSize(*outward_->getRowMap()); }
  void warnIfRankDeficient() const { solver_.warnIfRankDeficient(*outward_->getComm()); }

  /// S among consecutive rows of the band, which have this map and begin at a local row of A.
  Op among(const MapPtr& rows, LO first) const;
  /// S
  Op alone() const;
  /// The three steps above, for one column.
  Op around(const Op& V) const;

 private:
  /// The band's rows, and the rows outside that have entries in its columns.
  std::vector<LO> rows_;
  std::vector<LO> neighbours_;
  /// What the former hold of other columns, and the latter of the band's.
  MatrixPtr outward_;
  MatrixPtr inward_;
  Factors solver_;
};

}  // namespace TraceCap::detail
