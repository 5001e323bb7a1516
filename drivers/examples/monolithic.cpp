// An application with one matrix for all fields says which rows belong to which.
#include <TraceCap.hpp>

#include "ModelProblem.hpp"

int main(int argc, char** argv) {
  const Tpetra::ScopeGuard trilinos(&argc, &argv);
  const example::ModelProblem problem;
  const auto A = problem.monolithic();
  const auto b = example::filled(A, 1);
  const auto x = example::filled(A, 0);
  const auto map = Thyra::TpetraOperatorVectorExtraction<double>::getTpetraVector(x)->getMap();

  TraceCap::SuppliedData data;
  data.fields = Teuchos::rcp(new TraceCap::FieldSplit(
      TraceCap::FieldSplit::fromSizes(map, {problem.size(0), problem.size(1), problem.size(2)})));
  TraceCap::Solver solver(*example::listFrom(argc, argv), TraceCap::requestHandler(data));
  solver.setOperator(A);
  const TraceCap::SolveResult result = solver.solve(*b, *x);

  return result.converged ? example::verify(A, *x, *b) : 1;
}
