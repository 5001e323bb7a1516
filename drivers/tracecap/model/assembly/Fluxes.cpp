#include "model/assembly/Fluxes.hpp"

#include <map>

#include "core/TraceCap_Collective.hpp"
#include "model/assembly/Assembler.hpp"
#include "sparse/TraceCap_Operators.hpp"

namespace TraceCap::model {
namespace {

/// Per owned unknown, the size of the given facets around it.
std::map<LO, double> facetSizes(const Space& space, const std::vector<Cells>& facets) {
  std::map<LO, double> sizes;
  for (const Cells& cells : facets) {
    CellGeometry geometry(cells.shape, 1);
    for (size_t f = 0; f < cells.size(); ++f) {
      geometry.moveTo(space.mesh(), cells, f);
      const Space::Unknowns unknowns = space.unknownsOf(cells, f);
      for (int k = 0; k < nodeCount(cells.shape, space.degree()); ++k) {
        if (unknowns[k] < space.ownedCount()) sizes[unknowns[k]] += geometry.weight(0);
      }
    }
  }
  return sizes;
}

double weightedSum(const std::vector<std::pair<LO, double>>& weights, const MultiVector& x) {
  const auto values = x.getData(0);
  double sum = 0;
  for (const auto& [i, weight] : weights) sum += weight * values[i];
  return detail::globalSum(*x.getMap()->getComm(), sum);
}

}  // namespace

FluxMeter::Rows::Rows(const Equations& equations)
    : matrix(equations.fixedRows),
      coupling(equations.coupling),
      sources(equations.sources),
      neumannInflow(equations.neumannInflow) {
  for (LO i = 0; i < static_cast<LO>(equations.load.size()); ++i) {
    if (equations.isFixed[i] != 0) load.emplace_back(i, equations.load[i]);
    if (equations.absorption[i] != 0) absorption.emplace_back(i, equations.absorption[i]);
  }
}

Vector FluxMeter::Rows::residual(const MultiVector& x, const MultiVector& p) const {
  Vector r(matrix->getRangeMap());
  for (const auto& [i, value] : load) r.replaceLocalValue(i, value);
  matrix->apply(x, r, Teuchos::NO_TRANS, -1, 1);
  coupling->apply(p, r, Teuchos::TRANS, -1, 1);
  return r;
}

FluxMeter::FluxMeter(const BoundaryConditions& boundary, const BoundaryConditions& ends,
                     const Equations& bulk, const Equations& interface, MatrixPtr endsOnBoundary,
                     double epsilon)
    : bulk_(bulk),
      interface_(interface),
      endsOnBoundary_(std::move(endsOnBoundary)),
      epsilon_(epsilon),
      parts_(partsOf(boundary, {})),
      endParts_(partsOf(ends, interface.isFixed)) {}

std::vector<FluxMeter::Part> FluxMeter::partsOf(const BoundaryConditions& conditions,
                                                const std::vector<double>& takesNoLoad) {
  const Space& space = conditions.space();
  const std::vector<Group>& groups = space.mesh().labels.groups;
  const std::map<LO, double> whole = facetSizes(space, conditions.facets(true));
  std::vector<Part> parts;
  for (int g = 0; g < static_cast<int>(groups.size()); ++g) {
    if (!conditions.hasFacets()[g]) continue;
    Part part{groups[g].label(), {}, 0};
    if (conditions.hasLoad()) {
      std::vector<double> load = detail::valuesOf(conditions.load(g));
      for (size_t i = 0; i < takesNoLoad.size(); ++i) load[i] *= 1 - takesNoLoad[i];
      part.neumannInflow = sumOf(detail::vectorOf(space.map(), load));
    }
    for (const auto& [i, size] : facetSizes(space, conditions.facets(true, g))) {
      part.shares.emplace_back(i, size / whole.at(i));
    }
    parts.push_back(std::move(part));
  }
  return parts;
}

FluxBalance FluxMeter::measure(const MultiVector& u, const MultiVector& v,
                               const MultiVector& p) const {
  const Vector bulkOut = bulk_.residual(u, p);
  Vector interfaceOut = interface_.residual(v, p);
  interfaceOut.scale(epsilon_);
  const MultiVector throughBoundary =
      detail::product(detail::transposeOf(endsOnBoundary_), interfaceOut);

  FluxBalance balance;
  for (const Part& part : parts_) {
    balance.groups.push_back({part.name, weightedSum(part.shares, bulkOut) - part.neumannInflow,
                              weightedSum(part.shares, throughBoundary)});
  }
  const double interfaceTotal = sumOf(interfaceOut) - epsilon_ * interface_.neumannInflow;
  const double ends = interfaceTotal - sumOf(throughBoundary);
  for (const Part& part : endParts_) {
    const double flux = weightedSum(part.shares, interfaceOut) - epsilon_ * part.neumannInflow;
    if (flux != 0) balance.groups.push_back({"ends:" + part.name, 0, flux});
  }
  if (balance.groups.size() > parts_.size() ||
      std::abs(ends) > 1e-10 * (interfaceOut.norm1() + std::abs(interfaceTotal))) {
    balance.groups.push_back({"ends", 0, ends});
  }
  balance.outflow = sumOf(bulkOut) - bulk_.neumannInflow + interfaceTotal;
  balance.sources = bulk_.sources + epsilon_ * interface_.sources;
  balance.absorbed =
      weightedSum(bulk_.absorption, u) + epsilon_ * weightedSum(interface_.absorption, v);
  return balance;
}

}  // namespace TraceCap::model
