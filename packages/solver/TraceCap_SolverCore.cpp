#include "solver/TraceCap_SolverCore.hpp"

#include <Thyra_DefaultLinearOpSource.hpp>

#include "core/TraceCap_Collective.hpp"
#include "core/TraceCap_Timer.hpp"
#include "core/compat/TraceCap_ErrorTunnel.hpp"
#include "solver/TraceCap_Advice.hpp"

namespace TraceCap::detail {
namespace {

/// Each figure becomes the worse of the two.
void merge(const Outcome& column, SolveResult& total) {
  total.iterations += column.iterations;
  if (!(column.residual <= total.relativeResidual)) total.relativeResidual = column.residual;
  for (size_t k = 0; k < total.fields.size(); ++k) {
    const SolveResult::Field unknown{HUGE_VAL, HUGE_VAL, false};
    const SolveResult::Field& field = column.fields.empty() ? unknown : column.fields[k];
    if (field.errorEstimate >= total.fields[k].errorEstimate) total.fields[k] = field;
  }
}

/// The hints are not needed, and may be meant for a part of the operator.
SuppliedData fieldsSuppliedBy(const RCP<Teko::RequestHandler>& requests) {
  SuppliedData data;
  data.fields = requestData(requests).fields;
  return data;
}

}  // namespace

void SolverCore::setOperator(const LinearOp& A, const RCP<const Factory>& factory) {
  const ScopedTimer timer("Solver::setOperator");
  system_.reset();
  P_ = Teuchos::null;
  thyraP_ = Teuchos::null;
  if (factory.is_null()) return adopt(A, Teuchos::null, true);

  // A build that fails may leave the old preconditioner half changed.
  auto preconditioner = std::exchange(built_, Teuchos::null);
  if (preconditioner.is_null()) preconditioner = factory->createPrec();
  withPrefix("TraceCap: ", [&] {
    together(*commOf(A), [&] {
      withShortErrors("the preconditioner could not be built. ", [&] {
        factory->initializePrec(Thyra::defaultLinearOpSource(A), preconditioner.get());
      });
    });
  });
  built_ = preconditioner;
  adopt(A, operatorOf(*preconditioner), true);
}

void SolverCore::setOperator(const LinearOp& A, const LinearOp& P) {
  const ScopedTimer timer("Solver::setOperator");
  system_.reset();
  adopt(A, P, false);
}

void SolverCore::adopt(const LinearOp& A, const LinearOp& P, bool isBuiltFromA) {
  const Preconditioner::Content* ours = Preconditioner::behind(P);
  std::unique_ptr<FlatSystem> system;
  withPrefix("TraceCap: ", [&] {
    together(*commOf(A), [&] {
      system = std::make_unique<FlatSystem>(
          ours != nullptr && isBuiltFromA
              ? ours->system
              : std::make_shared<Reading>(A, ours != nullptr
                                                 ? ours->system->description()
                                                 : Description{fieldsSuppliedBy(requests_)}));
    });
  });
  P_ = P.is_null()
           ? system->jacobi()
           : system->flattened(ours != nullptr ? ours->action : system->blocks().actionOf(P));
  if (krylov.name() == "MINRES") system->makeSymmetric("MINRES");
  krylov.allowCg(ours != nullptr && isBuiltFromA && ours->allowsCg);
  thyraP_ = P;
  system_ = std::move(system);
}

FlatSystem& SolverCore::system() const {
  require(system_ != nullptr, "TraceCap::Solver has no operator. Call setOperator() first.");
  return *system_;
}

SolveResult SolverCore::solve(const ThyraVectors& b, ThyraVectors& x, const Krylov& method) const {
  const ScopedTimer timer("Solver::solve");
  const FlatSystem& flat = system();
  const Fields loads = fieldsOf(b);
  const Fields solutions = fieldsOf(x);
  flat.blocks().requireMatching(loads, solutions);

  const Op P = linearOperator(P_->getRangeMap(), [&](const MultiVector& r, MultiVector& z) {
    if (poll) poll();
    P_->apply(r, z);
  });

  SolveResult total;
  total.fields.resize(flat.fieldCount());
  Outcome worst;
  bool areFieldsRight = true;
  together(*flat.scaling().getMap()->getComm(), [&] {
    for (size_t column = 0; column < loads.front().getNumVectors(); ++column) {
      Fields given = columnOf(solutions, column);
      Vector solution = flat.stack(given);
      const Outcome outcome =
          iterate(flat, P, method, monitor, flat.stack(columnOf(loads, column)), solution);
      flat.unstack(solution, given);
      merge(outcome, total);
      areFieldsRight =
          areFieldsRight && (outcome.areFieldsRight || outcome.ending == Ending::Converged);
      if (outcome.ending > worst.ending) worst = outcome;
    }
  });
  total.isAtRoundingLevel = worst.ending == Ending::Rounding;
  total.converged =
      worst.ending == Ending::Converged || (total.isAtRoundingLevel && areFieldsRight);
  if (!total.converged) {
    total.advice = adviceOn(worst, method, flat.blocks(), Preconditioner::behind(thyraP_));
  }
  total.note = noteOn(total.fields);
  return total;
}

}  // namespace TraceCap::detail
