// Some Trilinos builds sum the inner products of Thyra vectors wrongly when a rank owns no
// rows of a block, and Belos then fails to converge. TraceCap_MultiplyRepair.cpp mends that.
#pragma once

#include "sparse/TraceCap_ThyraBridge.hpp"

namespace TraceCap::detail {

/// Warns, once in a process, if inner products in this space really come out wrong.
void warnIfInnerProductsFail(const ThyraSpace& space);

}  // namespace TraceCap::detail
