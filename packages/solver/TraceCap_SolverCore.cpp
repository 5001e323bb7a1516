#include "solver/TraceCap_SolverCore.hpp"

#include <Thyra_DefaultLinearOpSource.hpp>

#include "core/TraceCap_Collective.hpp"
#include "core/TraceCap_Poll.hpp"
#include "core/TraceCap_Timer.hpp"
#include "core/compat/TraceCap_ErrorTunnel.hpp"
#include "solver/TraceCap_Advice.hpp"
#include "solver/TraceCap_Probe.hpp"

namespace TraceCap::detail {
namespace {

/// Each figure becomes the worse of the two.
void merge(const Outcome& column, SolveResult& total) {
  if (!(column.residual <= total.relativeResidual)) total.relativeResidual = column.residual;
  const std::vector<SolveResult::Field> fields =
      column.verdict ? column.verdict->report()
                     : std::vector<SolveResult::Field>(total.fields.size(), {HUGE_VAL, HUGE_VAL});
  for (size_t k = 0; k < fields.size(); ++k) {
    if (fields[k].errorEstimate >= total.fields[k].errorEstimate) total.fields[k] = fields[k];
  }
  const std::string note = column.failure == Failure::None ? column.verdict->note() : "";
  if (note.empty() || std::count(total.notes.begin(), total.notes.end(), note) > 0) return;
  total.note += (total.note.empty() ? "" : " ") + note;
  total.notes.push_back(note);
}

/// The hints are not needed, and may be meant for a part of the operator.
SuppliedData fieldsSuppliedBy(const RCP<Teko::RequestHandler>& requests) {
  SuppliedData data;
  data.fields = requestData(requests).fields;
  return data;
}

}  // namespace

void SolverCore::onBehalfOfCaller(const Comm& comm, const std::function<void()>& work) {
  collectively(comm, mayCommunicate,
               [&] { recordingNotes(notes_, [&] { whilePolling(check, work); }); });
}

void SolverCore::setOperator(const LinearOp& A, const RCP<const Factory>& factory) {
  const ScopedTimer timer("Solver::setOperator");
  system_.reset();
  P_ = Teuchos::null;
  thyraP_ = Teuchos::null;
  notes_.clear();
  if (factory.is_null()) return adopt(A, Teuchos::null, true);

  // A build that fails may leave the old preconditioner half changed.
  auto preconditioner = std::exchange(built_, Teuchos::null);
  if (preconditioner.is_null()) preconditioner = factory->createPrec();
  withPrefix("TraceCap: ", [&] {
    onBehalfOfCaller(*commOf(A), [&] {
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
  if (P != thyraP_) notes_.clear();
  adopt(A, P, false);
}

void SolverCore::adopt(const LinearOp& A, const LinearOp& P, bool isBuiltFromA) {
  const Preconditioner::Content* ours = Preconditioner::behind(P);
  isBuiltFromA_ = ours != nullptr && isBuiltFromA;
  std::unique_ptr<ScaledSystem> system;
  withPrefix("TraceCap: ", [&] {
    collectively(*commOf(A), mayCommunicate, [&] {
      system = std::make_unique<ScaledSystem>(
          isBuiltFromA_ ? ours->system
                        : std::make_shared<Reading>(
                              A, ours != nullptr ? ours->system->description()
                                                 : Description{fieldsSuppliedBy(requests_)}));
    });
  });
  P_ = P.is_null()     ? system->jacobi()
       : isBuiltFromA_ ? ours->op
                       : system->reading().onStackedVectors(P);
  krylov.prepareFor(*system, isBuiltFromA_ && ours->allowsCg);
  estimator_ = {};
  isDoubtful_ = isBuiltFromA_ ? std::optional<bool>() : true;
  thyraP_ = P;
  system_ = std::move(system);
}

bool SolverCore::isInDoubt() {
  if (!isDoubtful_) isDoubtful_ = mayHideErrors(system_->anatomy());
  const Preconditioner::Content* ours = Preconditioner::behind(thyraP_);
  return *isDoubtful_ || !notes_.empty() || (ours != nullptr && ours->hasFallenBack());
}

const ScaledSystem& SolverCore::system() const {
  require(system_ != nullptr, "TraceCap::Solver has no operator. Call setOperator() first.");
  return *system_;
}

Op SolverCore::watchedPreconditioner(Patience* patience) const {
  return linearOperator(P_->getRangeMap(), [this, patience](const MultiVector& r, MultiVector& z) {
    poll();
    if (patience != nullptr) patience->beforeStep();
    P_->apply(r, z);
    for (size_t j = 0; j < z.getNumVectors(); ++j) {
      system_->anatomy().kernel.removeFrom(*z.getVectorNonConst(j));
    }
  });
}

SolverCore::Attempt SolverCore::attempt(const Demand& demand, int limit, int iterationsBefore,
                                        Patience* patience, const Vector& b, Vector& x) {
  const Preconditioner::Content* ours = Preconditioner::behind(thyraP_);
  if (isBuiltFromA_ && ours->hasFallenBack()) krylov.expectExactInverse();
  estimator_.hasDependentConstraints = std::count(notes_.begin(), notes_.end(), rankDeficiency) > 0;
  Iteration iteration(*system_, watchedPreconditioner(patience), krylov, limit);
  const auto listen = [&](int step, double residual) {
    if (patience != nullptr) patience->hear(step, residual);
    monitor(iterationsBefore + step, residual);
  };
  Attempt result{solveUntilRight(
                     iteration, estimator_, demand, [&] { return isInDoubt(); }, listen, b, x),
                 iterationsBefore + iteration.count(), iteration.ending()};
  if (result.outcome.failure != Failure::None) {
    result.advice = adviceOn(result.outcome, iteration, krylov, ours);
  }
  return result;
}

SolverCore::Attempt SolverCore::solveColumn(const Demand& demand, int limit, const Vector& b,
                                            Vector& x) {
  const Preconditioner::Content* ours = Preconditioner::behind(thyraP_);
  if (!isBuiltFromA_ || !ours->fallback || ours->hasFallenBack()) {
    return attempt(demand, limit, 0, nullptr, b, x);
  }
  ours->fallback->tryAgain();
  Patience patience(*ours->fallback, ours->method.type, ours->directUnknowns, demand.tolerance);
  try {
    Attempt first = attempt(demand, limit, 0, &patience, b, x);
    patience.afterEnd(first.outcome.failure, first.ending == Ending::IterationLimit ? limit : 0);
    return first;
  } catch (const Patience::HasFallenBack&) {
    // A failed iteration may have left anything in x.
    x.putScalar(0);
    estimator_ = {};
    return attempt(demand, limit, patience.iterations(), nullptr, b, x);
  }
}

SolveResult SolverCore::solve(const ThyraVectors& b, ThyraVectors& x, const Overrides& overrides) {
  const ScopedTimer timer("Solver::solve");
  const ScaledSystem& scaled = system();
  const Fields loads = fieldsOf(b);
  const Fields solutions = fieldsOf(x);
  scaled.reading().requireMatching(loads, solutions);

  const Kernel& kernel = scaled.anatomy().kernel;
  SolveResult total;
  total.fields.resize(scaled.fieldCount());
  total.converged = true;
  if (kernel.dimension() > 0) {
    total.note =
        text("The system is singular: ", kernel.description(), ". The solution has no part along ",
             kernel.dimension() > 1 ? "them." : "it.");
    total.notes = {total.note};
  }
  onBehalfOfCaller(scaled.anatomy().comm(), [&] {
    for (size_t column = 0; column < loads.front().getNumVectors(); ++column) {
      Demand demand{overrides.tolerance.value_or(krylov.tolerance()), HUGE_VAL, acceptsImbalance};
      if (!overrides.plainResiduals.empty()) {
        demand.plainResidual = overrides.plainResiduals[column];
      }
      Fields given = columnOf(solutions, column);
      Vector load = unsetVector(scaled.scaling().getMap());
      Vector solution = unsetVector(load.getMap());
      scaled.reading().stack(columnOf(loads, column), load);
      scaled.reading().stack(given, solution);
      const auto [outcome, iterations, ending, advice] = solveColumn(
          demand, overrides.iterationLimit.value_or(krylov.iterationLimit()), load, solution);
      scaled.reading().unstack(solution, given);

      merge(outcome, total);
      total.iterations += iterations;
      total.isAtRoundingLevel = total.isAtRoundingLevel || (outcome.residual > demand.tolerance &&
                                                            outcome.verdict.has_value());
      if (outcome.failure != Failure::None && std::exchange(total.converged, false)) {
        total.advice = advice;
      }
    }
  });

  if (const auto* ours = Preconditioner::behind(thyraP_); isBuiltFromA_ && ours->fallback) {
    if (ours->hasFallenBack()) {
      total.notes.push_back("The whole system is solved directly, because " +
                            ours->fallback->reason() + '.');
    } else if (!total.converged) {
      total.advice += ours->fallback->apology();
    }
  }
  total.notes.insert(total.notes.begin(), notes_.begin(), notes_.end());
  for (size_t k = 0; k < notes_.size() && !total.converged; ++k) {
    total.advice += "\nSee also this " + notes_[k];
  }
  return total;
}

}  // namespace TraceCap::detail
