#include "inverse/multigrid/TraceCap_Halo.hpp"

#include <Teuchos_DefaultMpiComm.hpp>

#include "core/TraceCap_Collective.hpp"

namespace TraceCap::detail {

void Halo::Side::add(int rank, LO row) {
  if (ranks.empty() || ranks.back() != rank) {
    ranks.push_back(rank);
    counts.push_back(0);
  }
  ++counts.back();
  rows.push_back(row);
}

Halo::Halo(MapPtr map, std::vector<GO> ghostIds)
    : map_(std::move(map)),
      ownCount_(localSize(*map_)),
      firstId_(map_->getMinGlobalIndex()),
      ghostIds_(std::move(ghostIds)) {
  if (comm().getSize() == 1) return;
  tag_ = comm().getTag();
  const std::vector<int> owners = ownersOf(*map_, ghostIds_);
  std::vector<LO> byOwner(owners.size());
  std::iota(byOwner.begin(), byOwner.end(), 0);
  std::stable_sort(byOwner.begin(), byOwner.end(),
                   [&](LO a, LO b) { return owners[a] < owners[b]; });
  for (const LO k : byOwner) ghosts_.add(owners[k], ownCount_ + k);

  struct Request {
    GO id;
    GO rank;
  };
  std::vector<Request> requests;
  requests.reserve(ghostIds_.size());
  for (const GO id : ghostIds_) requests.push_back({id, comm().getRank()});
  for (const auto& [id, rank] : sendTo(comm(), owners, requests)) {
    shared_.add(static_cast<int>(rank), static_cast<LO>(id - firstId_));
  }
}

void Halo::reorder(const LO* places) {
  for (LO& row : shared_.rows) row = places[row];
}

void Halo::exchangeBytes(const Side& from, const void* sent, const Side& to, void* arrived,
                         int itemBytes) const {
  MPI_Comm raw = Teuchos::getRawMpiComm(comm());
  std::vector<MPI_Request> requests(from.ranks.size() + to.ranks.size());
  MPI_Request* request = requests.data();
  auto* in = static_cast<char*>(arrived);
  for (size_t k = 0; k < to.ranks.size(); in += to.counts[k++] * itemBytes) {
    MPI_Irecv(in, to.counts[k] * itemBytes, MPI_BYTE, to.ranks[k], tag_, raw, request++);
  }
  const auto* out = static_cast<const char*>(sent);
  for (size_t k = 0; k < from.ranks.size(); out += from.counts[k++] * itemBytes) {
    MPI_Isend(out, from.counts[k] * itemBytes, MPI_BYTE, from.ranks[k], tag_, raw, request++);
  }
  MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
}

}  // namespace TraceCap::detail
