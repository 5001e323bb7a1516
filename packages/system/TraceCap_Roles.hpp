// Which field is the bulk, the interface and the multiplier.
#pragma once

#include <string>

#include "core/TraceCap_Sparse.hpp"
#include "system/TraceCap_System.hpp"

namespace TraceCap::detail {

/// From the value of "Field Order"; empty if that is.
std::vector<Role> parseRoles(const std::string& order);
std::string nameOf(Role role);

/// From the blocks alone, in any signs and units. In doubt the usual order holds.
std::vector<Role> recognisedRoles(const System& system);

/// The c for which `upper` is nearest to c lower^T.
double transposeFactor(const Matrix& upper, const Matrix& lower);

/// Per local row of a field: whether it has an entry in another field's columns.
std::vector<bool> coupledRows(const System& system, int field);

/// Whether the supplied coordinates and null space could be those of this many rows.
bool fitsHints(const SuppliedData& supplied, GO rows);

}  // namespace TraceCap::detail
