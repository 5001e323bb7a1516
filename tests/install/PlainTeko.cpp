// An application that knows Teko, and neither TraceCap nor MueLu nor Ifpack2.
#include <Stratimikos_DefaultLinearSolverBuilder.hpp>
#include <Teko_StratimikosFactory.hpp>
#include <Thyra_LinearOpWithSolveFactoryHelpers.hpp>

#include "ModelProblem.hpp"

int main(int argc, char** argv) {
  const Tpetra::ScopeGuard trilinos(&argc, &argv);
  const auto A = example::ModelProblem().blocked();
  const auto b = example::filled(A, 1);
  const auto x = example::filled(A, 0);
  Stratimikos::DefaultLinearSolverBuilder builder;
  Teko::addTekoToStratimikosBuilder(builder);
  builder.setParameterList(example::listFrom(argc, argv));
  try {
    const auto solver = Thyra::linearOpWithSolve(*builder.createLinearSolveStrategy(""), A);
    Thyra::solve<double>(*solver, Thyra::NOTRANS, *b, x.ptr());
  } catch (const std::exception&) {
    return 2;
  }
  return example::verify(A, *x, *b);
}
