#include <Teko_RequestHandler.hpp>
#include <Thyra_MultiVectorStdOps.hpp>
#include <Thyra_PreconditionerFactoryHelpers.hpp>

#include "support/Distributed.hpp"

namespace TraceCap::test {
namespace {

double pairing(const System& system, const LinearOp& P, unsigned seedOfX, unsigned seedOfY) {
  const auto random = [&](unsigned seed) {
    std::vector<Values> fields;
    for (const Values& b : system.plain.b) {
      fields.push_back(randomValues(b.size(), seed + fields.size()));
    }
    return fields;
  };
  const Thyras image = system.vector(system.plain.b);
  Thyra::apply(*P, Thyra::NOTRANS, *system.vector(random(seedOfY)), image.ptr());
  const std::vector<Values> x = random(seedOfX);
  const std::vector<Values> Py = system.gather(*image);
  double sum = 0;
  for (size_t k = 0; k < x.size(); ++k) {
    sum = std::inner_product(x[k].begin(), x[k].end(), Py[k].begin(), sum);
  }
  return sum;
}

ParameterList typeAlone(const std::string& type) {
  ParameterList list = shipped("wcap");
  entry(list) = ParameterList().set("Type", type);
  return list;
}

/// The line's system with the constraint tested against other functions: rows of `test` combine
/// the free multipliers.
PlainSystem withMultiplierSpace(const Lattice& lattice, const Sparse& test, int count) {
  PlainSystem system = lattice.system();
  for (const int field : {0, 1}) {
    system.blocks[{2, field}] = multiply(test, system.blocks[{2, field}]);
    system.blocks[{field, 2}] = transpose(system.blocks[{2, field}]);
  }
  system.blocks.erase({2, 2});
  system.b[2].assign(count, 0);
  return system;
}

TEST(Strategy, EveryShippedListGivesTheDirectSolution) {
  const std::map<std::string, int> mostIterations{
      {"qcap", 70},      {"wcap", 60},      {"qcap-exact", 55}, {"wcap-exact", 45},
      {"qcap-fast", 25}, {"wcap-fast", 15}, {"schur-exact", 3}};
  for (const double epsilon : {0.03, 1.0, 30.0}) {
    const System system(Lattice{16, epsilon}.system());
    for (const auto& [name, most] : mostIterations) {
      EXPECT_TRUE(solves(system.plain, system.solve(shipped(name)), most))
          << name << ' ' << epsilon;
    }
  }
}

TEST(Strategy, TypeAloneIsSymmetricPositiveDefinite) {
  Lattice lattice{12, 3, 1, 1, 5};
  lattice.fixedDiagonal = -2;
  const System system(lattice.system());
  for (const std::string type : {"Q-cap", "W-cap", "Exact Schur"}) {
    const LinearOp P = system.preconditioner(typeAlone(type));
    EXPECT_NEAR(pairing(system, P, 10, 20) / pairing(system, P, 20, 10), 1, 1e-9) << type;

    Solver solver(typeAlone(type));
    solver.setOperator(system.op());
    const FlatView view = solver.symmetricView();
    Vector everywhere(view.weights->getMap());
    everywhere.putScalar(1);
    // This takes a Cholesky factor of the preconditioner, and throws if there is none.
    EXPECT_LT(
        boundsOf(allEigenvalues(*view.system, *view.preconditioner, everywhere)).conditionNumber(),
        12)
        << type;
  }
}

TEST(Strategy, ExactSchurHasThreeEigenvalues) {
  const System system(Lattice{8, 0.7}.system());
  Solver solver(shipped("schur-exact"));
  solver.setOperator(system.op());
  const FlatView view = solver.symmetricView();
  for (const double lambda : allEigenvalues(*view.system, *view.preconditioner, *view.weights)) {
    EXPECT_NEAR((lambda - 1) * (lambda * lambda - lambda - 1), 0, 1e-10);
  }
}

TEST(Strategy, FactorizedWithADirectBulkSolveIsTheInverse) {
  const System system(Lattice{12, 0.4, 2, 5, 3, 1.5}.system());
  EXPECT_TRUE(solves(system.plain,
                     system.solve(with(shipped("wcap-fast"), "Bulk Inverse Type", "Direct")), 1));
}

TEST(Strategy, AnyNamedInverseServesOnAnyNumberOfRanks) {
  const System system = System::scrambled(Lattice{16, 2}.system(), 1);
  for (const std::string& name : fastLists) {
    ParameterList list = shipped(name);
    library(list)
        .sublist("Stock")
        .set("Type", "MueLu")
        .set("verbosity", "none")
        .set("coarse: max size", 40);
    library(list)
        .sublist("Sweeps")
        .set("Type", "Ifpack2")
        .set("Prec Type", "RELAXATION")
        .sublist("Ifpack2 Settings")
        .set("relaxation: sweeps", 20)
        .set("relaxation: damping factor", 0.8);
    library(list).sublist("Gathered").set("Type", "TraceCap Direct");
    for (const std::string inverse : {"Amesos2", "Stock", "Sweeps", "Gathered"}) {
      const ParameterList named =
          with(with(list, "Bulk Inverse Type", inverse), "Interface Inverse Type", inverse);
      EXPECT_TRUE(solves(system.plain, system.solve(named), 90)) << name << " with " << inverse;
    }
  }
}

TEST(Strategy, EveryMethodAndMassInverseServes) {
  const System system(Lattice{16, 2}.system());
  for (const std::string method : {"Eigenpairs", "Lumped Eigenpairs", "Rational", "Auto"}) {
    EXPECT_TRUE(
        solves(system.plain, system.solve(with(shipped("qcap"), "Fractional Method", method)), 75))
        << method;
  }
  for (const std::string mass : {"Jacobi", "Chebyshev", "Direct"}) {
    EXPECT_TRUE(
        solves(system.plain, system.solve(with(shipped("wcap"), "Mass Inverse Type", mass)), 55))
        << mass;
    EXPECT_TRUE(solves(system.plain,
                       system.solve(with(shipped("wcap-fast"), "Mass Inverse Type", mass)), 15))
        << mass;
  }
  for (const std::string& name : threeFieldLists) {
    EXPECT_TRUE(solves(system.plain, system.solve(with(shipped(name), "Gather Limit", 0)), 75))
        << name;
  }
}

TEST(Strategy, EpsilonIsReadOffTheCouplingUnlessGiven) {
  const System system(Lattice{16, 30}.system());
  const auto probe = [&](const ParameterList& list) {
    return pairing(system, system.preconditioner(list), 1, 1);
  };
  for (const std::string name : {"qcap-exact", "wcap-exact"}) {
    EXPECT_NEAR(probe(with(shipped(name), "Epsilon", 30)) / probe(shipped(name)), 1, 1e-10);
    EXPECT_GT(std::abs(probe(with(shipped(name), "Epsilon", 0.1)) / probe(shipped(name)) - 1),
              1e-6);
  }
}

TEST(Strategy, CalibrationDoesNotDependOnTheRanks) {
  const PlainSystem plain = Lattice{16, 3, 1, 1, 4}.system();
  const System spread(plain);
  const System gathered(plain, {Layout::onRank(plain.size(0), 0), Layout::onRank(plain.size(1), 0),
                                Layout::onRank(plain.size(2), 0)});
  const ParameterList list = with(shipped("qcap-fast"), "Bulk Inverse Type", "Direct");
  EXPECT_NEAR(pairing(spread, spread.preconditioner(list), 1, 1) /
                  pairing(gathered, gathered.preconditioner(list), 1, 1),
              1, 1e-8);
}

TEST(Strategy, TheBandHelpsQCapOnCurvesThatLieCloseTogether) {
  const System system(Lattice{24, 1, 1, 1e3, 1, 0, Lattice::Dirichlet::Symmetric, 1, 40}.system());
  const auto iterations = [&](int layers) {
    Solver solver(with(shipped("qcap-fast"), "Band Layers", layers));
    solver.setOperator(system.op());
    const SolveResult result = system.solve(solver).result;
    EXPECT_TRUE(result.converged);
    return result.iterations;
  };
  EXPECT_LE(iterations(2), 2 * iterations(0) / 3);
}

TEST(Strategy, AnL2ProjectionIsTruncatedOnlyWhereThatIsHarmless) {
  // A lumped mass in B makes M^-1 B decay instead of end.
  for (const double epsilon : {0.1, 1e3}) {
    PlainSystem plain = Lattice{24, epsilon}.system();
    Sparse B;
    for (int i = 1; i < 24; ++i) B[{i, 12 * 25 + i}] = epsilon / 24;
    plain.blocks[{2, 0}] = B;
    plain.blocks[{0, 2}] = transpose(B);
    const System system(plain);
    EXPECT_TRUE(
        solves(plain, system.solve(with(shipped("wcap-fast"), "Bulk Inverse Type", "Direct")), 8))
        << epsilon;
    EXPECT_TRUE(solves(plain, system.solve(shipped("wcap-fast")), 20)) << epsilon;
  }
}

TEST(Strategy, CalibratedWeightsTakeATightRationalTolerance) {
  const System system(Lattice{24, 1, 0.03, 5, 3}.system());
  EXPECT_TRUE(solves(system.plain,
                     system.solve(with(shipped("qcap-fast"), "Rational Tolerance", 1e-4)), 30));
}

TEST(Strategy, TheLastHandlerGivenToEnableIsAsked) {
  struct Counter : Teko::RequestCallback<RCP<MultiVector>> {
    bool handlesRequest(const Teko::RequestMesg& message) override {
      return message.getName() == "Coordinates";
    }
    void preRequest(const Teko::RequestMesg& /*message*/) override {}
    RCP<MultiVector> request(const Teko::RequestMesg& /*message*/) override {
      ++calls;
      return Teuchos::null;
    }
    int calls = 0;
  };
  const auto counter = Teuchos::rcp(new Counter);
  const auto handler = Teuchos::rcp(new Teko::RequestHandler);
  handler->addRequestCallback(counter);

  Stratimikos::DefaultLinearSolverBuilder builder;
  enable(builder);
  enable(builder, requestHandler({}));
  enable(builder, handler);
  enable(builder);
  builder.setParameterList(Teuchos::rcp(new ParameterList(shipped("wcap"))));
  Thyra::prec(*builder.createPreconditioningStrategy(""), System(Lattice{4}.system()).op());
  EXPECT_EQ(counter->calls, 1);
}

TEST(Strategy, EveryTypeListsKeysThatItAccepts) {
  const System system(Lattice{8}.system());
  for (const std::string type : {"Q-cap", "W-cap", "Exact Schur"}) {
    ParameterList list = typeAlone(type);
    const int byDefault = system.solve(list).result.iterations;
    entry(list).setParameters(*validParameters(type));
    library(list).sublist("Multigrid").set("aggregation: drop tol", 0);
    EXPECT_EQ(system.solve(list).result.iterations, byDefault) << type;
  }
  EXPECT_TRUE(validParameters("TraceCap Multigrid")->isParameter("smoother: type"));
  EXPECT_EQ(validParameters("TraceCap Direct")->numParams(), 0);
}

TEST(Strategy, SuppliedDataIsUsedAndChecked) {
  const System system = System::scrambled(Lattice{16, 3}.system(), 2);
  Sparse trace;
  for (int i = 0; i <= 16; ++i) trace[{i, 8 * 17 + i}] = 1;
  std::vector<Values> coordinates(2);
  for (int k = 0; k < 17 * 17; ++k) {
    coordinates[0].push_back(k % 17);
    coordinates[1].push_back(std::floor(k / 17.0));
  }
  ParameterList list = shipped("wcap-fast");
  library(list).sublist("Multigrid").set("aggregation: drop scheme", "distance laplacian");
  SuppliedData data;
  data.trace = asThyra(trace, system.layouts[1], system.layouts[0]);
  // This MueLu list cannot do without coordinates.
  EXPECT_THAT(errorOf([&] { system.solve(list, data); }), testing::HasSubstr("oordinates"));
  data.coordinates = system.layouts[0].distribute(coordinates);
  EXPECT_TRUE(solves(system.plain, system.solve(list, data), 20));

  // Coarse levels that are built on noise help less than those built on the constants.
  const int onConstants = system.solve(list, data).result.iterations;
  data.nullSpace = system.layouts[0].distribute({randomValues(coordinates[0].size(), 1)});
  EXPECT_GT(system.solve(list, data).result.iterations, onConstants + 2);

  trace[{5, 8 * 17 + 5}] = 2;
  data.trace = asThyra(trace, system.layouts[1], system.layouts[0]);
  EXPECT_THAT(errorOf([&] { system.solve(list, data); }),
              testing::HasSubstr("does not satisfy B = epsilon M T"));
}

TEST(Strategy, QCapServesACoarserMultiplierAndWCapSaysItCannot) {
  for (const bool isConstant : {false, true}) {
    // Hat functions, or nearly constants, on pairs of cells.
    const int n = 32;
    const int count = n / 2 - 1;
    Sparse test;
    for (int i = 0; i < count; ++i) {
      test[{i, 2 * i + 2}] = 1;
      test[{i, 2 * i + 1}] = isConstant ? 1 : 0.5;
      if (!isConstant) test[{i, 2 * i + 3}] = 0.5;
    }
    const System system(withMultiplierSpace(Lattice{n, 2}, test, count));
    SuppliedData data;
    EXPECT_THAT(errorOf([&] { system.solve(shipped("qcap-fast"), data); }),
                testing::HasSubstr("Supply \"Interface Stiffness\""));
    data.interfaceStiffness =
        asThyra(intervalStiffness(n / 2), system.layouts[2], system.layouts[2]);
    data.interfaceMass = asThyra(intervalMass(n / 2), system.layouts[2], system.layouts[2]);
    EXPECT_TRUE(solves(system.plain, system.solve(shipped("qcap-fast"), data), 30));
    EXPECT_TRUE(solves(system.plain, system.solve(shipped("qcap"), data), 75));
    EXPECT_THAT(errorOf([&] { system.solve(shipped("wcap"), data); }),
                testing::HasSubstr("use Q-cap"));
  }
}

TEST(Strategy, FractionalTakesASumOfPowersAndAMultiplierBlock) {
  // The EMI cell model: -delta M in the corner, and the norm H(-1/2) + delta H(0).
  const PlainSystem three = Lattice{32}.system();
  const Sparse M = times(-1, three.blocks.at({2, 1}));
  for (const double delta : {0.0, 1e-2, 1e2}) {
    PlainSystem plain = three.reordered({0, 2});
    plain.blocks[{1, 1}] = plus(plain.blocks[{1, 1}], times(-delta, M));
    const System system(plain);
    SuppliedData data;
    data.interfaceStiffness =
        asThyra(three.blocks.at({1, 1}), system.layouts[1], system.layouts[1]);
    data.interfaceMass = asThyra(M, system.layouts[1], system.layouts[1]);
    const ParameterList list =
        with(with(shipped("boundary"), "Norm Exponents", "{-0.5, 0}"), "Norm Weights",
             Teuchos::Array<double>(Teuchos::tuple(0.5, delta)));
    EXPECT_TRUE(solves(plain, system.solve(list, data), 50)) << delta;
    EXPECT_TRUE(solves(plain, system.solve(shipped("boundary-fast"), data), 25)) << delta;
  }
}

}  // namespace
}  // namespace TraceCap::test
