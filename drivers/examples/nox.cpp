// NOX takes a Thyra solver factory. The type "TraceCap" gives it our stopping rule.
#include <TraceCap.hpp>

#include "NonlinearProblem.hpp"

int main(int argc, char** argv) {
  const Tpetra::ScopeGuard trilinos(&argc, &argv);
  const auto A = example::ModelProblem().blocked();
  const auto solution = example::filled(A, 1);
  const auto x = example::filled(A, 0);
  const auto list = example::listFrom(argc, argv);

  list->set("Linear Solver Type", "TraceCap");  // or in the XML file
  Stratimikos::DefaultLinearSolverBuilder builder;
  TraceCap::enable(builder);
  builder.setParameterList(list);
  const auto solvers = builder.createLinearSolveStrategy("");

  const int steps = example::NonlinearProblem::solve(
      Teuchos::rcp(new example::NonlinearProblem(A, *solution, solvers)), *x);
  Thyra::Vp_StV(x.ptr(), -1.0, *solution);
  const double error = Thyra::norm_inf(*x);
  if (Tpetra::getDefaultComm()->getRank() == 0) {
    std::cout << steps << " Newton steps, largest error " << error << '\n';
  }
  return steps > 0 && error < 1e-6 ? 0 : 1;
}
