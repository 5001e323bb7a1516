// Between PETSc's error codes and handles, and exceptions and destructors.
#pragma once

#include <petscmat.h>

#include <exception>
#include <memory>

namespace TraceCap::petsc {

/// PETSc has reported it already.
struct Failure {
  PetscErrorCode code;
};

inline void call(PetscErrorCode code) {
  if (code != 0) throw Failure{code};
}

template <class Handle>
PetscObject objectOf(Handle handle) {
  return static_cast<PetscObject>(static_cast<void*>(handle));
}

template <class Handle>
MPI_Comm commOf(Handle handle) {
  return PetscObjectComm(objectOf(handle));
}

template <class Handle>
bool hasType(Handle handle, const char* type) {
  PetscBool matches = PETSC_FALSE;
  call(PetscObjectBaseTypeCompare(objectOf(handle), type, &matches));
  return matches == PETSC_TRUE;
}

template <class Handle>
using Owned = std::shared_ptr<std::remove_pointer_t<Handle>>;

/// Takes over a reference.
template <class Handle>
Owned<Handle> adopted(Handle handle) {
  return {handle, [](Handle own) { static_cast<void>(PetscObjectDereference(objectOf(own))); }};
}

/// Adds one.
template <class Handle>
Owned<Handle> shared(Handle handle) {
  call(PetscObjectReference(objectOf(handle)));
  return adopted(handle);
}

/// Runs `work` for PETSc, which no exception may reach.
template <class Work>
PetscErrorCode asPetscCall(MPI_Comm comm, const char* name, Work work) noexcept {
  try {
    work();
    return {};
  } catch (const Failure& failure) {
    return PetscError(PETSC_COMM_SELF, __LINE__, name, __FILE__, failure.code, PETSC_ERROR_REPEAT,
                      " ");
  } catch (const std::exception& error) {
    return PetscError(comm, __LINE__, name, __FILE__, PETSC_ERR_LIB, PETSC_ERROR_INITIAL, "%s",
                      error.what());
  }
}

}  // namespace TraceCap::petsc
