// A constraint c^T y = z p acts on the other fields as the spring c c^T / z. Multigrid fails on
// that where c interpolates or averages, but does well on a spring between two single nodes.
#pragma once

#include "methods/embedded/TraceCap_Stack.hpp"
#include "system/TraceCap_Balance.hpp"

namespace TraceCap::detail {

/// The springs of all multipliers' rows, or of a penalty whose uncoupled blocks are known.
/// \param diagonal  of the fields' own blocks, balanced
MatrixPtr springsOf(const System& system, const Balance& balance, const Stack& stack,
                    const std::vector<double>& diagonal);

/// A node whose springs outweigh its own stiffness follows its strongest partner. Aggregation would
/// leave it out if that partner is much stiffer.
Ties mergedNodes(const Matrix& springs, const std::vector<double>& diagonal);

}  // namespace TraceCap::detail
