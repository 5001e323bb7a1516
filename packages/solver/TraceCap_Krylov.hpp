// One pass of the Belos solver that a Stratimikos list selects, on flat Tpetra vectors.
#pragma once

#include <Teuchos_ParameterList.hpp>

#include "solver/TraceCap_ScaledSystem.hpp"

namespace Belos {
template <class Scalar, class Vectors, class Op>
class SolverManager;
}

namespace TraceCap::detail {

class Krylov {
 public:
  struct Goal {
    /// How many passes went before.
    int pass;
    double reduction;
    int iterationLimit;
  };
  struct Pass {
    Vector correction;
    int iterations;
    bool claimsConvergence;
    /// Belos's message, if it gave up with an exception.
    std::string breakdown;
  };
  using Monitor = std::function<void(int iteration, double reduction)>;

  explicit Krylov(Teuchos::ParameterList stratimikos);

  const std::string& name() const { return name_; }
  int iterationLimit() const { return iterationLimit_; }
  double tolerance() const { return tolerance_; }
  void setTolerance(double tolerance);
  /// Whether a solve begins with constrainedCg().
  bool triesCg() const { return allowsCg_ && isGmres(); }
  /// Whether flexibleGmres() takes the place of Belos's, and with how many vectors.
  bool isFlexible() const { return isForFlow_ && isGmres(); }
  int basisLength() const { return settings_.get<int>("Num Blocks"); }
  bool isGmres() const { return name_ == "Block GMRES" || name_ == "Pseudo Block GMRES"; }

  /// Before the solves with one operator. Throws if the method does not suit it.
  void prepareFor(const ScaledSystem& system, bool allowsCg);

  /// CG's first step is then the solution, for half of what GMRES's costs.
  void expectExactInverse() { allowsCg_ = true; }

  /// Solves A e = r from e = 0, until |D (r - A e)| seems to have fallen by the goal's reduction.
  Pass correct(const ScaledSystem& system, const Op& P, const Vector& r, const Goal& goal,
               const Monitor& monitor);

 private:
  using Manager = Belos::SolverManager<double, MultiVector, Operator>;

  Teuchos::ParameterList settingsFor(const Goal& goal, const Map& map) const;
  RCP<Manager> managerFor(const Goal& goal, const MapPtr& map);

  std::string name_;
  Teuchos::ParameterList settings_;
  double tolerance_ = 1e-8;
  int iterationLimit_ = 1000;
  bool allowsCg_ = false;
  bool isForFlow_ = false;
  /// What the rows are multiplied by: D, and for MINRES the signs that make the system symmetric.
  Vector rowFactors_;
  /// GCRODR's, whose recycled space serves all later solves on the same map.
  RCP<Manager> recycler_;
  MapPtr recycledMap_;
};

}  // namespace TraceCap::detail
