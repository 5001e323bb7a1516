// Tpetra's definitions, and every difference between the Trilinos versions we support.
#pragma once

#include <Trilinos_version.h>

#include <Tpetra_CrsMatrix.hpp>
#include <Tpetra_Vector.hpp>

#include "TraceCap_Types.hpp"

// The fault that TraceCap_Klu2Repair.cpp mends is known in builds of 13 alone.
#define TRACECAP_REPAIRS_KLU2 (TRILINOS_MAJOR_VERSION < 14)

namespace TraceCap::detail {

inline LO localSize(const Map& map) {
#if TRILINOS_MAJOR_MINOR_VERSION < 130400
  return static_cast<LO>(map.getNodeNumElements());
#else
  return static_cast<LO>(map.getLocalNumElements());
#endif
}

inline GO globalSize(const Map& map) { return static_cast<GO>(map.getGlobalNumElements()); }

}  // namespace TraceCap::detail
