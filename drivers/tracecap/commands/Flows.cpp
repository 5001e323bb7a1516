#include "commands/Flows.hpp"

#include "core/TraceCap_Collective.hpp"
#include "sparse/TraceCap_Operators.hpp"

namespace TraceCap::driver {
namespace {

/// What the bulk's residual does to the flow between two Dirichlet values, which the balance cannot
/// show. The adjoint solution for that flow is u itself, scaled to [0, 1].
double errorOfThroughFlow(const model::BlockSystem& system, const std::vector<MultiVector>& x) {
  const Comm& comm = *system.comm();
  MultiVector r = detail::productMinus(system.blocks[0][0], x[0], system.fields[0].rhs);
  system.blocks[0][2]->apply(x[2], r, Teuchos::NO_TRANS, 1, 1);
  const std::vector<double> u = detail::valuesOf(x[0]);
  const std::vector<double> rest = detail::valuesOf(r);
  const auto [low, high] = detail::rangeOf(x[0]);
  double sum = 0;
  for (size_t i = 0; i < u.size(); ++i) sum += (u[i] - low) * rest[i];
  return high > low ? std::abs(detail::globalSum(comm, sum)) / (high - low) : 0;
}

Json describeFluxes(const model::FluxBalance& balance, double hiddenError, const Console& console) {
  Json groups = Json::array();
  std::string line;
  double largest = std::max(std::abs(balance.absorbed), std::abs(balance.sources));
  for (const model::Flux& flux : balance.groups) {
    const double total = flux.bulk + flux.interface;
    largest = std::max(largest, std::abs(total));
    groups.push_back({{"group", flux.group},
                      {"total", total},
                      {"bulk", flux.bulk},
                      {"interface", flux.interface}});
    line += detail::text(line.empty() ? "" : ", ", flux.group, " = ", rounded(total, 5));
  }
  console.say("Outflow:  ", line);
  console.say("Balance:  outflow ", rounded(balance.outflow, 6), " + absorbed ",
              rounded(balance.absorbed, 6), ", sources ", rounded(balance.sources, 6));
  const double gap =
      std::max(hiddenError, std::abs(balance.outflow + balance.absorbed - balance.sources));
  if (gap > 1e-3 * largest) {
    console.note("the fluxes are uncertain by ", rounded(gap, 2),
                 ". A smaller --tolerance gives more digits.");
  }
  return {{"groups", groups},
          {"outflow", balance.outflow},
          {"absorbed", balance.absorbed},
          {"sources", balance.sources}};
}

}  // namespace

Json describeFlows(const model::Problem& problem, const std::vector<MultiVector>& x,
                   const Console& console) {
  Json report = describeFluxes(problem.fluxes->measure(x[0], x[1], x[2]),
                               errorOfThroughFlow(problem.system, x), console);
  double inward = 0;
  double outward = 0;
  for (const double exchange : problem.transport->exchanges(x[2])) {
    (exchange > 0 ? inward : outward) += std::abs(exchange);
  }
  inward = detail::globalSum(*console.comm(), inward);
  outward = detail::globalSum(*console.comm(), outward);
  console.say("Exchange: ", rounded(inward, 5), " into the interface, ", rounded(outward, 5),
              " out of it");
  report.update({{"exchange", inward - outward},
                 {"exchange_into_interface", inward},
                 {"exchange_into_bulk", outward}});
  return report;
}

}  // namespace TraceCap::driver
