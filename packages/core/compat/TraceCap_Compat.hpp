// Tpetra's definitions, and every difference between the Trilinos versions we support.
#pragma once

#include <Trilinos_version.h>

#include <Tpetra_CrsMatrix.hpp>
#include <Tpetra_Vector.hpp>

#include "core/TraceCap_Types.hpp"

// The faults that we repair are known in builds of 13 alone.
#define TRACECAP_REPAIRS_TRILINOS (TRILINOS_MAJOR_VERSION < 14)

namespace TraceCap::detail {

constexpr bool deviceIsHost = std::is_same_v<Node::memory_space, Kokkos::HostSpace>;

inline LO localSize(const Map& map) {
#if TRILINOS_MAJOR_MINOR_VERSION < 130400
  return static_cast<LO>(map.getNodeNumElements());
#else
  return static_cast<LO>(map.getLocalNumElements());
#endif
}

inline GO globalSize(const Map& map) { return static_cast<GO>(map.getGlobalNumElements()); }

}  // namespace TraceCap::detail
