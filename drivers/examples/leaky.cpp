// Three vessels leak into tissue through walls of conductance G. There is no multiplier:
//
//   [ A_U + C^T G C   -C^T G ]
//   [    -G C          A + G ]
#include <Thyra_DefaultAddedLinearOp.hpp>
#include <Thyra_DefaultScaledAdjointLinearOp.hpp>
#include <TraceCap.hpp>

#include "Assembly.hpp"

int main(int argc, char** argv) {
  using namespace example;
  const Tpetra::ScopeGuard trilinos(&argc, &argv);
  const ModelProblem tissue;
  constexpr Id length = 25;
  constexpr double conductance = 1e3;
  Entries flow, wall, intoTissue, intoVessel;
  for (Id node = 0; node < 3 * length + 1; ++node) {
    // Node 0 is the fork, at the centre.
    const Id branch = (node + length - 1) / length;
    const auto step = static_cast<double>(node == 0 ? 0 : (node - 1) % length + 1);
    const double angle = 2.0 * static_cast<double>(branch);
    const Form u =
        interpolated(tissue.n, 31.3 + step * std::cos(angle), 30.6 + step * std::sin(angle));
    const Form v{{node, 1}};
    const Form drop{{node, 1}, {step > 1 ? node - 1 : 0, -1}};
    flow.add(100, drop, drop);
    wall.add(conductance, v, v);
    intoTissue.add(conductance, u, u);
    intoVessel.add(-conductance, v, u);
  }
  const auto bulk = mapOf(tissue.size(0));
  const auto network = mapOf(3 * length + 1);
  const LinearOp A_U =
      dynamic_cast<const Thyra::BlockedLinearOpBase<double>&>(*tissue.blocked()).getBlock(0, 0);
  const LinearOp A = flow.on(network, network);
  const LinearOp G = wall.on(network, network);
  const LinearOp CtGC = intoTissue.on(bulk, bulk);
  const LinearOp minusGC = intoVessel.on(network, bulk);

  // As sums, the diagonal blocks also tell Embedded what they are without the penalty.
  const LinearOp system = Thyra::block2x2<double>(Thyra::add(A_U, CtGC), Thyra::adjoint(minusGC),
                                                  minusGC, Thyra::add(A, G));
  TraceCap::Solver solver(*listFrom(argc, argv));  // embedded.xml or embedded-cg.xml
  solver.setOperator(system);

  const auto b = filled(system, 1);
  const auto x = filled(system, 0);
  return solver.solve(*b, *x).converged ? verify(system, *x, *b) : 1;
}
