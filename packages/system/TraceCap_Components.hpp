// Which component of a velocity each row is.
//
// Components that no entry joins are pieces of their own. The symmetric gradient joins them, but
// leaves each one's constants at rest. So of the ways in which applications store a velocity, the
// right one is that in which a row's entries cancel in each other component.
#pragma once

#include "system/TraceCap_Anatomy.hpp"

namespace TraceCap::detail {

/// One of up to so many rows says too little about itself.
inline constexpr double smallPiece = 12;

/// Of the velocity's rows.
void findComponents(Anatomy& anatomy);

/// To each tie that holds one component alone, and from it to the structure that it ties.
void passOnComponents(Anatomy& anatomy);

}  // namespace TraceCap::detail
