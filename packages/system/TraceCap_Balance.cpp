#include "system/TraceCap_Balance.hpp"

#include "core/TraceCap_Collective.hpp"
#include "system/TraceCap_Roles.hpp"

namespace TraceCap::detail {
namespace {

/// The usual c for which known 1 + sought c vanishes; 0 if the rows do not tell.
double restingRatio(const MatrixPtr& known, const MatrixPtr& sought) {
  if (known.is_null() || sought.is_null()) return 0;
  const Comm& comm = *known->getComm();
  const std::vector<double> a = rowSumsOf(*known);
  const std::vector<double> b = rowSumsOf(*sought);
  std::vector<double> size(a.size());
  forEachEntry(*known, [&](LO i, LO, double value) { size[i] += std::abs(value); });
  std::vector<double> ratios;
  double signs = 0;
  for (size_t i = 0; i < a.size(); ++i) {
    if (std::abs(a[i]) <= 0.1 * size[i] || b[i] == 0) continue;
    ratios.push_back(std::abs(a[i] / b[i]));
    signs += (a[i] < 0) == (b[i] < 0) ? -1 : 1;
  }
  // The median ignores the rows from which Dirichlet columns were removed.
  return std::copysign(globalMedian(comm, std::move(ratios)), globalSum(comm, signs));
}

}  // namespace

Balance::Balance(const System& system)
    : primal(system.fieldsWith(Role::Bulk)), weight(system.fieldCount()), unit(weight) {
  for (const int k : system.fieldsWith(Role::Interface)) primal.push_back(k);
  std::vector<int> signs(system.fieldCount());
  for (const int k : primal) {
    signs[k] = signOfDiagonal(system.field(k));
    require(signs[k] != 0, "field ", k, " is taken for the ", nameOf(system.field(k).role),
            ", but the diagonal of block (", k, ",", k, ") has zeros or changes its sign.\n",
            "Only a multiplier's may. Check that block, or give the roles in \"Field Order\".");
  }

  // Both spread from the bulk along the couplings.
  std::vector<int> reached{primal.front()};
  weight[primal.front()] = signs[primal.front()];
  unit[primal.front()] = 1;
  std::vector<int> source(system.fieldCount());
  for (size_t next = 0; next < reached.size(); ++next) {
    const int i = reached[next];
    for (int j = 0; j < system.fieldCount(); ++j) {
      if (weight[j] != 0 || system.block(i, j).is_null() || system.block(j, i).is_null()) continue;
      weight[j] = weight[i] * transposeFactor(system, i, j);
      if (!std::isnormal(weight[j])) weight[j] = 1;
      source[j] = i;
      reached.push_back(j);
      if (signs[j] == 0) continue;
      weight[j] = std::copysign(weight[j], signs[j]);
      // A constraint's rows tell the ratio of two fields. In penalty form the field's own rows do.
      const int row = signs[i] == 0 ? i : j;
      const int from = signs[i] == 0 ? source[i] : i;
      unit[j] = unit[from] * restingRatio(system.block(row, from), system.block(row, j));
      if (unit[j] == 0) unit[j] = 1;
    }
  }
  for (int k = 0; k < system.fieldCount(); ++k) {
    if (weight[k] == 0) weight[k] = signs[k] < 0 ? -1 : 1;
    if (unit[k] == 0) unit[k] = 1;
  }
}

}  // namespace TraceCap::detail
