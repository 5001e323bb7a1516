#include "model/assembly/Groups.hpp"

#include <Teuchos_CommHelpers.hpp>
#include <map>

#include "core/TraceCap_Collective.hpp"
#include "model/assembly/Formula.hpp"
#include "model/formats/Scanner.hpp"

namespace TraceCap::model {
namespace {

std::vector<int> markedOnAnyRank(const std::vector<int>& isMarked, const Comm& comm) {
  const int count = static_cast<int>(isMarked.size());
  std::vector<int> anywhere(count);
  Teuchos::reduceAll(comm, Teuchos::REDUCE_MAX, count, isMarked.data(), anywhere.data());
  std::vector<int> marked;
  for (int k = 0; k < count; ++k) {
    if (anywhere[k] != 0) marked.push_back(k);
  }
  return marked;
}

bool centreMeets(const Formula& condition, const Mesh& mesh, const Cells& cells, size_t c) {
  const int n = cornersOf(cells.shape);
  std::array<double, mostCorners> weights{};
  weights.fill(1.0 / n);
  // From differences, so that x==1 holds on a side.
  const Point& first = mesh.points[cells[c][0]];
  Point offset;
  for (int k = 1; k < n; ++k) offset = offset + weights[k] * (mesh.points[cells[c][k]] - first);
  return std::abs(condition({mesh, cells, c, first + offset, weights.data()})[0]) > 0;
}

/// Returns whether it has a cell on any rank.
bool addGroup(const std::string& name, const Formula& condition, Mesh& mesh, bool ofBoundary,
              const Comm& comm) {
  Labels& labels = mesh.labels;
  const int dimension = mesh.dimension - (ofBoundary ? 1 : 0);
  require(GroupFinder(labels, dimension)(name).empty(), "--group ", excerpt(name),
          " is a group already. Choose another name.");
  std::vector<int*> members;
  std::vector<int> isMet(labels.regions.size());
  for (Cells& cells : ofBoundary ? mesh.boundary : mesh.cells) {
    for (size_t c = 0; c < cells.size(); ++c) {
      if (!centreMeets(condition, mesh, cells, c)) continue;
      members.push_back(&cells.regions[c]);
      isMet[cells.regions[c]] = 1;
    }
  }
  const int group = labels.groupIndex({dimension, Group::noTag, name, true});
  std::map<int, int> narrowed;
  for (const int region : markedOnAnyRank(isMet, comm)) {
    narrowed[region] = static_cast<int>(labels.regions.size());
    labels.regions.push_back(labels.regions[region]);
    labels.regions.back().groups.push_back(group);
  }
  for (int* region : members) *region = narrowed[*region];
  return !narrowed.empty();
}

bool assigns(const std::string& condition) {
  for (size_t k = 1; k < condition.size(); ++k) {
    if (isAssignmentSign(condition, k)) return true;
  }
  return false;
}

}  // namespace

std::vector<int> regionsPresent(const Labels& labels, const std::vector<Cells>& blocks,
                                const Comm& comm) {
  std::vector<int> isHere(labels.regions.size());
  for (const Cells& cells : blocks) {
    for (const int region : cells.regions) isHere[region] = 1;
  }
  return markedOnAnyRank(isHere, comm);
}

std::vector<bool> groupsOf(const Labels& labels, const std::vector<int>& regions) {
  std::vector<bool> isPresent(labels.groups.size());
  for (const int region : regions) {
    for (const int group : labels.regions[region].groups) isPresent[group] = true;
  }
  return isPresent;
}

void addGroups(Domain& domain, const std::vector<std::string>& definitions) {
  for (const std::string& definition : definitions) {
    const std::string context = "--group " + excerpt(definition);
    const size_t sign = std::min(definition.find('='), definition.size());
    const std::string name(trimmed(definition.substr(0, sign)));
    require(sign < definition.size() && !name.empty() &&
                name.find_first_of("<>!") == std::string::npos && definition[sign + 1] != '=' &&
                !assigns(definition.substr(sign + 1)),
            context, " must be NAME=CONDITION, such as \"inlet=x==0 && y<0.5\".");
    bool hasMembers = false;
    bool isKnown = false;
    std::string unknownName;
    for (const std::shared_ptr<Mesh>& mesh : {domain.bulk, domain.interface, domain.lips}) {
      if (!mesh) continue;
      try {
        const Formula condition(definition.substr(sign + 1), *mesh, context);
        isKnown = true;
        for (const bool ofBoundary : {false, true}) {
          hasMembers = addGroup(name, condition, *mesh, ofBoundary, *domain.comm) || hasMembers;
        }
      } catch (const UnknownName& error) {
        // A radius is known on the interface alone.
        unknownName = error.what();
      }
    }
    require(isKnown, unknownName);
    require(hasMembers, context, " is empty: the centre of no cell, facet or end meets it.");
  }
}

}  // namespace TraceCap::model
