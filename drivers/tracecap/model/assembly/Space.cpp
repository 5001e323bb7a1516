#include "model/assembly/Space.hpp"

#include <unordered_map>

#include "core/TraceCap_Collective.hpp"

namespace TraceCap::model {

Space::Space(std::shared_ptr<const Mesh> mesh, int degree, const RCP<const Comm>& comm)
    : mesh_(std::move(mesh)), degree_(degree) {
  ownedVertices_ =
      static_cast<LO>(std::count(mesh_->owners.begin(), mesh_->owners.end(), comm->getRank()));
  for (const Cells& cells : mesh_->cells) {
    for (size_t c = 0; c < cells.size() && degree == 2; ++c) {
      for (size_t m = 0; m < midpointsOf(cells.shape).size(); ++m) {
        const Face& corners = midpointsOf(cells.shape)[m];
        Point position;
        for (const int k : corners) {
          position =
              position + 1.0 / static_cast<double>(corners.size()) * mesh_->points[cells[c][k]];
        }
        midpoints_.push_back({endsOf(cells, c, m), position});
      }
    }
  }
  std::sort(midpoints_.begin(), midpoints_.end(), [](auto& a, auto& b) { return a.ends < b.ends; });
  midpoints_.erase(std::unique(midpoints_.begin(), midpoints_.end(),
                               [](auto& a, auto& b) { return a.ends == b.ends; }),
                   midpoints_.end());
  midpoints_.shrink_to_fit();
  for (const Midpoint& midpoint : midpoints_) {
    ownedMidpoints_ += midpoint.ends.first < ownedVertices_ ? 1 : 0;
  }
  map_ = detail::contiguousMap(ownedCount(), comm);
  numberGhosts(comm);
}

void Space::numberGhosts(const RCP<const Comm>& comm) {
  mapWithGhosts_ = map_;
  if (comm->getSize() == 1) return;
  struct Query {
    Id key;
    GO id;
    LO ghost;
    int asker;
  };
  std::vector<Query> queries;
  std::vector<int> ranks;
  for (LO i = ownedCount(); i < localCount(); ++i) {
    queries.push_back({key(i), 0, i, comm->getRank()});
    ranks.push_back(mesh_->owners[endsOf(i).first]);
  }
  queries = detail::sendTo(*comm, ranks, queries);

  std::unordered_map<Id, GO> idOfKey;
  for (const Query& query : queries) idOfKey[query.key] = 0;
  for (LO i = 0; i < ownedCount(); ++i) {
    if (const auto asked = idOfKey.find(key(i)); asked != idOfKey.end()) {
      asked->second = map_->getGlobalElement(i);
    }
  }
  ranks.clear();
  for (Query& query : queries) {
    query.id = idOfKey[query.key];
    ranks.push_back(query.asker);
  }
  std::vector<GO> ids = detail::idsOf(*map_);
  ids.resize(localCount());
  for (const Query& answer : detail::sendTo(*comm, ranks, queries)) {
    ids[answer.ghost] = answer.id;
  }
  mapWithGhosts_ = detail::mapOfIds(ids, comm);
}

Space::Ends Space::endsOf(const Cells& cells, size_t cell, size_t midpoint) const {
  const int* vertices = cells[cell];
  const Face& corners = midpointsOf(cells.shape)[midpoint];
  const size_t lowest =
      std::min_element(
          corners.begin(), corners.end(),
          [&](int a, int b) { return mesh_->uncutId(vertices[a]) < mesh_->uncutId(vertices[b]); }) -
      corners.begin();
  return {vertices[corners[lowest]],
          vertices[corners[(lowest + corners.size() / 2) % corners.size()]]};
}

Space::Unknowns Space::unknownsOf(const Cells& cells, size_t cell) const {
  Unknowns unknowns{};
  const int corners = cornersOf(cells.shape);
  for (int k = 0; k < corners; ++k) {
    const int vertex = cells[cell][k];
    unknowns[k] = vertex < ownedVertices_ ? vertex : vertex + ownedMidpoints_;
  }
  for (size_t m = 0; degree_ == 2 && m < midpointsOf(cells.shape).size(); ++m) {
    const auto found =
        std::lower_bound(midpoints_.begin(), midpoints_.end(), endsOf(cells, cell, m),
                         [](const Midpoint& a, const Ends& b) { return a.ends < b; });
    const auto index = static_cast<LO>(found - midpoints_.begin());
    unknowns[corners + m] =
        index + (index < ownedMidpoints_ ? ownedVertices_ : static_cast<LO>(mesh_->points.size()));
  }
  return unknowns;
}

const Space::Midpoint* Space::midpointOf(LO unknown) const {
  const auto vertices = static_cast<LO>(mesh_->points.size());
  if (unknown >= vertices + ownedMidpoints_) return &midpoints_[unknown - vertices];
  const bool isOwnedMidpoint = unknown >= ownedVertices_ && unknown < ownedCount();
  return isOwnedMidpoint ? &midpoints_[unknown - ownedVertices_] : nullptr;
}

Space::Ends Space::endsOf(LO unknown) const {
  if (const Midpoint* midpoint = midpointOf(unknown)) return midpoint->ends;
  const int vertex = unknown < ownedVertices_ ? unknown : unknown - ownedMidpoints_;
  return {vertex, vertex};
}

Point Space::position(LO unknown) const {
  const Midpoint* midpoint = midpointOf(unknown);
  return midpoint != nullptr ? midpoint->position : mesh_->points[endsOf(unknown).first];
}

Id Space::key(LO unknown) const {
  const auto [a, b] = endsOf(unknown);
  return a == b ? mesh_->ids[a] : (mesh_->ids[a] + 1) * mesh_->idLimit + mesh_->ids[b];
}

Id Space::uncutKey(LO unknown) const {
  if (mesh_->uncutLimit == 0) return key(unknown);
  const auto [a, b] = endsOf(unknown);
  return a == b ? mesh_->uncutId(a)
                : (mesh_->uncutId(a) + 1) * mesh_->uncutLimit + mesh_->uncutId(b);
}

}  // namespace TraceCap::model
