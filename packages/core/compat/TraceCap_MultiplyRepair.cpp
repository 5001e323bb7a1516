// In Trilinos 13, KokkosBlas::gemm returns without applying beta if an operand is empty. A rank
// without rows then adds stale values to C = beta C + alpha A^T B, which is every inner product
// that Belos takes of Thyra vectors. An interface misses most ranks.
//
// This definition replaces Tpetra's wherever TraceCap is loaded first, applies beta, and calls
// Tpetra's. warnIfInnerProductsFail() tells whether it has.
#include "core/compat/TraceCap_Compat.hpp"

#if TRACECAP_REPAIRS_TRILINOS
#include <dlfcn.h>

#include <cstring>

namespace {

using TraceCap::MultiVector;
using Multiply = void (*)(MultiVector*, Teuchos::ETransp, Teuchos::ETransp, const double&,
                          const MultiVector&, const MultiVector&, const double&);

/// The next definition of the same symbol. A pointer to a plain member begins with its address.
template <class Member>
Multiply hiddenBy(Member replacement) {
  void* address = nullptr;
  std::memcpy(&address, &replacement, sizeof address);
  Dl_info symbol{};
  dladdr(address, &symbol);
  return reinterpret_cast<Multiply>(dlsym(RTLD_NEXT, symbol.dli_sname));
}

}  // namespace

template <>
[[gnu::visibility("default")]] void TraceCap::MultiVector::multiply(
    Teuchos::ETransp transA, Teuchos::ETransp transB, const double& alpha, const MultiVector& A,
    const MultiVector& B, const double& beta) {
  static const Multiply original = hiddenBy(&MultiVector::multiply);
  if (transA == Teuchos::NO_TRANS || A.getLocalLength() > 0) {
    return original(this, transA, transB, alpha, A, B, beta);
  }
  // The ranks' results are summed, so only one keeps beta C.
  if (beta != 0 && (!A.isDistributed() || getMap()->getComm()->getRank() == 0)) {
    scale(beta);
  } else {
    putScalar(0);
  }
  original(this, transA, transB, alpha, A, B, 1);
}
#endif
