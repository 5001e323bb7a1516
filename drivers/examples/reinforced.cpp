// A plane solid, here a lattice of springs, with a stiff bar that has no support of its own. A
// multiplier ties the bar's displacement to the solid's.
#include <Thyra_DefaultScaledAdjointLinearOp.hpp>
#include <TraceCap.hpp>

#include "Assembly.hpp"

int main(int argc, char** argv) {
  using namespace example;
  const Tpetra::ScopeGuard trilinos(&argc, &argv);
  constexpr Id n = 40;
  constexpr Id barNodes = 30;
  const auto stretch = [](Id from, Id to, double dx, double dy) {
    return Form{{2 * from, -dx}, {2 * from + 1, -dy}, {2 * to, dx}, {2 * to + 1, dy}};
  };
  Entries solid, bar, onSolid, onBar;
  const auto coordinates = Teuchos::rcp(new Tpetra::MultiVector<double>(mapOf(n * n), 2));
  for (Id node = 0; node < n * n; ++node) {
    const std::array<Id, 2> at{node % n, node / n};
    for (const auto& [dx, dy] : {std::pair(1, 0), {0, 1}, {1, 1}, {-1, 1}}) {
      if (at[0] + dx < 0 || at[0] + dx == n || at[1] + dy == n) continue;
      const Form spring = stretch(node, node + dy * n + dx, dx, dy);
      solid.add(1, spring, spring);
    }
    for (const int k : {0, 1}) {
      if (at[0] == 0) solid.add(2, {{2 * node + k, 1}}, {{2 * node + k, 1}});
      if (!coordinates->getMap()->isNodeGlobalElement(node)) continue;
      coordinates->replaceGlobalValue(node, k, static_cast<double>(at[k]));
    }
  }
  for (Id node = 0; node < barNodes; ++node) {
    const auto s = static_cast<double>(node);
    if (node > 0) {
      bar.add(1e3, stretch(node - 1, node, 0.8, 0.6), stretch(node - 1, node, 0.8, 0.6));
    }
    for (const int k : {0, 1}) {
      onSolid.add(1, {{2 * node + k, 1}}, interpolated(n, 5.3 + 0.8 * s, 9.1 + 0.6 * s, k, 2));
      onBar.add(-1, {{2 * node + k, 1}}, {{2 * node + k, 1}});
    }
  }
  const auto bulk = mapOf(n * n, 2);
  const auto curve = mapOf(barNodes, 2);
  const auto system = Thyra::defaultBlockedLinearOp<double>();
  system->beginBlockFill(3, 3);
  system->setBlock(0, 0, solid.on(bulk, bulk));
  system->setBlock(1, 1, bar.on(curve, curve));
  for (const auto& [field, block] :
       {std::pair(0, onSolid.on(curve, bulk)), {1, onBar.on(curve, curve)}}) {
    system->setBlock(2, field, block);
    system->setBlock(field, 2, Thyra::adjoint(block));
  }
  system->endBlockFill();

  // One row per node. With two unknowns per node, they give multigrid the rigid-body modes.
  TraceCap::SuppliedData data;
  data.coordinates = coordinates;
  TraceCap::Solver solver(*listFrom(argc, argv), TraceCap::requestHandler(data));
  solver.setOperator(system);

  const auto b = filled(system, 1);
  const auto x = filled(system, 0);
  return solver.solve(*b, *x).converged ? verify(system, *x, *b) : 1;
}
