// Coordinates and modes in the shapes that applications have them, brought into the one of Hints.
#pragma once

#include <optional>

#include "system/TraceCap_Anatomy.hpp"

namespace TraceCap::detail {

/// Per field, the unknowns per node that its chosen rows show: 2 or 3 if the entries of the other
/// components cancel, as in elasticity, and else 1.
std::vector<int> stridesOf(const Anatomy& anatomy, const std::vector<bool>& isChosen);

/// A table with a row for every unknown of the system, as PETSc has them, keeps the chosen rows.
Hints narrowed(const Anatomy& anatomy, Hints given, const std::vector<bool>& isChosen);

struct HintShape {
  int components;
  /// The coordinates' rows per node: one, one per unknown, or in a flat column one per dimension.
  int rowsPerNode = 1;
  int dimension = 0;
};

/// How the hints would describe so many rows; nothing if they cannot.
/// \param stride  the components that the application has stated, or that the stencil shows
std::optional<HintShape> shapeOf(const Hints& given, int stride, GO rows);

[[noreturn]] void refuse(const Hints& given, int bulk, GO bulkRows, GO primalRows);

/// For the rows of the cycle. Each rank may give the hints of its own covered rows, field after
/// field. If the numbers of rows do not allow that, the hints are in the order of the whole fields.
Hints hintsOnCycle(const Anatomy& anatomy, const Hints& given, const HintShape& shape,
                   const std::vector<bool>& isCovered);

}  // namespace TraceCap::detail
