#include "system/TraceCap_Anchors.hpp"

#include "core/TraceCap_Collective.hpp"
#include "core/TraceCap_Components.hpp"

namespace TraceCap::detail {
namespace {

/// The rows of field i that do not leave the constants at rest.
std::vector<bool> anchorsIn(const System& system, const Balance& balance, int i) {
  const size_t n = system.field(i).diagonal.size();
  std::vector<double> sum(n);
  std::vector<double> size(n);
  for (const int j : balance.primal) {
    if (system.block(i, j).is_null()) continue;
    forEachEntry(*system.block(i, j), [&, unit = balance.unit[j]](LO row, LO, double a) {
      sum[row] += a * unit;
      size[row] += std::abs(a * unit);
    });
  }
  const double zero = system.field(i).role == Role::Multiplier ? zeroInSixDigits : zeroToRounding;
  std::vector<bool> isAnchor(n);
  for (size_t row = 0; row < n; ++row) isAnchor[row] = std::abs(sum[row]) > zero * size[row];
  return isAnchor;
}

}  // namespace

void requireAnchored(const System& system, const Balance& balance) {
  const Comm& comm = *system.field(0).map->getComm();
  const auto countOf = [&](const std::vector<bool>& flags) {
    return static_cast<GO>(
        globalSum(comm, static_cast<double>(std::count(flags.begin(), flags.end(), true))));
  };
  std::vector<std::vector<bool>> isAnchored;
  GO anchors = 0;
  for (int i = 0; i < system.fieldCount(); ++i) {
    anchors += countOf(isAnchored.emplace_back(anchorsIn(system, balance, i)));
  }
  require(anchors > 0, noAnchorAnywhere);

  // Anchoring fills each part of a field, and passes on through the coupling.
  std::vector<GO> counts(system.fieldCount(), -1);
  const auto isWhole = [&](int i) { return counts[i] == globalSize(*system.field(i).map); };
  std::vector<int> outwards = balance.primal;
  for (const int p : system.fieldsWith(Role::Multiplier)) outwards.insert(outwards.begin() + 1, p);
  for (bool spreads = true; spreads;) {
    spreads = false;
    for (const int i : outwards) {
      for (int j = 0; j < system.fieldCount() && !isWhole(i); ++j) {
        const MatrixPtr& block = system.block(i, j);
        if (j == i || block.is_null()) continue;
        const std::vector<double> marks = fetch<double>(
            system.field(j).map, {isAnchored[j].begin(), isAnchored[j].end()}, block->getColMap());
        forEachEntry(*block, [&](LO row, LO column, double) {
          if (marks[column] != 0) isAnchored[i][row] = true;
        });
      }
      if (countOf(isAnchored[i]) == counts[i]) continue;
      if (system.field(i).role != Role::Multiplier) {
        const std::vector<double> floats =
            componentsOf(*system.block(i, i), isAnchored[i]).isFloating;
        for (size_t row = 0; row < floats.size(); ++row) isAnchored[i][row] = floats[row] == 0;
      }
      counts[i] = countOf(isAnchored[i]);
      spreads = true;
    }
  }
  for (const int i : balance.primal) {
    const bool isBulk = system.field(i).role == Role::Bulk;
    require(isWhole(i), "a part of the ", isBulk ? "bulk" : "interface",
            " has no Dirichlet condition ",
            "and no reaction term, and the coupling ties it to nothing that has, so the system is ",
            "singular.\nJoin it to the rest of the mesh, or fix ", isBulk ? 'u' : 'v', " on it.");
  }
}

}  // namespace TraceCap::detail
