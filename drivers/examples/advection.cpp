// Different physics on the two domains: the bulk is advected, while the curve only diffuses. The
// system is not symmetric, so the list must use GMRES.
#include <TraceCap.hpp>

#include "ModelProblem.hpp"

int main(int argc, char** argv) {
  const Tpetra::ScopeGuard trilinos(&argc, &argv);
  example::ModelProblem problem;
  problem.velocity = 30;
  const auto A = problem.blocked();
  const auto b = example::filled(A, 1);
  const auto x = example::filled(A, 0);

  TraceCap::Solver solver(*example::listFrom(argc, argv));
  solver.setOperator(A);
  const TraceCap::SolveResult result = solver.solve(*b, *x);
  if (!result.converged) std::cerr << result.advice << '\n';

  return result.converged ? example::verify(A, *x, *b) : 1;
}
