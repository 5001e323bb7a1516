// A strategy supplies the inverses of the blocks; the factory combines them in a Structure.
#pragma once

#include "detail/TraceCap_Inverses.hpp"
#include "detail/TraceCap_Reuse.hpp"
#include "detail/TraceCap_TraceSystem.hpp"

namespace TraceCap::detail {

struct BlockInverses {
  Op bulk;
  /// Null with two fields, and in the Factorized structure.
  Op interface;
  /// Approximates the inverse of the positive Schur complement. Null in the Factorized structure.
  Op multiplier;

  /// For the Factorized structure alone: M^-1, C = M^-1 B and C^T, all exact to rounding.
  Op invM;
  Op C;
  Op Ct;
};

/// What a strategy builds with: the user's choices, and the pieces kept from the last build.
class Toolbox {
 public:
  Toolbox(const Settings& settings, const Inverse& bulk, const std::optional<Inverse>& interface,
          KeptPieces& kept)
      : settings_(settings), bulk_(bulk), interface_(interface), kept_(kept) {}

  const Settings& settings() const { return settings_; }

  bool bulkIsMultigrid() const { return bulk_.isMultigrid(); }
  Op invertBulk(const MatrixPtr& matrix, const MultigridHints& hints) const;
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

class Strategy {
 public:
  virtual ~Strategy() = default;
  virtual Traits traits() const = 0;
  virtual BlockInverses inverses(const TraceSystem& system, const Toolbox& tools) const = 0;
};

/// Q-cap = diag(A_U^-1, A^-1, U (beta(Lambda) + Lambda^-1)^-1 U^T).
///
/// The paper has beta = epsilon^2 lambda^-1/2; by default beta is measured. A_U is left untouched.
class QCapStrategy final : public Strategy {
 public:
  Traits traits() const override { return {"Q-cap", {3}, {"Diagonal", "Triangular"}}; }
  BlockInverses inverses(const TraceSystem& system, const Toolbox& tools) const override;
};

/// W-cap = diag(K^-1, A^-1, M^-1 A M^-1), with K = A_U + C^T A C and C = M^-1 B.
class WCapStrategy final : public Strategy {
 public:
  Traits traits() const override { return {"W-cap", {3}, {"Diagonal", "Factorized"}}; }
  BlockInverses inverses(const TraceSystem& system, const Toolbox& tools) const override;
};

/// Fractional = diag(A_U^-1, (sum w H(s))^-1), for a bulk field and a multiplier.
class FractionalStrategy final : public Strategy {
 public:
  Traits traits() const override {
    return {"Fractional", {2}, {"Diagonal", "Triangular"}, "Multigrid", true};
  }
  BlockInverses inverses(const TraceSystem& system, const Toolbox& tools) const override;
};

/// Exact Schur = diag(A_U^-1, A^-1, S^-1), with S = B A_U^-1 B^T + N A^-1 N^T + Z formed densely.
///
/// The preconditioned system has three distinct eigenvalues. Each multiplier costs a bulk solve.
class ExactSchurStrategy final : public Strategy {
 public:
  Traits traits() const override {
    return {"Exact Schur", {2, 3}, {"Diagonal", "Triangular"}, "Direct"};
  }
  BlockInverses inverses(const TraceSystem& system, const Toolbox& tools) const override;
};

}  // namespace TraceCap::detail
