// Solves a blocked or monolithic system A x = b to a true residual that does not depend on units:
//
//   |D (b - A x)| <= tolerance |D b|,
//   D_i = (sum_j a_ij^2 / a_jj)^-1/2 in the multipliers' rows, and a_ii^-1/2 in the others, once
//   the rows are weighted so that the system is about symmetric.
//
// It then goes on until each field is right: its estimated error is within 1000 times the tolerance
// of its range. Where rounding forbids that, four right digits of its size will do, or that it is
// zero beside the other fields, and a note says so. Anything less is a failure.
//
// Belos does the iterations, on flat Tpetra vectors. Dirichlet rows are solved first, and left out
// of |D b| if that makes it smaller. All calls are collective.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "TraceCap_Requests.hpp"

namespace TraceCap {

struct SolveResult {
  struct Field {
    /// The largest error in the field, over its range; infinite if the residual stayed large. It is
    /// near 1 or above for a field that is constant, whose range is all error.
    double errorEstimate = 0;
    double absoluteError = 0;
    /// Whether rounding stopped the field short of its target.
    bool isLimitedByRounding = false;
  };

  /// Whether every field is right.
  bool converged = false;
  /// Summed over restarts and right-hand sides.
  int iterations = 0;
  /// The largest of the right-hand sides'.
  double relativeResidual = 0;
  /// Whether the tolerance was missed only because no vector of doubles is sure to meet it.
  bool isAtRoundingLevel = false;
  /// Why the solve failed and what to try; empty if it converged.
  std::string advice;
  /// In the operator's order; of several right-hand sides, the worst.
  std::vector<Field> fields{};
  /// Which fields rounding stopped and how many digits they have, and what a singular system
  /// leaves free; usually empty.
  std::string note{};
  /// That note, a turn to a direct solve, and the warnings of the setup and of this solve.
  std::vector<std::string> notes{};
};

/// The system with its fields stacked in one vector on each rank, for analysis.
struct FlatView {
  RCP<const Operator> system;
  RCP<const Operator> preconditioner;
  /// D, but zero in Dirichlet rows.
  RCP<const Vector> weights;
};

/// The Stratimikos list of xml/auto.xml: GMRES, with the "Type" "Auto".
Teuchos::ParameterList defaultParameters();

class Solver {
 public:
  using Monitor = std::function<void(int iteration, double relativeResidual)>;

  /// \param stratimikos  a whole Stratimikos list that selects Belos, such as those in xml/
  explicit Solver(const Teuchos::ParameterList& stratimikos,
                  const RCP<Teko::RequestHandler>& requests = Teuchos::null);
  Solver(Solver&& other) noexcept;
  Solver& operator=(Solver&& other) noexcept;
  ~Solver();

  /// Overrides the list's "Convergence Tolerance".
  void setTolerance(double tolerance);

  /// A load on what a singular system leaves free is then taken off, whatever its size. The
  /// residual of a Newton step may be little else, once it is down to rounding.
  void acceptImbalance(bool accepts);

  /// Hears of every true residual, and with GMRES of every iteration's estimate.
  void setMonitor(Monitor monitor);

  /// Called between the phases of a setup, and before each application of the preconditioner. What
  /// it throws, on all ranks, ends the call.
  void setPoll(std::function<void()> poll);

  /// Builds the preconditioner from the blocks as given. Call it again whenever they change.
  void setOperator(const LinearOp& A);

  /// x holds the first guess on entry.
  SolveResult solve(const Thyra::MultiVectorBase<double>& b, Thyra::MultiVectorBase<double>& x);

  /// What was chosen and why, such as "Embedded, because the bulk is vector-valued". Under "Auto",
  /// a solve may change that to "Direct".
  std::string method() const;
  /// How many unknowns it factored, apart from those of multigrid's coarsest level.
  GO directUnknowns() const;
  /// This rank's number of rows in each field of the operator.
  std::vector<LO> localSizes() const;

  /// The one that setOperator() built; null if the list names none.
  LinearOp preconditioner() const;

  /// Negates the constraint rows if that makes the system symmetric. Throws unless it and the
  /// preconditioner's structure then are.
  FlatView symmetricView();

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace TraceCap
