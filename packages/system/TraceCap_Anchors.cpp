#include "system/TraceCap_Anchors.hpp"

#include "core/TraceCap_Components.hpp"
#include "core/TraceCap_Require.hpp"
#include "system/TraceCap_TraceSystem.hpp"

namespace TraceCap::detail {
namespace {

/// Per row of `block`, whether it has an entry in a marked column.
std::vector<double> rowsTouching(const Matrix& block, const std::vector<double>& isMarked) {
  const std::vector<double> marks = fetch(block.getDomainMap(), isMarked, block.getColMap());
  std::vector<double> touches(localSize(*block.getRowMap()));
  forEachEntry(block, [&](LO i, LO j, double) { touches[i] = std::max(touches[i], marks[j]); });
  return touches;
}

/// The parts of a field, with those anchored too that the marked multipliers touch.
Components partsTiedTo(const std::vector<double>& isMarked, const Matrix& A,
                       const Matrix& coupling) {
  std::vector<double> anchors = rowsTouching(*transposed(coupling), isMarked);
  const std::vector<double> diagonal = diagonalOf(A);
  for (size_t i = 0; i < anchors.size(); ++i) anchors[i] *= diagonal[i];
  return componentsOf(*matrixSum(A, 1, *diagonalMatrix(A.getRowMap(), anchors)), zeroToRounding);
}

/// Anchoring passes from part to part through the constraints, and must reach all of the bulk.
void requireNoFloatingIsland(const TraceSystem& system) {
  // Without an interface field, each constraint is an anchor itself.
  std::vector<double> isTied(localSize(*system.B->getRowMap()), system.hasInterface() ? 0 : 1);
  const auto floatingParts = [&](const Matrix& A, const Matrix& coupling) {
    Components parts = partsTiedTo(isTied, A, coupling);
    for (double& flag : parts.isFloating) flag = 1 - flag;
    const std::vector<double> reached = rowsTouching(coupling, parts.isFloating);
    for (size_t i = 0; i < isTied.size(); ++i) isTied[i] = std::max(isTied[i], reached[i]);
    return parts.floatingCount;
  };
  for (GO before = -1;;) {
    const GO inInterface = system.hasInterface() ? floatingParts(*system.A, *system.N) : 0;
    const GO inBulk = floatingParts(*system.A_U, *system.B);
    if (inBulk == 0) return;
    require(inBulk + inInterface != before,
            "a part of the bulk has no Dirichlet condition and no reaction term, and the interface "
            "ties it to nothing that has, so the system is singular.\n"
            "Join it to the rest of the mesh, or fix u on it.");
    before = inBulk + inInterface;
  }
}

}  // namespace

void requireAnchored(const System& blocks) {
  const TraceSystem system(blocks);
  const Components bulk = componentsOf(*system.A_U, zeroToRounding);
  if (bulk.floatingCount == 0) return;
  if (system.hasInterface()) {
    const Components parts = componentsOf(*system.A, zeroToRounding);
    require(bulk.floatingCount < bulk.count || parts.floatingCount < parts.count, noAnchorAnywhere);
  }
  requireNoFloatingIsland(system);
}

}  // namespace TraceCap::detail
