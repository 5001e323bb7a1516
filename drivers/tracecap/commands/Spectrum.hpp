#pragma once

#include "commands/ThyraSystem.hpp"

namespace TraceCap::driver {

struct Spectrum {
  SpectralBounds bounds;
  /// Empty if only the extremes were computed.
  std::vector<double> eigenvalues;
};

/// Of the preconditioned system, without its Dirichlet unknowns. All eigenvalues are computed for
/// up to `denseLimit` unknowns.
Spectrum spectrumOf(const model::BlockSystem& system, const Teuchos::ParameterList& list,
                    GO denseLimit = 1200);

}  // namespace TraceCap::driver
