#include <malloc.h>

#include <Teuchos_TimeMonitor.hpp>

#include "support/Distributed.hpp"

namespace TraceCap::test {
namespace {

int callsOf(const std::string& phase) {
  return Teuchos::TimeMonitor::getNewCounter("TraceCap::" + phase)->numCalls();
}

TEST(Rebuild, NewValuesAndNewSizesAreAlwaysRight) {
  const std::vector<Lattice> steps{
      {16, 1}, {16, 1.3, 1.5}, {16, 30, 0.5, 3}, {12, 0.2}, {12, 0.2, 1, 1, 7}};
  for (const std::string& name : threeFieldLists) {
    for (const bool reuse : {false, true}) {
      Solver solver(with(shipped(name), "Reuse", reuse));
      solver.setTolerance(1e-10);
      for (const Lattice& step : steps) {
        const System system(step.system());
        solver.setOperator(system.op());
        const int fresh = system.solve(shipped(name)).result.iterations;
        EXPECT_TRUE(solves(system.plain, system.solve(solver), reuse ? 3 * fresh / 2 : fresh + 2))
            << name << ' ' << step.epsilon;
      }
    }
  }
}

TEST(Rebuild, ShortTimeStepsLeaveMultigridNothingToCoarsen) {
  for (const std::string& name : fastLists) {
    for (const bool reuse : {false, true}) {
      Solver solver(with(shipped(name), "Reuse", reuse));
      solver.setTolerance(1e-10);
      for (const double massOverStep : {1.0, 1e4, 1.2e4, 1.0}) {
        PlainSystem plain = Lattice{34}.system();
        for (auto& [at, value] : plain.blocks[{0, 0}]) {
          if (at.first == at.second) value += massOverStep;
        }
        const System system(plain);
        solver.setOperator(system.op());
        EXPECT_TRUE(solves(plain, system.solve(solver), 25)) << name << ' ' << massOverStep;
      }
    }
  }
}

TEST(Rebuild, ReuseKeepsEigenpairsPolesAndTransfers) {
  for (const auto& [name, phase] :
       {std::pair("qcap", "Pencil::eigenpairs"), std::pair("qcap-fast", "Pencil::rational"),
        std::pair("wcap-fast", "Multigrid::setup")}) {
    for (const bool reuse : {false, true}) {
      Solver solver(with(shipped(name), "Reuse", reuse));
      const int before = callsOf(phase);
      for (const double kappa : {1.0, 1.1, 1.2}) {
        solver.setOperator(System(Lattice{16, 1, kappa}.system()).op());
      }
      EXPECT_EQ(callsOf(phase) - before, reuse ? 1 : 3) << name;
    }
  }
}

TEST(Rebuild, ASolverRecoversFromAFailedBuild) {
  Solver solver(shipped("qcap-fast"));
  const System system(Lattice{8}.system());
  solver.setOperator(system.op());
  EXPECT_THROW(solver.setOperator(System(system.plain.reordered({1, 0, 2})).op()), Error);
  EXPECT_THAT(errorOf([&] { system.solve(solver); }), testing::HasSubstr("setOperator"));
  solver.setOperator(system.op());
  EXPECT_TRUE(solves(system.plain, system.solve(solver), 20));
}

TEST(Rebuild, MemoryStaysFlatOver200Rebuilds) {
  const auto bytesInUse = [] {
    return static_cast<double>(mallinfo2().uordblks + mallinfo2().hblkhd);
  };
  const std::array systems{System(Lattice{16, 1, 1}.system()),
                           System(Lattice{16, 1, 1.2}.system())};
  for (const std::string& name : fastLists) {
    for (const bool reuse : {false, true}) {
      Solver solver(with(shipped(name), "Reuse", reuse));
      double early = 0;
      for (int step = 0; step < 200; ++step) {
        solver.setOperator(systems[step % 2].op());
        if (step % 20 == 19) systems[1].solve(solver);
        if (step == 39) early = bytesInUse();
      }
      // One leaked vector of this system per rebuild would exceed this.
      EXPECT_LT(bytesInUse() - early, 160 * 2000) << name << (reuse ? " with reuse" : "");
    }
  }
}

}  // namespace
}  // namespace TraceCap::test
