#include "methods/flow/TraceCap_ComponentSweep.hpp"

#include "sparse/TraceCap_RowProducts.hpp"

namespace TraceCap::detail {

Op componentSweep(const Anatomy& a, const MatrixPtr& A, const Invert& invert) {
  struct Step {
    std::vector<LO> rows;
    RowProducts earlier;
    Op cycle;
    Vector b;
    Vector x;
  };
  std::vector<signed char> component;
  for (LO i = 0; i < a.rowCount(); ++i) {
    if (a.isInCycle[i]) component.push_back(a.flow.component[i]);
  }
  const LO n = localSize(*A->getRowMap());
  std::vector<Step> steps;
  for (int c = 0; c < a.flow.components; ++c) {
    const Selection own(*A, flagsWhere(n, [&](LO i) { return component[i] == c; }));
    const Selection earlier =
        Selection::inPlace(*A, flagsWhere(n, [&](LO i) { return component[i] < c; }));
    steps.push_back({own.rows, RowProducts(blockOf(A, own, earlier)),
                     invert(blockOf(A, own, own), {{}, {}, 1, !a.isSymmetric}),
                     unsetVector(own.map), unsetVector(own.map)});
  }
  return linearOperator(A->getRowMap(), [steps](const MultiVector& b, MultiVector& x) mutable {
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
