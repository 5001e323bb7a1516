// Manufactured solutions: u = s(x) w(t) across an interface at t = c, where w has a kink.
#include <gtest/gtest.h>

#include <Tpetra_Core.hpp>
#include <fstream>

#include "commands/ThyraSystem.hpp"
#include "model/assembly/Assembler.hpp"
#include "model/assembly/CoupledProblem.hpp"

namespace TraceCap::model {
namespace {

/// w = sin(pi t) + a hat of height 1 at c. Its kink makes epsilon p = -s / (c (1 - c)).
struct Manufactured {
  Physics physics() const {
    const std::string t = dimension == 2 ? "y" : "z";
    const std::string s = dimension == 2 ? "sin(pi*x)" : "sin(pi*x)*sin(pi*y)";
    const std::string hat = text("min(", t, "/", c, ",(1-", t, ")/(1-", c, "))");
    Physics data;
    data.epsilon = epsilon;
    data.source = {
        text("pi^2*", s, "*(", dimension, "*sin(pi*", t, ")+", dimension - 1, "*", hat, ")")};
    data.source1 = {text(s, "*(", (dimension - 1) * epsilon, "*pi^2*(sin(pi*", c, ")+1)+1/(", c,
                         "*(1-", c, ")*", epsilon, "))")};
    return data;
  }

  /// Of s(x) w, with w and w' given.
  Point gradient(const Point& x, double w, double slope) const {
    const double sx = std::sin(pi * x[0]);
    const double dx = pi * std::cos(pi * x[0]);
    if (dimension == 2) return {dx * w, sx * slope};
    const double sy = std::sin(pi * x[1]);
    return {dx * sy * w, sx * pi * std::cos(pi * x[1]) * w, sx * sy * slope};
  }

  std::array<double, 2> errors(const Domain& domain, int degree) const {
    const Problem problem = assembleProblem(domain, physics(), {degree, degree});
    const driver::ThyraSystem system(problem.system);
    Solver solver = system.makeSolver(defaultParameters());
    solver.setOperator(system.op());
    std::vector<MultiVector> x;
    EXPECT_TRUE(system.solve(solver, x).converged);

    const FluxBalance balance = problem.fluxes->measure(x[0], x[1], x[2]);
    EXPECT_NEAR(balance.outflow / balance.sources, 1, 1e-6);
    const auto gradU = [&](const Point& at) {
      const double t = at[dimension - 1];
      return gradient(at, std::sin(pi * t) + std::min(t / c, (1 - t) / (1 - c)),
                      pi * std::cos(pi * t) + (t < c ? 1 / c : -1 / (1 - c)));
    };
    const auto gradV = [&](const Point& at) {
      return gradient(at, epsilon * (std::sin(pi * c) + 1), 0);
    };
    return {errorInH1(problem.spaces[0], x[0], gradU), errorInH1(problem.spaces[1], x[1], gradV)};
  }

  int dimension;
  double c = 0.5;
  double epsilon = 2;
};

void expectOrder(const std::array<double, 2>& coarse, const std::array<double, 2>& fine,
                 double order) {
  for (const int field : {0, 1}) {
    EXPECT_NEAR(std::log2(coarse[field] / fine[field]), order, 0.06) << "field " << field;
  }
}

TEST(Convergence, FittedCurveAndSurfaceHaveTheOrderOfTheirDegree) {
  for (const int degree : {1, 2}) {
    for (const auto& [geometry, dimension, cells] :
         {std::tuple("line", 2, 16), std::tuple("plane", 3, 16 / degree)}) {
      const auto errorsAt = [&, name = geometry, d = dimension](int n) {
        return Manufactured{d}.errors(builtInDomain(name, n, degree, Tpetra::getDefaultComm()),
                                      degree);
      };
      expectOrder(errorsAt(cells), errorsAt(2 * cells), degree);
    }
  }
}

TEST(Convergence, AnUnfittedCurveLosesHalfAnOrderAtTheKink) {
  const std::string path =
      testing::TempDir() + "tracecap_line_" + std::to_string(getpid()) + ".csv";
  std::ofstream(path) << "0,0.4,1,0.4\n";
  // On both meshes the line cuts its row of cells at the same height.
  const auto errorsAt = [&](int n) {
    return Manufactured{2, 0.4}.errors(
        networkDomain({path, "", n, {0, 0, 1, 1}}, 1, Tpetra::getDefaultComm()), 1);
  };
  const auto coarse = errorsAt(101);
  const auto fine = errorsAt(401);
  std::remove(path.c_str());
  EXPECT_NEAR(std::log(coarse[0] / fine[0]) / std::log(401.0 / 101), 0.5, 0.1);
  EXPECT_NEAR(std::log(coarse[1] / fine[1]) / std::log(401.0 / 101), 1, 0.1);
}

}  // namespace
}  // namespace TraceCap::model
