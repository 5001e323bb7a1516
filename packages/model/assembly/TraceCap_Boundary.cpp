#include "assembly/TraceCap_Boundary.hpp"

#include <Teuchos_CommHelpers.hpp>

#include "assembly/TraceCap_Assembler.hpp"
#include "detail/TraceCap_Collective.hpp"

namespace TraceCap::model {

std::vector<bool> groupsPresent(const Labels& labels, const std::vector<Cells>& blocks,
                                const Comm& comm) {
  std::vector<int> here(labels.groups.size());
  for (const Cells& cells : blocks) {
    for (const int region : cells.regions) {
      for (const int group : labels.regions[region].groups) here[group] = 1;
    }
  }
  std::vector<int> anywhere(here.size());
  if (!here.empty()) {
    Teuchos::reduceAll(comm, Teuchos::REDUCE_MAX, static_cast<int>(here.size()), here.data(),
                       anywhere.data());
  }
  return {anywhere.begin(), anywhere.end()};
}

BoundaryConditions::BoundaryConditions(const Space& space, const std::string& prefix,
                                       const Assignments& dirichlet, const Assignments& neumann,
                                       bool zeroByDefault)
    : space_(space),
      dirichlet_(prefix + "dirichlet", dirichlet, space.mesh().labels, space.mesh().dimension - 1,
                 0),
      neumann_(prefix + "neumann", neumann, space.mesh().labels, space.mesh().dimension - 1, 0),
      zeroByDefault_(zeroByDefault),
      hasFacets_(
          groupsPresent(space.mesh().labels, space.mesh().boundary, *space.map()->getComm())) {
  const char* place = prefix == "--" ? "the outer boundary" : "the interface's ends";
  dirichlet_.requireGroupsAmong(hasFacets_, place);
  neumann_.requireGroupsAmong(hasFacets_, place);
}

bool BoundaryConditions::isDirichlet(int region) const {
  if (dirichlet_.isAssignedByGroup(region)) return true;
  if (neumann_.isAssignedByGroup(region)) return false;
  return dirichlet_.precedence(region) > 0 || (zeroByDefault_ && neumann_.precedence(region) == 0);
}

std::vector<Cells> BoundaryConditions::facets(bool withDirichlet, int group) const {
  const std::vector<bool> isInGroup = space_.mesh().labels.regionsIn({group});
  return cellsWhere(space_.mesh().boundary, [&](const Cells& cells, size_t f) {
    const int region = cells.regions[f];
    return isDirichlet(region) == withDirichlet && (group < 0 || isInGroup[region]);
  });
}

FixedValues BoundaryConditions::fixedValues() const {
  const LO n = space_.ownedCount();
  FixedValues fixed{std::vector<double>(n), std::vector<double>(n)};
  std::vector<int> precedence(n, -1);
  detail::collectively(*space_.map()->getComm(), [&] {
    for (const Cells& cells : facets(true)) {
      for (size_t f = 0; f < cells.size(); ++f) {
        const int region = cells.regions[f];
        const Space::Unknowns unknowns = space_.unknownsOf(cells, f);
        for (int k = 0; k < nodeCount(cells.shape, space_.degree()); ++k) {
          const LO i = unknowns[k];
          if (i >= n || precedence[i] >= dirichlet_.precedence(region)) continue;
          precedence[i] = dirichlet_.precedence(region);
          fixed.isFixed[i] = 1;
          fixed.values[i] = dirichlet_(region, space_.position(i));
        }
      }
    }
  });
  return fixed;
}

Vector BoundaryConditions::load(int group) const {
  return assembleLoad(space_, facets(false, group), neumann_);
}

}  // namespace TraceCap::model
