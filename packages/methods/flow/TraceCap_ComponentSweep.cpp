#include "methods/flow/TraceCap_ComponentSweep.hpp"

#include "sparse/TraceCap_Assembly.hpp"
#include "sparse/TraceCap_RowProducts.hpp"

namespace TraceCap::detail {

Op componentSweep(const Anatomy& a, const Selection& cycle, const BlockOf& A,
                  const Invert& invert) {
  struct Step {
    std::vector<LO> rows;
    RowProducts earlier;
    Op cycle;
    Vector b;
    Vector x;
  };
  const std::vector<signed char>& component = a.flow.component;
  const GO first = cycle.map->getMinGlobalIndex();
  std::vector<Step> steps;
  for (int c = 0; c < a.flow.components; ++c) {
    Selection own(*a.matrix, flagsWhere(a.rowCount(),
                                        [&](LO i) { return a.isInCycle[i] && component[i] == c; }));
    Selection earlier = cycle;
    for (size_t j = 0; j < component.size(); ++j) {
      earlier.ids[j] = component[j] < c ? cycle.ids[j] : -1;
    }
    const Op V = invert(A(own, own), {{}, {}, 1, !a.isSymmetric});
    const MatrixPtr lower = c > 0 ? A(own, earlier) : assemble(own.map, cycle.map, {});
    for (LO& i : own.rows) i = static_cast<LO>(cycle.ids[i] - first);
    steps.push_back(
        {std::move(own.rows), RowProducts(lower), V, unsetVector(own.map), unsetVector(own.map)});
  }
  return linearOperator(cycle.map, [steps](const MultiVector& b, MultiVector& x) mutable {
    for (Step& step : steps) {
      const LO* row = step.rows.data();
      step.earlier.forEach(x, [row, load = valuesIn(b), to = writable(step.b)](LO k, double Ax) {
        to[k] = load[row[k]] - Ax;
      });
      step.cycle->apply(step.b, step.x);
      forEachRow(static_cast<LO>(step.rows.size()),
                 [row, from = valuesIn(step.x), to = writable(x)](LO k) { to[row[k]] = from[k]; });
    }
  });
}

}  // namespace TraceCap::detail
