// Every rank checks each message, so these also show that the ranks throw together.
#include <Thyra_DefaultMultipliedLinearOp.hpp>

#include "support/Distributed.hpp"

namespace TraceCap::test {
namespace {

testing::Matcher<std::string> says(const std::string& cause, const std::string& remedy) {
  return testing::AllOf(testing::HasSubstr(cause), testing::HasSubstr(remedy));
}

/// As an application on plain Stratimikos meets it, through Teko's rethrow.
std::string buildError(const PlainSystem& plain, const ParameterList& list) {
  return errorOf([&] { System(plain).preconditioner(list); });
}

TEST(Error, MisspeltKeysAndValuesSuggestTheNearest) {
  const PlainSystem plain = Lattice{4}.system();
  const auto error = [&](const std::string& key, auto value) {
    return buildError(plain, with(shipped("qcap"), key, value));
  };
  EXPECT_THAT(error("Bulk Invers Type", "Direct"),
              says("TraceCap Q-cap", "Did you mean \"Bulk Inverse Type\"?"));
  EXPECT_THAT(error("Weights", "paper"), says("\"Weights\"", "Did you mean \"Paper\"?"));
  EXPECT_THAT(buildError(plain, with(shipped("qcap-fast"), "Structure", "Factorized")),
              says("\"Structure\"", "\"Triangular\""));
  EXPECT_THAT(error("Type", "Qcap"), says("\"Type\"", "Did you mean \"Q-cap\"?"));
  EXPECT_THAT(error("Bulk Inverse Type", "Muelu"),
              says("\"Bulk Inverse Type\"", "Did you mean \"MueLu\"?"));
  EXPECT_THAT(error("Bulk Inverse Type", "Coupled"), says("refers to itself", "\"Multigrid\""));
  EXPECT_THAT(error("Epsilon", "one"), says("\"Epsilon\"", "not a finite number"));
  EXPECT_THAT(error("Rational Tolerance", 2), says("\"Rational Tolerance\"", "between 0 and 1"));
  EXPECT_THAT(error("Field Order", "Bulk, Bulk, Multiplier"),
              says("\"Field Order\"", "Name each block once"));

  ParameterList list = shipped("qcap");
  library(list).sublist("Multigrid").set("Type", "TraceCap Direct");
  EXPECT_THAT(buildError(plain, list), says("takes no keys", "\"coarse: max size\""));
  list.sublist("Preconditioner Types").sublist("Teko").set("Inverse Type", "W-cap");
  EXPECT_THAT(buildError(plain, list), says("is the type \"W-cap\"", "Inverse Factory Library"));
}

TEST(Error, WrongBlockCountsAndSizes) {
  const PlainSystem plain = Lattice{4}.system();
  EXPECT_THAT(buildError(plain.reordered({0, 2}), shipped("wcap")),
              says("2 x 2 blocks", "Fractional"));
  EXPECT_THAT(buildError(plain, shipped("boundary")), says("3 x 3 blocks", "Q-cap"));
  EXPECT_THAT(buildError(plain.reordered({0, 2}), shipped("boundary")),
              says("multiplier's norm", "RequestHandler"));

  System system(plain);
  system.blocks[{2, 0}] = system.blocks[{2, 1}];
  EXPECT_THAT(errorOf([&] { system.preconditioner(shipped("qcap")); }),
              says("block (2,0) is 5 x 5", "25 unknowns"));
  system.blocks[{2, 0}] =
      Thyra::multiply(system.blocks[{2, 1}], asThyra({}, system.layouts[1], system.layouts[0]));
  EXPECT_THAT(errorOf([&] { system.preconditioner(shipped("qcap")); }),
              says("block (2,0)", "Tpetra::CrsMatrix"));
}

TEST(Error, SwappedFields) {
  const PlainSystem plain = Lattice{8}.system();
  std::vector<int> order{0, 1, 2};
  while (std::next_permutation(order.begin(), order.end())) {
    for (const std::string& name : fastLists) {
      EXPECT_THAT(buildError(plain.reordered(order), shipped(name)),
                  says("swapped", "\"Field Order\""));
    }
  }
}

TEST(Error, ValuesThatAreNotFinite) {
  for (const double bad : {std::nan(""), HUGE_VAL}) {
    PlainSystem plain = Lattice{8}.system();
    plain.b[1][4] = bad;
    EXPECT_THAT(errorOf([&] { System(plain).solve(shipped("wcap")); }),
                says("right-hand side", "NaN or infinity"));
    plain.blocks[{0, 0}][{70, 69}] = bad;
    EXPECT_THAT(buildError(plain, shipped("wcap")),
                says("block (0,0) holds NaN or infinity", "id 70"));
  }
}

TEST(Error, SingularOrIndefiniteMass) {
  for (const int cells : {8, 150}) {
    for (const double offDiagonal : {0.5, 0.8}) {
      // The midpoint rule gives the mass matrix (1/2, 1, 1/2), which is singular with free ends.
      PlainSystem plain = Lattice{cells}.system();
      for (auto& [at, value] : plain.blocks[{2, 1}]) {
        const bool isEnd = at.first == 1 || at.first == cells - 1;
        value = at.first != at.second ? -offDiagonal : isEnd ? -0.5 : -1;
      }
      plain.blocks[{1, 2}] = plain.blocks[{2, 1}];
      for (const std::string& name : fastLists) {
        EXPECT_THAT(buildError(plain, shipped(name)),
                    says("mass matrix, read from block (2,1)", "singular or indefinite"));
      }
    }
  }
}

TEST(Error, ABulkWithoutDirichletConditionSuitsOnlyWCap) {
  PlainSystem plain = Lattice{8}.system();
  Sparse& bulk = plain.blocks[{0, 0}];
  bulk.clear();
  for (int i = 0; i < 81; ++i) {
    for (const int j : {i + 1, i + 9}) {
      if (j < 81) bulk = plus(bulk, {{{i, i}, 1}, {{j, j}, 1}, {{i, j}, -1}, {{j, i}, -1}});
    }
  }
  const System system(plain);
  EXPECT_THAT(buildError(plain, shipped("qcap")), says("no Dirichlet condition", "W-cap"));
  EXPECT_TRUE(solves(plain, system.solve(shipped("wcap-fast")), 25));
  EXPECT_EQ(diagnose(system.op()).recommendedXml, "wcap-fast.xml");

  plain.blocks[{1, 1}][{1, 1}] = plain.blocks[{1, 1}][{7, 7}] = 8;
  EXPECT_THAT(buildError(plain, shipped("wcap")), says("only up to a constant", "reaction"));
}

TEST(Error, TheDiagnosisFindsAnIslandInTheBulk) {
  PlainSystem plain = Lattice{8}.system();
  plain.blocks[{0, 0}] =
      plus(plain.blocks[{0, 0}], {{{81, 81}, 1}, {{82, 82}, 1}, {{81, 82}, -1}, {{82, 81}, -1}});
  plain.b[0].resize(83, 1);
  const System system(plain);
  EXPECT_EQ(diagnose(system.op()).freeMotions, 1);
  EXPECT_THAT(buildError(plain, shipped("qcap")), says("a part of the bulk", "Add one"));

  // One Dirichlet row that keeps its column anchors the island, on whichever rank it lies.
  plain.blocks[{0, 0}].erase({82, 81});
  for (unsigned seed = 1; seed <= 6; ++seed) {
    EXPECT_FALSE(diagnose(System::scrambled(plain, seed).op()).bulkFloats) << seed;
  }
  EXPECT_THAT(diagnose(Teuchos::null).problem, says("null", "endBlockFill"));
}

TEST(Error, MinresNeedsSymmetry) {
  PlainSystem plain = Lattice{8}.system();
  EXPECT_THAT(
      errorOf([&] { System(plain).solve(with(shipped("wcap"), "Structure", "Factorized")); }),
      says("MINRES", "GMRES"));
  EXPECT_THAT(buildError(plain, with(shipped("qcap"), "Structure", "Triangular")),
              says("MINRES", "GMRES"));
  plain.blocks[{0, 0}][{40, 41}] = -0.5;
  EXPECT_THAT(errorOf([&] { System(plain).solve(shipped("wcap")); }),
              says("symmetric system", "GMRES"));
}

TEST(Error, AnEmptyRowIsNamed) {
  PlainSystem plain = Lattice{8}.system();
  plain.blocks.erase({2, 2});
  EXPECT_THAT(buildError(plain, shipped("qcap")),
              says("of field 2 is empty", "put 1 on its diagonal"));
}

TEST(Error, AFailedSolveSaysSoAndWhatToTry) {
  const System system(Lattice{16}.system());
  ParameterList list = shipped("qcap");
  list.sublist("Linear Solver Types")
      .sublist("Belos")
      .sublist("Solver Types")
      .sublist("MINRES")
      .set("Maximum Iterations", 4);
  const SolveResult limited = system.solve(list).result;
  EXPECT_FALSE(limited.converged || limited.isAtRoundingLevel);
  EXPECT_THAT(limited.advice, testing::HasSubstr("Maximum Iterations"));

  Solver solver(shipped("wcap-fast"));
  solver.setTolerance(1e-25);
  solver.setOperator(system.op());
  const SolveResult tooStrict = system.solve(solver).result;
  EXPECT_TRUE(tooStrict.converged && tooStrict.isAtRoundingLevel);
  EXPECT_THAT(tooStrict.note, testing::ContainsRegex("field 0 with 1[2-5] digits"));
}

}  // namespace
}  // namespace TraceCap::test
