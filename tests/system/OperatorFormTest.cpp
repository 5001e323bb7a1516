// The forms in which applications hold one and the same system.
#include <Thyra_DefaultAddedLinearOp.hpp>
#include <Thyra_DefaultScaledAdjointLinearOp.hpp>
#include <Thyra_DefaultZeroLinearOp.hpp>
#include <Thyra_LinearOpWithSolveFactoryHelpers.hpp>

#include "support/Distributed.hpp"

namespace TraceCap::test {
namespace {

const Lattice usual{16, 0.7, 1, 1, 2, 0.3};

/// Each list solves the system within two iterations of what it needs for `like`.
void expectAsGoodAs(const System& like, const System& system, const std::vector<std::string>& names,
                    const std::string& order = "") {
  for (const std::string& name : names) {
    const int most = like.solve(shipped(name)).result.iterations + 2;
    EXPECT_TRUE(solves(system.plain, system.solve(with(shipped(name), "Field Order", order)), most))
        << name << ' ' << order;
  }
}

TEST(OperatorForm, FieldsInAnyOrder) {
  const System plain(usual.system());
  const std::vector<std::string> roles{"Bulk", "Interface", "Multiplier"};
  std::vector<int> order{0, 1, 2};
  while (std::next_permutation(order.begin(), order.end())) {
    expectAsGoodAs(plain, System(plain.plain.reordered(order)), threeFieldLists,
                   roles[order[0]] + ", " + roles[order[1]] + ", " + roles[order[2]]);
  }
}

TEST(OperatorForm, EitherSignOfTheConstraint) {
  for (const auto& [row, column] : {std::pair(-1, -1), std::pair(-1, 1), std::pair(1, -1)}) {
    PlainSystem flipped = usual.system();
    for (const int field : {0, 1}) {
      flipped.blocks[{2, field}] = times(row, flipped.blocks[{2, field}]);
      flipped.blocks[{field, 2}] = times(column, flipped.blocks[{field, 2}]);
    }
    for (double& value : flipped.b[2]) value *= row;
    expectAsGoodAs(System(usual.system()), System(flipped), threeFieldLists);
  }
}

TEST(OperatorForm, DirichletRowsOfAnyDiagonalWithTheirColumnsKept) {
  for (const double diagonal : {1.0, -3.0, 1e12}) {
    Lattice lattice = usual;
    lattice.dirichlet = Lattice::Dirichlet::RowsOnly;
    lattice.fixedDiagonal = diagonal;
    const System system(lattice.system());
    for (const std::string& name : threeFieldLists) {
      EXPECT_TRUE(solves(system.plain, system.solve(shipped(name)), 90)) << name;
    }
  }
}

TEST(OperatorForm, PenaltyRowsDoNotHideTheRestOfTheResidual) {
  for (const double penalty : {1e8, 1e16, 1e30}) {
    PlainSystem plain = Lattice{16}.system();
    plain.blocks[{0, 0}][{40, 40}] = penalty;
    plain.b[0][40] = 0.3 * penalty;
    for (const std::string& name : threeFieldLists) {
      EXPECT_TRUE(solves(plain, System(plain).solve(shipped(name)), 70)) << name << ' ' << penalty;
    }
  }
}

TEST(OperatorForm, ATinyDiagonalOfEitherSignLeavesAConstraintAConstraint) {
  for (const double tiny : {1e-30, -1e-30}) {
    PlainSystem plain = Lattice{16}.system();
    for (int i = 1; i < 16; ++i) {
      plain.blocks[{2, 2}][{i, i}] = tiny;
      plain.b[2][i] = 1e-4;
    }
    for (const std::string& name : threeFieldLists) {
      EXPECT_TRUE(solves(plain, System(plain).solve(shipped(name)), 70)) << name << ' ' << tiny;
    }
  }
}

TEST(OperatorForm, ZeroScaledTransposedAndSummedBlocks) {
  const System plain(usual.system());
  System system = plain;
  const auto& layout = system.layouts;
  const auto matrix = [&](double factor, int i, int j) {
    return asThyra(times(factor, system.plain.blocks.at({i, j})), layout[i], layout[j]);
  };
  system.blocks[{0, 1}] =
      Thyra::zero<double>(plain.blocks.at({0, 0})->range(), plain.blocks.at({1, 1})->range());
  system.blocks[{1, 0}] = asThyra({}, layout[1], layout[0]);
  system.blocks[{0, 2}] = Thyra::adjoint(plain.blocks.at({2, 0}));
  system.blocks[{2, 1}] = Thyra::scale(-1.0, matrix(-1, 2, 1));
  system.blocks[{1, 2}] = Thyra::scale(4.0, Thyra::adjoint(matrix(0.25, 2, 1)));
  system.blocks[{0, 0}] = Thyra::add(matrix(0.75, 0, 0), Thyra::scale(0.5, matrix(0.5, 0, 0)));
  expectAsGoodAs(plain, system, threeFieldLists);
}

TEST(OperatorForm, AWholeOperatorScaledAndTransposed) {
  PlainSystem advected = usual.system();
  for (const int field : {0, 1}) {
    for (auto& [at, value] : advected.blocks[{field, field}]) {
      if (at.first == at.second + 1) value *= 0.8;
    }
  }
  PlainSystem mirrored = advected;
  for (const auto& [at, block] : advected.blocks) {
    mirrored.blocks[{at.second, at.first}] = times(0.25, transpose(block));
  }
  for (const std::string& name : fastLists) {
    Solver solver(shipped(name));
    solver.setOperator(Thyra::scale(4.0, Thyra::adjoint(System(mirrored).op())));
    EXPECT_TRUE(solves(advected, System(advected).solve(solver), 30)) << name;
  }
}

TEST(OperatorForm, AnInnerGmresServesWhereRanksOwnNoRows) {
  const PlainSystem plain = usual.system();
  const Layout first = Layout::onRank(plain.size(1), 0);
  const System system(plain, {Layout::even(plain.size(0)), first, first});
  EXPECT_TRUE(solves(
      plain, system.solve(with(shipped("qcap-fast"), "Interface Inverse Type", "Belos")), 40));
}

TEST(OperatorForm, NegativeGlobalIds) {
  const PlainSystem plain = usual.system();
  const System even(plain);
  System system(plain, {even.layouts[0].shifted(-1000), even.layouts[1].shifted(-50),
                        even.layouts[2].shifted(-50)});
  system.blocks[{0, 2}] = Thyra::adjoint(system.blocks.at({2, 0}));
  expectAsGoodAs(even, system, fastLists);
}

TEST(OperatorForm, RanksWithoutInterfaceRowsOrAnyRows) {
  const PlainSystem plain = usual.system();
  const int last = Tpetra::getDefaultComm()->getSize() - 1;
  const Layout first = Layout::onRank(plain.size(1), 0);
  for (const System& system :
       {System(plain, {Layout::even(plain.size(0)), first, first}),
        System(plain, {Layout::even(plain.size(0)), first, Layout::onRank(plain.size(2), last)}),
        System(plain, {Layout::onRank(plain.size(0), 0), first, first})}) {
    for (const std::string& name : threeFieldLists) {
      EXPECT_TRUE(solves(plain, system.solve(shipped(name)), 90)) << name;
    }
  }
}

TEST(OperatorForm, OneFreeInterfaceUnknown) {
  const System system(Lattice{2}.system());
  for (const std::string& name : threeFieldLists) {
    EXPECT_TRUE(solves(system.plain, system.solve(shipped(name)), 4)) << name;
  }
}

TEST(OperatorForm, SubCommunicatorsSolveDifferentSystemsAtOnce) {
  const int colour = Tpetra::getDefaultComm()->getRank() % 2;
  const RCP<const Comm> half = Tpetra::getDefaultComm()->split(colour, 0);
  const PlainSystem plain = Lattice{12 + 4 * colour, 1.0 + colour}.system();
  const System system(plain, {Layout::even(plain.size(0), half), Layout::even(plain.size(1), half),
                              Layout::even(plain.size(2), half)});
  for (const std::string& name : threeFieldLists) {
    EXPECT_TRUE(solves(plain, system.solve(shipped(name)), 70)) << name;
  }
}

TEST(OperatorForm, SeveralRightHandSidesThroughStratimikosAndTheSolver) {
  const System system(usual.system());
  PlainSystem second = system.plain;
  second.b[1] = randomValues(second.size(1), 1);
  const LinearOp A = system.op();
  const Thyras b = Thyra::createMembers(A->range(), 2);
  Thyra::assign(b->col(0).ptr(), *system.vector(system.plain.b)->col(0));
  Thyra::assign(b->col(1).ptr(), *system.vector(second.b)->col(0));

  for (const std::string& name : fastLists) {
    for (const bool throughStratimikos : {true, false}) {
      const Thyras x = Thyra::createMembers(A->domain(), 2);
      Thyra::assign(x.ptr(), 0.0);
      ParameterList list = shipped(name);
      list.sublist("Linear Solver Types")
          .sublist("Belos")
          .sublist("Solver Types")
          .sublist("Block GMRES")
          .set("Convergence Tolerance", 1e-11)
          .set("Block Size", 2);
      SolveResult result;
      if (throughStratimikos) {
        Stratimikos::DefaultLinearSolverBuilder builder;
        enable(builder);
        enable(builder);
        builder.setParameterList(Teuchos::rcp(new ParameterList(list)));
        const auto solver = Thyra::linearOpWithSolve(*builder.createLinearSolveStrategy(""), A);
        result.converged =
            solver->solve(Thyra::NOTRANS, *b, x.ptr()).solveStatus == Thyra::SOLVE_STATUS_CONVERGED;
      } else {
        Solver solver(list);
        solver.setOperator(A);
        result = solver.solve(*b, *x);
      }
      EXPECT_TRUE(solves(system.plain, {result, system.gather(*x, 0)}, 80)) << name;
      EXPECT_TRUE(solves(second, {result, system.gather(*x, 1)}, 80)) << name;
    }
  }
}

TEST(OperatorForm, OneBlockOfALargerTekoPreconditioner) {
  PlainSystem plain = usual.system();
  plain.b.emplace_back(20, 1);
  plain.blocks[{3, 3}] = intervalStiffness(21);
  plain.blocks[{3, 0}] = {{{4, 100}, 5}};
  const System system(plain);
  ParameterList list = shipped("wcap-fast");
  list.sublist("Preconditioner Types")
      .sublist("Teko")
      .set("Inverse Type", "Outer")
      .set("Reorder Type", "[[0 1 2] 3]");
  library(list).sublist("Rest").set("Type", "TraceCap Direct");
  library(list)
      .sublist("Outer")
      .set("Type", "Block Gauss-Seidel")
      .set("Use Upper Triangle", false)
      .set("Inverse Type 1", "Coupled")
      .set("Inverse Type 2", "Rest")
      .set("Inverse Type", "Rest");
  EXPECT_TRUE(solves(plain, system.solve(list), 18));
}

TEST(OperatorForm, MonolithicWithFieldsByVectorByIdsOrBySizes) {
  const PlainSystem fields = usual.system();
  PlainSystem whole{{{{0, 0}, fields.stacked()}}, {{}}};
  for (const Values& b : fields.b) whole.b[0].insert(whole.b[0].end(), b.begin(), b.end());
  const auto solveWith = [&](const Layout& layout, const ParameterList& list,
                             const SuppliedData& data) {
    Solver solver(list, requestHandler(data));
    solver.setTolerance(1e-10);
    solver.setOperator(asThyra(whole.blocks.at({0, 0}), layout, layout));
    const RCP<MultiVector> x = layout.distribute({Values(whole.size(0))});
    const SolveResult result = solver.solve(*Thyra::createMultiVector(layout.distribute(whole.b)),
                                            *Thyra::createMultiVector(x));
    return Solution{result, {layout.gather(*x)}};
  };

  const Layout scrambled = Layout::scrambled(whole.size(0), 3);
  std::vector<std::vector<GO>> ids;
  std::vector<int> fieldOfRow(scrambled.distribute(whole.b)->getLocalLength());
  auto next = scrambled.ids().begin();
  for (int k = 0; k < 3; next += fields.size(k++)) {
    ids.emplace_back(next, next + fields.size(k));
    for (const GO id : ids.back()) {
      if (scrambled.map()->isNodeGlobalElement(id)) {
        fieldOfRow[scrambled.map()->getLocalElement(id)] = k;
      }
    }
  }
  for (const std::string& name : threeFieldLists) {
    for (const FieldSplit& split :
         {FieldSplit(scrambled.map(), fieldOfRow), FieldSplit::fromIds(scrambled.map(), ids)}) {
      SuppliedData data;
      data.fields = Teuchos::rcp(new FieldSplit(split));
      EXPECT_TRUE(solves(whole, solveWith(scrambled, shipped(name), data), 95)) << name;
    }
    const Teuchos::Array<int> sizes =
        Teuchos::tuple(fields.size(0), fields.size(1), fields.size(2));
    EXPECT_TRUE(solves(
        whole,
        solveWith(Layout::even(whole.size(0)), with(shipped(name), "Field Sizes", sizes), {}), 95))
        << name;
  }
  EXPECT_THAT(errorOf([&] { solveWith(scrambled, shipped("wcap"), {}); }),
              testing::HasSubstr("\"Field Sizes\""));
}

}  // namespace
}  // namespace TraceCap::test
