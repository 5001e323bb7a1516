// Success means that every field is right.
#include <Teuchos_TimeMonitor.hpp>
#include <numeric>

#include "support/Distributed.hpp"

namespace TraceCap::test {
namespace {

using testing::HasSubstr;

Solution solvedByDefault(const System& system, const ParameterList& list) {
  Solver solver(list);
  solver.setOperator(system.op());
  return system.solve(solver);
}

TEST(Stopping, APollEndsASetupInAnyPhase) {
  struct Stop : std::exception {};
  const System system = System::scrambled(Lattice{40, 1, 1, 1e3}.system(), 0);
  Solver solver(defaultParameters());
  int pollsLeft = 0;
  solver.setPoll([&] {
    if (pollsLeft-- == 0) throw Stop();
  });
  int phases = 0;
  for (bool isBuilt = false; !isBuilt;) {
    pollsLeft = phases;
    try {
      solver.setOperator(system.op());
      isBuilt = true;
    } catch (const Stop&) {
      ++phases;
    }
  }
  EXPECT_GE(phases, 5);
  // No interruption was taken for a failure, and mended by a direct solve.
  EXPECT_THAT(solver.method(), testing::StartsWith("W-cap"));
  pollsLeft = -1;
  EXPECT_TRUE(system.solve(solver).result.converged);
}

TEST(Stopping, NoSuccessHidesAWrongField) {
  int successes = 0;
  int accurateFields = 0;
  for (unsigned seed = 1; seed <= 40; ++seed) {
    const Values r = randomValues(3, seed);
    Lattice lattice{14, 1, 1, std::pow(10, 6 + 6 * r[0]), seed % 4 == 0 ? 0 : seed};
    lattice.boundaryValue = seed % 3 == 0 ? 0 : std::pow(10, 3.5 + 3.5 * r[1]);
    lattice.boundarySlope = 1 + r[2];
    const System system = System::scrambled(lattice.system(), seed);
    const std::vector<Values> exact = system.plain.directSolution();
    for (const std::string& name : threeFieldLists) {
      const auto [result, x] = solvedByDefault(system, shipped(name));
      if (!result.converged) {
        const bool anotherSucceeds = solvedByDefault(system, shipped("wcap-fast")).result.converged;
        EXPECT_THAT(result.advice,
                    testing::ContainsRegex(anotherSucceeds ? "ounding|wcap-fast" : "ounding"))
            << name << ", seed " << seed;
        continue;
      }
      ++successes;
      for (int k = 0; k < 3; ++k) {
        const double estimate = result.fields[k].errorEstimate;
        EXPECT_LE(errorOverRange(x[k], exact[k]), std::max(estimate, 1e-5))
            << name << ", seed " << seed << ", field " << k;
        EXPECT_TRUE(estimate <= 1e-5 || result.fields[k].isLimitedByRounding);
        accurateFields += estimate <= 1e-5 ? 1 : 0;
      }
    }
  }
  // Neither failing nor pleading rounding everywhere would do.
  EXPECT_GE(successes, 100);
  EXPECT_GE(accurateFields, 200);
}

TEST(Stopping, AnOrdinarySolveCostsOneMoreApplication) {
  const auto applications = [] {
    return Teuchos::TimeMonitor::getNewCounter("TraceCap::Preconditioner::apply")->numCalls();
  };
  const System system(Lattice{24}.system());
  for (const std::string& name : fastLists) {
    const int before = applications();
    const SolveResult result = solvedByDefault(system, shipped(name)).result;
    // GMRES itself applies P once more than it iterates.
    EXPECT_LE(applications() - before, result.iterations + 2) << name;
    EXPECT_EQ(result.note, "");
  }
}

TEST(Stopping, AZeroFieldIsNoFailure) {
  Lattice lattice{16, 1, 1, 1e12};
  lattice.boundarySlope = 1;
  lattice.source = 0;
  const System system(lattice.system());
  for (const std::string& name : fastLists) {
    const auto [result, x] = solvedByDefault(system, shipped(name));
    EXPECT_TRUE(result.converged) << result.advice;
    for (int k = 0; k < 17 * 17; ++k) EXPECT_NEAR(x[0][k], k % 17 / 16.0, 1e-10);
    for (const double p : x[2]) EXPECT_NEAR(p, 0, 1e-9);
    EXPECT_THAT(result.note, HasSubstr("field 2 zero beside the others"));
  }
}

TEST(Stopping, RoundingGivesANoteDownToFourDigitsAndThenAFailure) {
  std::string endings;
  Lattice lattice;
  // Larger offsets round the multiplier's whole size away, and it counts as zero.
  for (int step = 0; step < 12; ++step) {
    lattice.boundaryValue = 1e7 * std::pow(3, step);
    const System system(lattice.system());
    const auto [result, x] = solvedByDefault(system, shipped("wcap-fast"));
    const double error = errorOverRange(x[2], system.plain.directSolution()[2]);
    if (!result.converged) {
      endings += 'F';
      EXPECT_THAT(result.advice, HasSubstr("fewer than four right digits. Field 2"));
    } else if (result.fields[2].isLimitedByRounding) {
      endings += 'N';
      EXPECT_THAT(result.note, testing::ContainsRegex("field 2 with [2-4] digits"));
      EXPECT_THAT(result.notes, testing::ElementsAre(result.note));
      EXPECT_LE(error, result.fields[2].errorEstimate);
    } else {
      endings += 'S';
      EXPECT_LE(error, 1e-5);
    }
  }
  EXPECT_THAT(endings, testing::MatchesRegex("S+N+F+"));
}

/// The exact inverse, but for the level of the interface, which it all but ignores.
struct BlindToALevel : Strategy {
  Result build(const TraceCap::System& /*system*/, const ParameterList& /*keys*/,
               Inverses& /*inverses*/) override {
    return {[](const auto& r, auto& x) {
      std::vector<Values> loads;
      for (size_t k = 0; k < r.size(); ++k) {
        loads.push_back(subject->layouts[k].gather(r[k], 0));
      }
      std::vector<Values> e = PlainSystem{subject->plain.blocks, loads}.directSolution();
      const double level = std::accumulate(e[1].begin(), e[1].end(), 0.0) / e[1].size();
      for (double& value : e[1]) value -= (1 - 1e-7) * level;
      for (size_t k = 0; k < x.size(); ++k) x[k].assign(*subject->layouts[k].distribute({e[k]}));
    }};
  }
  static inline const System* subject = nullptr;
};

TEST(Stopping, ABlindPreconditionerHidesNoError) {
  // A stiff chain floats on a weak spring, and the first guess has it at the wrong level.
  Sparse chain = times(1e7, intervalStiffness(9));
  chain[{0, 0}] /= 2;
  chain[{7, 7}] /= 2;
  chain[{0, 0}] += 1;
  Sparse bulk = intervalStiffness(21);
  bulk[{5, 5}] += 1;
  Values source(8, 1e7);
  std::fill_n(source.begin(), 4, -1e7);
  const System system(PlainSystem{
      {{{0, 0}, bulk}, {{0, 1}, {{{5, 0}, -1}}}, {{1, 0}, {{{0, 5}, -1}}}, {{1, 1}, chain}},
      {Values(20, 1), source}});
  const std::vector<Values> exact = system.plain.directSolution();
  std::vector<Values> guess = exact;
  for (double& value : guess[1]) value += 1e-4;

  BlindToALevel::subject = &system;
  addStrategy("Blind", [] { return std::make_unique<BlindToALevel>(); });
  ParameterList list = shipped("embedded");
  entry(list) = ParameterList().set("Type", "Blind");
  Solver solver(list);
  solver.setOperator(system.op());
  const Thyras x = system.vector(guess);
  const SolveResult result = solver.solve(*system.vector(system.plain.b), *x);
  EXPECT_TRUE(result.converged && result.iterations > 0) << result.advice;
  for (int k = 0; k < 2; ++k) EXPECT_LT(errorOverRange(system.gather(*x)[k], exact[k]), 1e-5);
}

TEST(Stopping, AnInnerSolveThatFailsIsNamed) {
  ParameterList list = with(shipped("wcap-fast"), "Bulk Inverse Type", "Inner");
  ParameterList& inner = library(list).sublist("Inner").set("Type", "Belos");
  inner.sublist("Solver Types").sublist("Pseudo Block GMRES").set("Maximum Iterations", 2);
  belosSettings(list).set("Maximum Iterations", 5);
  setMessageSink([](const std::string&) {});
  const SolveResult result = solvedByDefault(System(Lattice{16}.system()), list).result;
  setMessageSink({});
  EXPECT_FALSE(result.converged);
  EXPECT_THAT(result.notes, testing::ElementsAre(HasSubstr("inner Belos solve")));
  EXPECT_THAT(result.advice, HasSubstr("inner Belos solve"));
}

TEST(Stopping, NoIterationLimitTurnsAWrongFieldIntoASuccess) {
  Lattice lattice{16, 1, 1, 1e12};
  lattice.boundarySlope = 1;
  const System system(lattice.system());
  const Values u = system.plain.directSolution()[0];
  int successes = 0;
  for (int limit = 1; limit <= 30; ++limit) {
    ParameterList list = shipped("wcap-fast");
    belosSettings(list).set("Maximum Iterations", limit);
    const auto [result, x] = solvedByDefault(system, list);
    EXPECT_TRUE(!result.converged || errorOverRange(x[0], u) < 1e-5) << limit;
    successes += result.converged ? 1 : 0;
  }
  EXPECT_THAT(successes, testing::AllOf(testing::Gt(0), testing::Lt(28)));
}

TEST(Stopping, AdviceFitsTheSystem) {
  const auto advice = [](const PlainSystem& plain, const std::string& name) {
    ParameterList list = shipped(name);
    belosSettings(list).set("Maximum Iterations", 2);
    return System(plain).solve(list).result.advice;
  };
  const PlainSystem plain = Lattice{16}.system();
  EXPECT_THAT(advice(plain, "qcap"), HasSubstr("wcap-fast.xml"));
  EXPECT_THAT(advice(plain, "wcap-fast"), testing::Not(HasSubstr(".xml")));
  EXPECT_THAT(advice(plain, "wcap-fast"), testing::Not(HasSubstr("may be singular")));

  PlainSystem island = plain;
  island.blocks[{0, 0}] =
      plus(island.blocks[{0, 0}],
           {{{289, 289}, 1}, {{290, 290}, 1}, {{289, 290}, -1}, {{290, 289}, -1}});
  island.b[0].resize(291, 1);
  EXPECT_THAT(errorOf([&] { advice(island, "wcap-fast"); }),
              HasSubstr("no Dirichlet condition holds it"));
}

TEST(Stopping, EveryBelosSolverRunsWithAllItsKeysOrIsRefused) {
  Stratimikos::DefaultLinearSolverBuilder builder;
  builder.setParameterList(Teuchos::parameterList());
  const ParameterList all =
      builder.createLinearSolveStrategy("Belos")->getValidParameters()->sublist("Solver Types");
  const System system(Lattice{16}.system());
  int solved = 0;
  for (auto type = all.begin(); type != all.end(); ++type) {
    const std::string& method = all.name(type);
    const bool needsSymmetry = method == "MINRES" || method.rfind("CG") == method.size() - 2;
    ParameterList list = shipped(needsSymmetry ? "wcap" : "wcap-fast");
    list.sublist("Linear Solver Types").sublist("Belos").set("Solver Type", method);
    ParameterList& keys = belosSettings(list) = all.sublist(method);
    for (const char* key : {"Implicit Residual Scaling", "Explicit Residual Scaling"}) {
      if (keys.isParameter(key)) keys.set(key, "None");
    }
    if (keys.isParameter("Deflation Quorum")) keys.set("Block Size", 4).set("Deflation Quorum", 2);
    const std::string error = errorOf([&] {
      const Solution solution = system.solve(list);
      // CG is not meant for an indefinite system.
      if (needsSymmetry && method != "MINRES" && !solution.result.converged) return;
      EXPECT_TRUE(solves(system.plain, solution, 200)) << method;
      ++solved;
    });
    EXPECT_THAT(error, testing::AnyOf("no error", HasSubstr("The choices are \"Block GMRES\"")));
  }
  EXPECT_GE(solved, 7);
}

}  // namespace
}  // namespace TraceCap::test
