// The matrices change with the time step. "Reuse" keeps the costly parts of the preconditioner.
// Usage: time_loop FILE.xml [NODES]; it times the loop without reuse and with it.
#include <Teuchos_Time.hpp>
#include <TraceCap.hpp>

#include "ModelProblem.hpp"

int main(int argc, char** argv) {
  const Tpetra::ScopeGuard trilinos(&argc, &argv);
  example::ModelProblem problem;
  if (argc > 2) problem.n = std::stoi(argv[2]);
  const auto list = example::listFrom(argc, argv);
  auto& teko = list->sublist("Preconditioner Types").sublist("Teko");

  for (const bool reuse : {false, true}) {
    Teuchos::Time setup("setup");
    int iterations = 0;

    teko.sublist("Inverse Factory Library").sublist("Coupled").set("Reuse", reuse);
    TraceCap::Solver solver(*list);
    for (int step = 0; step < 10; ++step) {
      problem.reaction = 1 / (0.01 * std::pow(1.1, step));
      const auto A = problem.blocked();
      const auto x = example::filled(A, 0);
      setup.start();
      solver.setOperator(A);
      setup.stop();
      const TraceCap::SolveResult result = solver.solve(*example::filled(A, 1), *x);
      if (!result.converged) return 1;
      iterations += result.iterations;
    }

    if (Tpetra::getDefaultComm()->getRank() != 0) continue;
    std::cout << (reuse ? "with" : "without") << " reuse: setup " << setup.totalElapsedTime()
              << " s, " << iterations << " iterations\n";
  }
}
