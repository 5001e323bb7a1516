// Some of the unknowns of a square matrix, and the blocks between them.
#pragma once

#include "sparse/TraceCap_Joining.hpp"

namespace TraceCap::detail {

/// They stay on their ranks. The matrix has a contiguous map, and lists its own columns first.
struct Selection {
  /// With a map of their own. Collective.
  Selection(const Matrix& A, std::vector<bool> chosen);
  /// The same as columns that keep their ids, for a block that acts on whole vectors.
  static Selection inPlace(const Matrix& A, const std::vector<bool>& chosen);

  bool isEmpty() const { return globalSize(*map) == 0; }

  std::vector<bool> isChosen;
  std::vector<LO> rows;
  MapPtr map;
  /// Per local column of the matrix; -1 for the others.
  std::vector<GO> ids;
};

template <class IsChosen>
std::vector<bool> flagsWhere(LO rows, const IsChosen& isChosen) {
  std::vector<bool> flags(rows);
  for (LO i = 0; i < rows; ++i) flags[i] = isChosen(i);
  return flags;
}

/// The factors are per row and per local column of A; none for 1. Collective.
MatrixPtr blockOf(const MatrixPtr& A, const Selection& rows, const Selection& columns,
                  std::vector<double> rowFactors = {}, std::vector<double> columnFactors = {});

}  // namespace TraceCap::detail
