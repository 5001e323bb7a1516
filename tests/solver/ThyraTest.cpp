// Solves through Thyra: plain Belos with the ready lists, and the solver type "TraceCap".
#include <Teuchos_TimeMonitor.hpp>
#include <Teuchos_XMLParameterListCoreHelpers.hpp>
#include <Thyra_LinearOpWithSolveFactoryHelpers.hpp>
#include <Thyra_MultiVectorStdOps.hpp>

#include "support/Distributed.hpp"

namespace TraceCap::test {
namespace {

using testing::HasSubstr;

RCP<Thyra::LinearOpWithSolveFactoryBase<double>> factoryOf(const ParameterList& list) {
  Stratimikos::DefaultLinearSolverBuilder builder;
  enable(builder);
  builder.setParameterList(Teuchos::parameterList(list));
  return builder.createLinearSolveStrategy("");
}

ParameterList ours(const std::string& name) {
  return shipped(name).set("Linear Solver Type", "TraceCap");
}

Thyras zerosFor(const System& system) {
  Thyras x = system.vector(system.plain.b);
  Thyra::assign(x.ptr(), 0.0);
  return x;
}

double plainResidual(const System& system, const Thyras& x) {
  const Thyras r = system.vector(system.plain.b);
  system.op()->apply(Thyra::NOTRANS, *x, r.ptr(), -1, 1);
  return r->col(0)->norm_2();
}

TEST(Thyra, PlainBelosIsRightInSiUnits) {
  PlainSystem plain = Lattice{24, 1, 1e-11, 1e-9}.system();
  for (const int k : {0, 1}) std::fill(plain.b[k].begin(), plain.b[k].end(), 0);
  for (int i = 1; i < 24; ++i) plain.b[2][i] = 1e3 * std::sin(0.3 * i);
  const System system(plain);
  const std::vector<Values> exact = plain.directSolution();
  for (const char* name : {"auto", "embedded", "wcap-fast", "qcap-fast"}) {
    const Thyras b = system.vector(plain.b);
    const Thyras x = zerosFor(system);
    const auto status = Thyra::linearOpWithSolve(*factoryOf(shipped(name)), system.op())
                            ->solve(Thyra::NOTRANS, *b, x.ptr());
    EXPECT_EQ(status.solveStatus, Thyra::SOLVE_STATUS_CONVERGED) << name;
    for (int k = 0; k < 3; ++k) {
      EXPECT_LT(errorOverRange(system.gather(*x)[k], exact[k]), 1e-5) << name << ", field " << k;
    }
  }
}

TEST(Thyra, TheDefaultsAreThoseOfAutoXml) {
  EXPECT_TRUE(Teuchos::haveSameValuesSorted(
      defaultParameters(), *Teuchos::getParametersFromXmlFile(TRACECAP_XML_DIR "/auto.xml"), true));
}

TEST(Thyra, TheSolverTypeBringsTheStoppingRule) {
  Lattice lattice{16, 1, 1, 1e10};
  lattice.boundarySlope = 1;
  const System system = System::scrambled(lattice.system(), 1);
  const auto solver = Thyra::linearOpWithSolve(*factoryOf(ours("wcap-fast")), system.op());
  const Thyras b = system.vector(system.plain.b);
  const Thyras x = zerosFor(system);
  EXPECT_FALSE(solver->solveSupports(Thyra::TRANS));

  Thyra::SolveCriteria<double> criteria;
  criteria.extraParameters = Teuchos::parameterList(ParameterList().set("Maximum Iterations", 1));
  auto status = solver->solve(Thyra::NOTRANS, *b, x.ptr(), Teuchos::constPtr(criteria));
  EXPECT_EQ(status.solveStatus, Thyra::SOLVE_STATUS_UNCONVERGED);
  EXPECT_THAT(status.message, HasSubstr("limit of 1 iterations"));

  status = solver->solve(Thyra::NOTRANS, *b, x.ptr());
  EXPECT_EQ(status.solveStatus, Thyra::SOLVE_STATUS_CONVERGED);
  const std::vector<Values> exact = system.plain.directSolution();
  for (int k = 0; k < 3; ++k) EXPECT_LT(errorOverRange(system.gather(*x)[k], exact[k]), 1e-5);
}

TEST(Thyra, MeasuresAreMetOrUnsupported) {
  Lattice lattice{16, 1, 1e4, 1e6};
  lattice.source = 1e4;
  const System system(lattice.system());
  const auto solver = Thyra::linearOpWithSolve(*factoryOf(ours("wcap-fast")), system.op());
  const Thyras b = system.vector(system.plain.b);
  const Thyras x = zerosFor(system);
  const auto solve = [&](Thyra::ESolveMeasureNormType denominator, double tolerance) {
    const Thyra::SolveCriteria<double> criteria({Thyra::SOLVE_MEASURE_NORM_RESIDUAL, denominator},
                                                tolerance);
    return solver->solve(Thyra::NOTRANS, *b, x.ptr(), Teuchos::constPtr(criteria));
  };

  auto status = solve(Thyra::SOLVE_MEASURE_NORM_RHS, 1e-4);
  const double first = plainResidual(system, x);
  EXPECT_LE(first, 1e-4 * b->col(0)->norm_2());
  EXPECT_NEAR(status.achievedTol, first / b->col(0)->norm_2(), 1e-12);
  status = solve(Thyra::SOLVE_MEASURE_NORM_INIT_RESIDUAL, 1e-3);
  EXPECT_EQ(status.solveStatus, Thyra::SOLVE_STATUS_CONVERGED);
  EXPECT_LE(plainResidual(system, x), 1e-3 * first);
  status = solve(Thyra::SOLVE_MEASURE_ONE, 1e-4);
  EXPECT_EQ(status.solveStatus, Thyra::SOLVE_STATUS_CONVERGED) << status.message;
  EXPECT_LE(plainResidual(system, x), 1e-4);
  status = solve(Thyra::SOLVE_MEASURE_ONE, 1e-20);
  EXPECT_EQ(status.solveStatus, Thyra::SOLVE_STATUS_UNCONVERGED);
  EXPECT_THAT(status.message, HasSubstr("solve criteria"));

  EXPECT_FALSE(solver->solveSupportsSolveMeasureType(
      Thyra::NOTRANS, {Thyra::SOLVE_MEASURE_NORM_RESIDUAL, Thyra::SOLVE_MEASURE_NORM_SOLUTION}));
  EXPECT_THAT(errorOf([&] { solve(Thyra::SOLVE_MEASURE_NORM_SOLUTION, 1e-3); }),
              HasSubstr("not supported"));
}

TEST(Thyra, ReusingAnOperatorKeepsItsPreconditioner) {
  const auto builds = Teuchos::TimeMonitor::getNewCounter("TraceCap::Preconditioner::build");
  const auto factory = factoryOf(ours("wcap-fast"));
  const auto solver = factory->createOp();
  const int before = builds->numCalls();
  for (const double kappa : {1.0, 1.5}) {
    const System system(Lattice{16, 1, kappa}.system());
    Thyra::initializeAndReuseOp<double>(*factory, system.op(), solver.ptr());
    const Thyras x = zerosFor(system);
    solver->solve(Thyra::NOTRANS, *system.vector(system.plain.b), x.ptr());
    EXPECT_LT(errorOverRange(system.gather(*x)[0], system.plain.directSolution()[0]), 1e-5);
  }
  EXPECT_EQ(builds->numCalls() - before, 1);
}

TEST(Thyra, GcrodrRecyclesBetweenSolves) {
  ParameterList list = shipped("qcap");
  list.sublist("Linear Solver Types").sublist("Belos").set("Solver Type", "GCRODR");
  belosSettings(list).set("Num Blocks", 30).set("Num Recycled Blocks", 20);
  const System system(Lattice{24}.system());
  Solver solver(list);
  solver.setOperator(system.op());
  const int first = system.solve(solver).result.iterations;
  const Solution second = system.solve(solver);
  EXPECT_TRUE(solves(system.plain, second, first - 3));
}

}  // namespace
}  // namespace TraceCap::test
