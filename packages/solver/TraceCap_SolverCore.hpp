// What TraceCap::Solver and the Thyra solver of type "TraceCap" share.
#pragma once

#include <Thyra_PreconditionerFactoryBase.hpp>

#include "solver/TraceCap_Patience.hpp"
#include "teko/TraceCap_Preconditioner.hpp"

namespace TraceCap::detail {

class SolverCore {
 public:
  using Factory = Thyra::PreconditionerFactoryBase<double>;

  /// What one solve asks for, in place of the list's settings or beyond them.
  struct Overrides {
    std::optional<double> tolerance{};
    std::optional<int> iterationLimit{};
    /// Per column, a bound on |b - A x|; or none.
    std::vector<double> plainResiduals{};
  };

  /// \param requests  may be null; it gives the fields of a monolithic matrix
  SolverCore(Krylov method, RCP<Teko::RequestHandler> requests)
      : krylov(std::move(method)), requests_(std::move(requests)) {}

  /// Builds the preconditioner of A, or rebuilds the last one. A null factory gives none.
  void setOperator(const LinearOp& A, const RCP<const Factory>& factory);
  /// With a preconditioner that was built elsewhere, perhaps for another operator.
  void setOperator(const LinearOp& A, const LinearOp& P);

  SolveResult solve(const ThyraVectors& b, ThyraVectors& x, const Overrides& overrides);

  const ScaledSystem& system() const;
  const Op& preconditioner() const { return P_; }
  const LinearOp& thyraPreconditioner() const { return thyraP_; }

  Krylov krylov;
  Solver::Monitor monitor = [](int, double) {};
  /// See Solver::setPoll().
  std::function<void()> check;
  bool acceptsImbalance = false;

 private:
  struct Attempt {
    Outcome outcome;
    int iterations;
    Ending ending;
    std::string advice{};
  };

  /// Collects the warnings of `work`, polls in it, and brings its errors to all ranks.
  void onBehalfOfCaller(const Comm& comm, const std::function<void()>& work);
  void adopt(const LinearOp& A, const LinearOp& P, bool isBuiltFromA);
  /// Whether P may be blind to some error, and must be probed.
  bool isInDoubt();
  /// In these, `patience` is null unless a direct solve is in reserve.
  Op watchedPreconditioner(Patience* patience) const;
  Attempt attempt(const Demand& demand, int limit, int iterationsBefore, Patience* patience,
                  const Vector& b, Vector& x);
  Attempt solveColumn(const Demand& demand, int limit, const Vector& b, Vector& x);

  RCP<Teko::RequestHandler> requests_;
  RCP<Thyra::PreconditionerBase<double>> built_;
  LinearOp thyraP_;
  /// Whether that is ours, and made for this very operator.
  bool isBuiltFromA_ = false;
  std::unique_ptr<ScaledSystem> system_;
  Op P_;
  Estimator estimator_;
  /// What the operator and P tell of isInDoubt(), once that is known.
  std::optional<bool> isDoubtful_;
  /// The warnings since the setup began.
  std::vector<std::string> notes_;
};

}  // namespace TraceCap::detail
