// Trilinos in a process that belongs to another program.
#pragma once

#include <Kokkos_Core.hpp>
#include <Teuchos_DefaultMpiComm.hpp>
#include <TraceCap_Types.hpp>

#include "common/LoneStart.hpp"

namespace TraceCap::driver {

/// A duplicate, so that our messages cannot meet the host's.
///
/// Kokkos is started if need be, and never ended. Tpetra would end it at exit, when Belos's static
/// pools are already gone, and at any earlier time the host may still hold a solver.
inline RCP<const Comm> guestOn(MPI_Comm host) {
  if (!Kokkos::is_initialized()) {
    const LoneStart lone;
    Kokkos::initialize();
  }
  MPI_Comm own = MPI_COMM_NULL;
  MPI_Comm_dup(host, &own);
  return Teuchos::rcp(
      new Teuchos::MpiComm<int>(Teuchos::opaqueWrapper(own, Teuchos::details::safeCommFree)));
}

}  // namespace TraceCap::driver
