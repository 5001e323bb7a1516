// GCC 12's induction-variable pass drops the forward substitution from KLU2's distributed solve, so
// Debian 12's Trilinos returns wrong answers on two or more ranks, in MueLu's coarse solve too.
// This file is compiled with -fno-ivopts. Its symbols replace Amesos2's own wherever TraceCap is
// loaded first; distributedKlu2Works() tells whether they have.
#include "core/compat/TraceCap_Compat.hpp"

#if TRACECAP_REPAIRS_TRILINOS
#include <Amesos2_KLU2_decl.hpp>
#include <Amesos2_KLU2_def.hpp>

template class Amesos2::KLU2<TraceCap::Matrix, TraceCap::MultiVector>;
#endif
