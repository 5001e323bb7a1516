// Recognising a bulk that is a saddle point. A row rests if its entries on the other side cancel.
//
//   Driven    A primal piece whose rows rest: a constant pressure has no gradient.
//   Velocity  A driven piece on which dual rows rest too: a constant velocity has no divergence.
//   Flux      Any other driven piece, if its block is like a mass matrix.
//   Pressure  A dual row that rests on the velocity, or on which the velocity rests.
//   Head      Any other dual row that touches a flux or no primal row, and those joined to it.
//   Wall      A head that touches a primal row which is no flux.
#pragma once

#include "system/TraceCap_FieldOrder.hpp"

namespace TraceCap::detail {

/// Given the sides and the pieces, it finds the flow, if there is one. It may invert the sides.
void findFlow(Anatomy& anatomy, const FieldOrder& stated);

/// What a field holds of a flow, such as "velocity and pressure"; empty if nothing. Collective.
std::string flowIn(const Anatomy& anatomy, int field);

}  // namespace TraceCap::detail
