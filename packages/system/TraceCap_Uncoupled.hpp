#pragma once

#include "core/TraceCap_Sparse.hpp"
#include "system/TraceCap_System.hpp"

namespace TraceCap::detail {

/// For a penalty system of two fields: the diagonal block of field k without the penalty, as it was
/// supplied or as the other terms of a Thyra sum. Null if neither tells.
/// \param block  that block as the application gave it
MatrixPtr uncoupledBlock(const System& system, int k, const LinearOp& block);

}  // namespace TraceCap::detail
