// A constraint c^T y = z p, whose multiplier loads the other rows with g p, acts on them as the
// spring g c^T / z. Multigrid fails on that where c interpolates or averages, but does well on a
// spring between single nodes. So c and g are each collapsed onto one node of every connected piece
// that they touch. The constraint's own scale cancels.
#pragma once

#include "methods/embedded/TraceCap_Ties.hpp"

namespace TraceCap::detail {

/// The springs of all dual rows, or of a penalty whose uncoupled matrix is known, in the pieces'
/// units. The entries may be in any rank's rows.
/// \param diagonal  that of the surrogate without them
/// \param given     per row, a compliance that replaces the row's own unless it is 0; or none
std::vector<Entry> springsOf(const Anatomy& anatomy, const MatrixPtr& uncoupled,
                             const std::vector<double>& diagonal, const std::vector<double>& given);

/// A node whose springs outweigh its own stiffness follows its strongest partner. Aggregation would
/// leave it out if that partner is much stiffer.
/// \param stays  per row: whether it must not
void mergeNodes(const std::vector<Entry>& entries, const MapPtr& map,
                const std::vector<double>& diagonal, const std::vector<bool>& stays, Ties& ties);

}  // namespace TraceCap::detail
