#include "fractional/TraceCap_Calculus.hpp"

namespace TraceCap::detail {

CalculusPtr makeCalculus(const PencilPtr& pencil, const FractionalOptions& options) {
  // Where the two methods cost the same; docs/performance.md has the measurement.
  constexpr GO autoSwitch = 200;
  const bool isSmall = globalSize(*pencil->mass()->getRowMap()) <= autoSwitch;
  if (options.method == FractionalMethod::LumpedEigenpairs) {
    return lumpedEigenpairs(pencil->stiffness(), pencil->mass());
  }
  if (options.method == FractionalMethod::Eigenpairs ||
      (options.method == FractionalMethod::Auto && isSmall)) {
    return eigenpairs(pencil->stiffness(), pencil->mass());
  }
  return rationalCalculus(pencil, options.tolerance);
}

}  // namespace TraceCap::detail
