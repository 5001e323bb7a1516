#include "model/assembly/Boundary.hpp"

#include "core/TraceCap_Collective.hpp"
#include "model/assembly/Assembler.hpp"
#include "model/assembly/Groups.hpp"

namespace TraceCap::model {
namespace {

std::string prefixOf(BoundaryConditions::Of field) {
  return field == BoundaryConditions::Of::Bulk ? "--" : "--end-";
}

}  // namespace

BoundaryConditions::BoundaryConditions(const Space& space, Of field, const Assignments& dirichlet,
                                       const Assignments& neumann, bool zeroByDefault)
    : space_(space),
      dirichlet_(prefixOf(field) + "dirichlet", dirichlet, space.mesh(), space.mesh().dimension - 1,
                 0),
      neumann_(prefixOf(field) + "neumann", neumann, space.mesh(), space.mesh().dimension - 1, 0),
      zeroByDefault_(zeroByDefault) {
  const std::string prefix = prefixOf(field);
  const std::vector<int> regions =
      regionsPresent(space.mesh().labels, space.mesh().boundary, *space.map()->getComm());
  hasFacets_ = groupsOf(space.mesh().labels, regions);
  require(!regions.empty() || (dirichlet.empty() && neumann.empty()), prefix,
          dirichlet.empty() ? "neumann" : "dirichlet", " would have no effect: the ",
          field == Of::Bulk ? "bulk" : "interface", " is closed.");
  const char* place = field == Of::Bulk ? "the outer boundary" : "the interface's ends";
  dirichlet_.requireGroupsAmong(hasFacets_, place);
  neumann_.requireGroupsAmong(hasFacets_, place);
  const char* remedy = " holds there instead.\nGive each part one condition.";
  dirichlet_.requireUse(
      regions, [&](int region) { return isDirichlet(region); }, text(prefix, "neumann", remedy));
  neumann_.requireUse(
      regions, [&](int region) { return !isDirichlet(region); }, text(prefix, "dirichlet", remedy));
}

bool BoundaryConditions::isDirichlet(int region) const {
  if (dirichlet_.scope(region) < neumann_.scope(region)) return false;
  return dirichlet_.precedence(region) > 0 || zeroByDefault_;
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
          fixed.values[i] = dirichlet_(
              {space_.mesh(), cells, f, space_.position(i), weightsOfNode(cells.shape, k).data()});
        }
      }
    }
  });
  return fixed;
}

std::vector<bool> BoundaryConditions::hasNeumannCondition() const {
  std::vector<bool> isGiven(space_.localCount());
  for (const Cells& cells : facets(false)) {
    for (size_t f = 0; f < cells.size(); ++f) {
      if (neumann_.precedence(cells.regions[f]) == 0) continue;
      const Space::Unknowns unknowns = space_.unknownsOf(cells, f);
      for (int k = 0; k < nodeCount(cells.shape, space_.degree()); ++k) isGiven[unknowns[k]] = true;
    }
  }
  isGiven.resize(space_.ownedCount());
  return isGiven;
}

Vector BoundaryConditions::load(int group) const {
  return assembleLoad(space_, facets(false, group), neumann_);
}

}  // namespace TraceCap::model
