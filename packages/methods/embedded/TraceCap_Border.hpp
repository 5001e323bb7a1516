// A dense row, such as one that fixes a mean, would put all that it touches into the band. So the
// few such rows and their columns stay out, and return through their Schur complement:
//
//   [A  c] [x]   [r]        w = P c,   y = (d^T w - e)^-1 (d^T P r - s),   x = P r - w y.
//   [d' e] [y] = [s],
#pragma once

#include "sparse/TraceCap_Operators.hpp"
#include "system/TraceCap_Anatomy.hpp"

namespace TraceCap::detail {

/// It keeps two vectors per dense row.
/// \param P  an inverse of A, which ignores the dense rows and leaves them zero
Op withDenseRows(const Anatomy& anatomy, const Op& P);

}  // namespace TraceCap::detail
