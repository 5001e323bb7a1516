// A Thyra/Belos application that gains TraceCap with one call. The XML file chooses the method.
#include <Thyra_LinearOpWithSolveFactoryHelpers.hpp>
#include <TraceCap.hpp>

#include "ModelProblem.hpp"

int main(int argc, char** argv) {
  const Tpetra::ScopeGuard trilinos(&argc, &argv);
  const auto A = example::ModelProblem().blocked();
  const auto b = example::filled(A, 1);
  const auto x = example::filled(A, 0);

  Stratimikos::DefaultLinearSolverBuilder builder;
  TraceCap::enable(builder);
  builder.setParameterList(example::listFrom(argc, argv));
  const auto solver = Thyra::linearOpWithSolve(*builder.createLinearSolveStrategy(""), A);
  Thyra::solve<double>(*solver, Thyra::NOTRANS, *b, x.ptr());

  return example::verify(A, *x, *b);
}
