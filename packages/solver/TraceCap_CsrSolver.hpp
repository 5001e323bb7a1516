// Solver for a system of plain arrays. A vector holds this rank's rows of each block in turn.
// All calls are collective.
#pragma once

#include "TraceCap_Csr.hpp"
#include "TraceCap_Diagnosis.hpp"
#include "TraceCap_Solver.hpp"

namespace TraceCap {

class CsrSolver {
 public:
  struct Settings {
    /// A whole Stratimikos list, in which "Reuse" is on by default; null for defaultParameters().
    RCP<const Teuchos::ParameterList> list{};
    std::optional<double> tolerance{};
    /// See Solver::setPoll().
    std::function<void()> poll{};
    /// "Components", where the list does not give them.
    int components = 0;
  };

  CsrSolver(const RCP<const Comm>& comm, Settings settings);
  CsrSolver(const CsrSolver&) = delete;
  CsrSolver& operator=(const CsrSolver&) = delete;
  ~CsrSolver();

  /// Builds the preconditioner, or rebuilds it. If that fails, the last system stays in place.
  void setSystem(const CsrSystem& system);

  /// For its method(), directUnknowns() and localSizes(). Throws if there is no system.
  const Solver& solver() const;

  /// x holds the first guess on entry.
  SolveResult solve(const Columns<const double>& b, const Columns<double>& x);
  /// With a tolerance that holds from now on, and see Solver::acceptImbalance().
  SolveResult solve(const Columns<const double>& b, const Columns<double>& x, double tolerance,
                    bool acceptsImbalance);

  /// x = P r
  void precondition(const Columns<const double>& r, const Columns<double>& x) const;

  static Diagnosis diagnose(const RCP<const Comm>& comm, const CsrSystem& system);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace TraceCap
