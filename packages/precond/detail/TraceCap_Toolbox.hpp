#pragma once

#include "detail/TraceCap_Inverses.hpp"
#include "detail/TraceCap_Reuse.hpp"
#include "detail/TraceCap_TraceSystem.hpp"

namespace TraceCap::detail {

/// What a strategy builds with: the user's choices, and the pieces kept from the last build.
class Toolbox {
 public:
  Toolbox(const Settings& settings, const Inverse& bulk, const std::optional<Inverse>& interface,
          KeptPieces& kept)
      : settings_(settings), bulk_(bulk), interface_(interface), kept_(kept) {}

  const Settings& settings() const { return settings_; }

  bool bulkIsMultigrid() const { return bulk_.isMultigrid(); }
  Op invertBulk(const MatrixPtr& matrix, const Hints& hints) const;
  /// The builder outlives the toolbox.
  InverseBuilder interfaceInverter() const;
  Op invertMass(const MatrixPtr& M, double tolerance) const;

  /// U f(Lambda) U^T for the pencil (stiffness, M_Q), with f = choose(pencil).
  using ChooseFunction = std::function<SpectralFunction(const SparsePencil&)>;
  Op fractionalInverse(const TraceSystem& system, const MatrixPtr& stiffness,
                       const ChooseFunction& choose) const;

 private:
  const Settings& settings_;
  const Inverse& bulk_;
  const std::optional<Inverse>& interface_;
  KeptPieces& kept_;
};

}  // namespace TraceCap::detail
