// What applications expect of any Teko preconditioner.
#include <Teko_PreconditionerFactory.hpp>
#include <Teko_RequestHandler.hpp>
#include <Thyra_LinearOpWithSolveFactoryHelpers.hpp>
#include <Thyra_MultiVectorStdOps.hpp>
#include <fstream>

#include "support/Distributed.hpp"

namespace TraceCap::test {
namespace {

using testing::HasSubstr;

ParameterList withBulkEntry(const ParameterList& inverse, const std::string& name = "wcap-fast") {
  ParameterList list = shipped(name);
  library(list).sublist("Multigrid") = inverse;
  return list;
}

TEST(Convention, InnerProductsAreRightOnRanksWithoutRows) {
  for (int rank = 0; rank < Tpetra::getDefaultComm()->getSize(); ++rank) {
    const RCP<MultiVector> ones = Layout::onRank(5, rank).distribute({Values(5, 1)});
    MultiVector product(Tpetra::createLocalMap<LO, GO>(1, Tpetra::getDefaultComm()), 1);
    for (const double beta : {0.0, 1.0, -2.0}) {
      product.putScalar(7);
      product.multiply(Teuchos::TRANS, Teuchos::NO_TRANS, 3, *ones, *ones, beta);
      EXPECT_EQ(product.getData(0)[0], 15 + 7 * beta);
    }
  }
}

TEST(Convention, TheNumberOfColumnsMayChange) {
  const System system(Lattice{16}.system());
  const LinearOp A = system.op();
  std::vector<PlainSystem> columns(5, system.plain);
  const Thyras b = Thyra::createMembers(A->range(), 5);
  for (int j = 0; j < 5; ++j) {
    // The smooth first column converges at another step than the random ones.
    for (int k = 0; k < 3; ++k) {
      columns[j].b[k] = j > 0 ? randomValues(system.plain.size(k), 3 * j + k) : system.plain.b[k];
    }
    Thyra::assign(b->col(j).ptr(), *system.vector(columns[j].b)->col(0));
  }
  for (const std::string& name : fastLists) {
    for (const char* method : {"Block GMRES", "Pseudo Block GMRES"}) {
      ParameterList list = shipped(name);
      list.sublist("Linear Solver Types").sublist("Belos").set("Solver Type", method);
      belosSettings(list).set("Block Size", 3).set("Convergence Tolerance", 1e-10);
      Stratimikos::DefaultLinearSolverBuilder builder;
      enable(builder);
      builder.setParameterList(Teuchos::parameterList(list));
      const Thyras x = Thyra::createMembers(A->domain(), 5);
      Thyra::assign(x.ptr(), 0.0);
      SolveResult result;
      result.converged = Thyra::linearOpWithSolve(*builder.createLinearSolveStrategy(""), A)
                             ->solve(Thyra::NOTRANS, *b, x.ptr())
                             .solveStatus == Thyra::SOLVE_STATUS_CONVERGED;
      for (int j = 0; j < 5; ++j) {
        EXPECT_TRUE(solves(columns[j], {result, system.gather(*x, j)}, 0)) << name << method << j;
      }
    }
  }
}

TEST(Convention, OnlyASymmetricPreconditionerClaimsItsTranspose) {
  const auto claims = [](const PlainSystem& plain, const ParameterList& list) {
    return System(plain).preconditioner(list)->opSupported(Thyra::TRANS);
  };
  const PlainSystem plain = Lattice{16}.system();
  PlainSystem advected = plain;
  advected.blocks[{0, 0}][{40, 41}] = -0.9;
  ParameterList oneSided;
  oneSided.set("Type", "TraceCap Multigrid").set("coarse: max size", 40);
  oneSided.set("smoother: pre or post", "pre");
  for (const std::string name : {"qcap", "wcap"}) {
    EXPECT_TRUE(claims(plain, shipped(name)));
    EXPECT_FALSE(claims(advected, shipped(name)));
    EXPECT_FALSE(claims(plain, withBulkEntry(oneSided, name)));
    EXPECT_FALSE(claims(plain, shipped(name + "-fast")));
  }
}

struct Answer : Teko::RequestCallback<RCP<const MultiVector>> {
  bool handlesRequest(const Teko::RequestMesg& message) override {
    return message.getName() == "Coordinates";
  }
  void preRequest(const Teko::RequestMesg& /*message*/) override { prepared = prepare(); }
  RCP<const MultiVector> request(const Teko::RequestMesg& /*message*/) override { return prepared; }

  std::function<RCP<const MultiVector>()> prepare;
  RCP<const MultiVector> prepared;
};

RCP<Teko::RequestHandler> preparing(const std::function<RCP<const MultiVector>()>& coordinates) {
  const auto answer = Teuchos::rcp(new Answer);
  answer->prepare = coordinates;
  auto handler = Teuchos::rcp(new Teko::RequestHandler);
  handler->addRequestCallback(answer);
  return handler;
}

TEST(Convention, CoordinatesComeByPreRequestOrInTheEntry) {
  const System system = System::scrambled(Lattice{16}.system(), 2);
  const RCP<MultiVector> coordinates = system.layouts[0].distribute(Lattice{16}.coordinates());
  for (const char* type : {"MueLu", "TraceCap Multigrid"}) {
    // This list cannot do without coordinates.
    ParameterList inverse;
    inverse.set("Type", type).set("verbosity", "none").set("coarse: max size", 40);
    inverse.set("aggregation: drop scheme", "distance laplacian")
        .set("aggregation: drop tol", 0.01);
    EXPECT_THAT(errorOf([&] { system.solve(withBulkEntry(inverse)); }), HasSubstr("oordinates"));

    Solver solver(withBulkEntry(inverse), preparing([&] { return coordinates; }));
    solver.setTolerance(1e-10);
    solver.setOperator(system.op());
    EXPECT_TRUE(solves(system.plain, system.solve(solver), 20)) << type;
    inverse.set("Coordinates", coordinates);
    EXPECT_TRUE(solves(system.plain, system.solve(withBulkEntry(inverse)), 20)) << type;
  }
}

TEST(Convention, StandaloneMultigridTakesNodalCoordinatesOrRigidModes) {
  const Truss truss{30, 8};
  const Layout nodes = Layout::even(truss.nodes());
  const System system(truss.system(), {nodes.expanded(2)});
  const auto iterations = [&](const SuppliedData& data, int equations) {
    ParameterList list = shipped("bulk-only");
    library(list).sublist("Bulk").set("coarse: max size", 40);
    if (equations > 0) library(list).sublist("Bulk").set("number of equations", equations);
    const Solution solution = system.solve(list, data);
    EXPECT_TRUE(solves(system.plain, solution, 200));
    return solution.result.iterations;
  };
  SuppliedData byCoordinates;
  byCoordinates.coordinates = nodes.distribute(truss.coordinates());
  SuppliedData byModes;
  byModes.nullSpace = system.layouts[0].distribute(truss.rigidBodyModes());
  const int withTranslationsAlone = iterations({}, 2);
  EXPECT_LT(iterations(byCoordinates, 0), 0.7 * withTranslationsAlone);
  EXPECT_LT(iterations(byModes, 2), 0.7 * withTranslationsAlone);
  iterations(byModes, 0);
}

TEST(Convention, AUsersMueLuKeysHoldInlineOrInAFile) {
  const System system(Lattice{24}.system());
  const std::string file = testing::TempDir() + "muelu" + std::to_string(getpid()) + ".xml";
  std::ofstream(file) << R"(<ParameterList name="MueLu">
    <Parameter name="coarse: max size" type="int" value="5000"/></ParameterList>)";
  for (const char* type : {"MueLu", "TraceCap Multigrid"}) {
    const ParameterList plain = ParameterList().set("Type", type).set("verbosity", "none");
    // One level, solved directly, makes the factorized W-cap exact.
    ParameterList inverse = ParameterList(plain).set("coarse: max size", 10);
    EXPECT_TRUE(solves(system.plain,
                       system.solve(withBulkEntry(inverse.set("xml parameter file", file))), 1));
    inverse.set("xml parameter file", "missing.xml");
    EXPECT_THAT(errorOf([&] { system.solve(withBulkEntry(inverse)); }),
                HasSubstr("missing.xml cannot be opened"));

    std::vector<ParameterList> choices(5, ParameterList(plain).set("coarse: max size", 40));
    choices[0].set("smoother: pre type", "RELAXATION").set("smoother: post type", "RELAXATION");
    choices[1].sublist("smoother: params").set("relaxation: type", "Gauss-Seidel");
    choices[2].sublist("level 0").set("smoother: type", "RELAXATION");
    choices[3].set("multigrid algorithm", "pg").set("problem: symmetric", false);
    choices[4].set("problem: type", "Poisson-2D");
    for (const ParameterList& choice : choices) {
      EXPECT_TRUE(solves(system.plain, system.solve(withBulkEntry(choice)), 40)) << choice;
    }
  }
  std::remove(file.c_str());
}

/// An inverse that runs out of memory on the last rank.
struct Starving : Teko::PreconditionerFactory {
  LinearOp buildPreconditionerOperator(LinearOp& op, Teko::PreconditionerState&) const override {
    const auto comm = Tpetra::getDefaultComm();
    if (comm->getRank() == comm->getSize() - 1) throw std::bad_alloc();
    return op;
  }
};

TEST(Convention, AnExceptionOnOneRankReachesAll) {
  const System system(Lattice{8}.system());
  Teko::PreconditionerFactory::addPreconditionerFactory(
      "Starving", Teuchos::rcp(new Teko::AutoClone<Starving>));
  EXPECT_THAT(
      errorOf([&] { system.solve(withBulkEntry(ParameterList().set("Type", "Starving"))); }),
      HasSubstr("out of memory"));

  Solver solver(shipped("wcap-fast"), preparing([]() -> RCP<const MultiVector> {
                  if (Tpetra::getDefaultComm()->getRank() == 0) throw std::logic_error("no mesh");
                  return {};
                }));
  EXPECT_THAT(errorOf([&] { solver.setOperator(system.op()); }), HasSubstr("no mesh"));
}

}  // namespace
}  // namespace TraceCap::test
