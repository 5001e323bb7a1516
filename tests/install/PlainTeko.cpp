// An application that knows Teko and NOX, and neither TraceCap nor MueLu nor Ifpack2.
// Usage: FILE.xml [INTERFACE_RANK]. It prints iterations, Newton steps, and both solves' errors.
#include <Stratimikos_DefaultLinearSolverBuilder.hpp>
#include <Teko_StratimikosFactory.hpp>
#include <Thyra_LinearOpWithSolveFactoryHelpers.hpp>

#include "NonlinearProblem.hpp"

int main(int argc, char** argv) {
  const Tpetra::ScopeGuard trilinos(&argc, &argv);
  example::ModelProblem problem;
  if (argc > 2) problem.interfaceRank = std::stoi(argv[2]);
  const auto A = problem.blocked();
  const auto solution = example::filled(A, 1);
  const auto b = example::filled(A, 0);
  Thyra::apply(*A, Thyra::NOTRANS, *solution, b.ptr());
  const auto errorOf = [&](const auto& x) {
    Thyra::Vp_StV(x.ptr(), -1.0, *solution);
    return Thyra::norm_inf(*x);
  };

  Stratimikos::DefaultLinearSolverBuilder builder;
  Teko::addTekoToStratimikosBuilder(builder);
  builder.setParameterList(example::listFrom(argc, argv));
  try {
    const auto solvers = builder.createLinearSolveStrategy("");
    const auto x = example::filled(A, 0);
    const auto status =
        Thyra::solve<double>(*Thyra::linearOpWithSolve(*solvers, A), Thyra::NOTRANS, *b, x.ptr());
    std::ostringstream line;
    line << status.extraParameters->get<int>("Iteration Count") << ' ' << errorOf(x);
    if (status.solveStatus != Thyra::SOLVE_STATUS_CONVERGED) return 1;

    Thyra::put_scalar(0.0, x.ptr());
    line << ' '
         << example::NonlinearProblem::solve(
                Teuchos::rcp(new example::NonlinearProblem(A, *solution, solvers)), *x)
         << ' ' << errorOf(x);
    if (Tpetra::getDefaultComm()->getRank() == 0) std::cout << line.str() << '\n';
  } catch (const std::exception&) {
    return 2;
  }
}
