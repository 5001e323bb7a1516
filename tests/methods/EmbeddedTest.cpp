// What Embedded offers beyond a system folder.
#include <Teuchos_TimeMonitor.hpp>
#include <Thyra_DefaultAddedLinearOp.hpp>
#include <Thyra_DefaultScaledAdjointLinearOp.hpp>

#include "support/Distributed.hpp"

namespace TraceCap::test {
namespace {

/// A stiff curve between two rows of the lattice's nodes, tied to the bulk by a penalty.
struct Penalized {
  Penalized(int n, double gamma, double kappa = 1) {
    const PlainSystem lattice = Lattice{n, 1, kappa}.system();
    Sparse C;
    for (int i = 0; i < n - 1; ++i) {
      C[{i, n / 2 * (n + 1) + i + 1}] = 0.2 + 0.6 * i / n;
      C[{i, (n / 2 + 1) * (n + 1) + i + 1}] = 0.8 - 0.6 * i / n;
    }
    const Sparse G = times(gamma, intervalMass(n));
    own = {lattice.blocks.at({0, 0}), times(100, intervalStiffness(n))};
    penalty = {multiply(transpose(C), multiply(G, C)), G};
    plain = {{{{0, 0}, plus(own[0], penalty[0])},
              {{0, 1}, times(-1, multiply(transpose(C), G))},
              {{1, 0}, times(-1, multiply(G, C))},
              {{1, 1}, plus(own[1], G)}},
             {lattice.b[0], Values(n - 1, 0.1)}};
  }

  std::array<Sparse, 2> own;
  std::array<Sparse, 2> penalty;
  PlainSystem plain;
};

/// Records whether the reading had the uncoupled blocks.
struct Spy : Strategy {
  Result build(const TraceCap::System& system, const ParameterList& /*keys*/,
               Inverses& /*inverses*/) override {
    norms.clear();
    for (int k = 0; k < 2 && !system.field(k).uncoupled.is_null(); ++k) {
      norms.push_back(system.field(k).uncoupled->getFrobeniusNorm());
    }
    return {[](auto& r, auto& x) { x.front().assign(r.front()); }};
  }
  static inline Values norms;
};

TEST(Embedded, UncoupledBlocksComeFromASumOrByRequest) {
  addStrategy("Spy", [] { return std::make_unique<Spy>(); });
  const Penalized problem(24, 1e5);
  const System merged = System::scrambled(problem.plain, 1);
  System summed = merged;
  SuppliedData data;
  Values norms;
  for (const int k : {0, 1}) {
    const Layout& layout = merged.layouts[k];
    const LinearOp own = asThyra(problem.own[k], layout, layout);
    const LinearOp penalty =
        Thyra::scale(4.0, asThyra(times(0.25, problem.penalty[k]), layout, layout));
    summed.blocks[{k, k}] = k == 0 ? Thyra::add(own, penalty) : Thyra::add(penalty, own);
    (k == 0 ? data.uncoupledBulk : data.uncoupledInterface) = own;
    norms.push_back(distribute(problem.own[k], layout, layout)->getFrobeniusNorm());
  }
  ParameterList spy = with(shipped("embedded"), "Type", "Spy");
  entry(spy).remove("Allow CG");
  for (const auto& [system, supplied] :
       {std::pair(summed, SuppliedData()), std::pair(merged, data)}) {
    system.preconditioner(spy, supplied);
    EXPECT_THAT(Spy::norms, testing::Pointwise(testing::DoubleNear(1e-6), norms));
    for (const char* name : {"embedded", "embedded-cg"}) {
      EXPECT_TRUE(solves(problem.plain, system.solve(shipped(name), supplied), 20)) << name;
    }
  }
  merged.preconditioner(spy);
  EXPECT_TRUE(Spy::norms.empty());
}

TEST(Embedded, APenaltyGetsASymmetricPreconditionerInPiecesToo) {
  const System system(Penalized(24, 1e5).plain);
  for (const int limit : {0, 20000}) {
    const ParameterList list = with(shipped("embedded-cg"), "Gather Limit", limit);
    EXPECT_TRUE(system.preconditioner(list)->opSupported(Thyra::TRANS));
    EXPECT_TRUE(solves(system.plain, system.solve(list), 30));
  }
}

TEST(Embedded, DirichletRowsWithTheirColumnsAndRanksWithoutRows) {
  Lattice lattice{16, 0.7, 1, 30, 2, 0.3, Lattice::Dirichlet::RowsOnly, -3};
  const PlainSystem plain = lattice.system();
  const Layout last = Layout::onRank(plain.size(1), Tpetra::getDefaultComm()->getSize() - 1);
  for (const System& system : {System::scrambled(plain, 3),
                               System(plain, {Layout::onRank(plain.size(0), 0), last, last})}) {
    for (const int limit : {0, 20000}) {
      EXPECT_TRUE(
          solves(plain, system.solve(with(shipped("embedded"), "Gather Limit", limit)), 20));
    }
  }
}

TEST(Embedded, ReuseRefreshesOursAndAUsersInverse) {
  for (const char* type : {"TraceCap Multigrid", "Ifpack2"}) {
    ParameterList list = with(shipped("embedded"), "Reuse", true);
    ParameterList& inverse = library(list).sublist("Multigrid") = ParameterList().set("Type", type);
    const bool isOurs = type[0] == 'T';
    if (!isOurs) {
      inverse.set("Prec Type", "RILUK")
          .sublist("Ifpack2 Settings")
          .set("fact: iluk level-of-fill", 3);
    }
    Solver solver(list);
    solver.setTolerance(1e-10);
    const auto refreshes = Teuchos::TimeMonitor::getNewCounter("TraceCap::Multigrid::refresh");
    const int before = refreshes->numCalls();
    for (const double kappa : {1.0, 1.2, 1.4}) {
      const System system(Penalized(34, 10, kappa).plain);
      solver.setOperator(system.op());
      EXPECT_TRUE(solves(system.plain, system.solve(solver), isOurs ? 15 : 60)) << type;
    }
    EXPECT_EQ(refreshes->numCalls() - before, isOurs ? 2 : 0);
  }
}

TEST(Embedded, WarningsGoToTheSink) {
  PlainSystem plain = Lattice{8}.system();
  for (int i = 1; i < 8; ++i) plain.blocks[{2, 2}][{i, i}] = -10;
  std::vector<std::string> messages;
  setMessageSink([&](const std::string& message) { messages.push_back(message); });
  System(plain).preconditioner(shipped("wcap-fast"));
  setMessageSink({});
  EXPECT_THAT(messages, testing::Each(testing::HasSubstr("\"Embedded\"")));
  EXPECT_EQ(messages.size(), Tpetra::getDefaultComm()->getRank() == 0 ? 1 : 0);
}

}  // namespace
}  // namespace TraceCap::test
