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

/// Throws for a monolithic matrix that could not be split, and for a field without unknowns.
void requireFields(const System& system);

/// 1 or -1 if all rows but the Dirichlet ones have a diagonal of that sign, else 0.
int signOfDiagonal(const System::Field& field);

/// The c for which block (i,j) is nearest to c times the transpose of block (j,i), apart from
/// Dirichlet unknowns. Neither block may be zero.
double transposeFactor(const System& system, int i, int j);

/// Per local row of a field: whether it has an entry in another field's columns.
std::vector<bool> coupledRows(const System& system, int field);

/// Whether the supplied coordinates and null space could be those of this many rows.
bool fitsHints(const SuppliedData& supplied, GO rows);

}  // namespace TraceCap::detail
