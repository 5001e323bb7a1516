// The matrices that an application supplies beside its operator.
#pragma once

#include "system/TraceCap_System.hpp"

namespace TraceCap::detail {

/// Throws for one that no method could use with this system: without its partner, or of a size that
/// fits no field.
void requireUsableMatrices(const System& system);

/// For a penalty system of two fields: the diagonal block of field k without the penalty, as it was
/// supplied or as the other terms of a Thyra sum. Null if neither tells.
/// \param block  that block as the application gave it
RCP<const Matrix> uncoupledBlock(const System& system, int k, const LinearOp& block);

}  // namespace TraceCap::detail
