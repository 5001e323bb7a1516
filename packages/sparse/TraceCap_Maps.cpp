#include "sparse/TraceCap_Maps.hpp"

#include "core/TraceCap_Collective.hpp"

namespace TraceCap::detail {
namespace {

constexpr auto computeSize = std::numeric_limits<Tpetra::global_size_t>::max();

}  // namespace

MapPtr contiguousMap(size_t localCount, const RCP<const Comm>& comm) {
  return Teuchos::rcp(new Map(computeSize, localCount, 0, comm));
}

MapPtr mapOfIds(const std::vector<GO>& ids, const RCP<const Comm>& comm) {
  const GO lowest = ids.empty() ? 0 : std::min<GO>(0, *std::min_element(ids.begin(), ids.end()));
  const auto base = static_cast<GO>(globalMin(*comm, static_cast<double>(lowest)));
  return Teuchos::rcp(new Map(computeSize, Teuchos::ArrayView<const GO>(ids), base, comm));
}

MapPtr gatheredMap(const Map& map) {
  if (map.getComm()->getSize() == 1) return Teuchos::rcp(new Map(map));
  return mapOfIds(gatherToRoot(*map.getComm(), idsOf(map)), map.getComm());
}

void sortUnique(std::vector<GO>& ids) {
  std::sort(ids.begin(), ids.end());
  ids.erase(std::unique(ids.begin(), ids.end()), ids.end());
}

std::vector<GO> idsOf(const Map& map) {
  std::vector<GO> ids(localSize(map));
  if (map.isContiguous()) {
    std::iota(ids.begin(), ids.end(), map.getMinGlobalIndex());
  } else {
    for (LO i = 0; i < localSize(map); ++i) ids[i] = map.getGlobalElement(i);
  }
  return ids;
}

std::vector<int> ownersOf(const Map& map, const std::vector<GO>& ids) {
  std::vector<int> owners(ids.size());
  if (map.getComm()->getSize() == 1) return owners;
  std::vector<GO> remote;
  for (const GO id : ids) {
    if (!map.isNodeGlobalElement(id)) remote.push_back(id);
  }
  sortUnique(remote);
  std::vector<int> remoteOwners(remote.size());
  map.getRemoteIndexList(Teuchos::ArrayView<const GO>(remote),
                         Teuchos::ArrayView<int>(remoteOwners));
  const int rank = map.getComm()->getRank();
  for (size_t k = 0; k < ids.size(); ++k) {
    owners[k] = map.isNodeGlobalElement(ids[k]) ? rank : remoteOwners[indexIn(remote, ids[k])];
  }
  return owners;
}

std::vector<double> valuesOf(const MultiVector& x, size_t column) {
  const auto values = x.getData(column);
  return {values.getRawPtr(), values.getRawPtr() + x.getLocalLength()};
}

std::pair<double, double> rangeOf(const MultiVector& x) {
  double low = HUGE_VAL;
  double high = -HUGE_VAL;
  for (size_t column = 0; column < x.getNumVectors(); ++column) {
    const auto view = x.getData(column);
    const double* values = view.getRawPtr();
    const size_t n = x.getLocalLength();
    double zero = 0;
#pragma omp simd reduction(min : low) reduction(max : high) reduction(+ : zero)
    for (size_t i = 0; i < n; ++i) {
      low = values[i] < low ? values[i] : low;
      high = values[i] > high ? values[i] : high;
      zero += 0 * values[i];
    }
    if (std::isnan(zero)) std::tie(low, high) = std::pair(-HUGE_VAL, HUGE_VAL);
  }
  const Comm& comm = *x.getMap()->getComm();
  return {globalMin(comm, low), globalMax(comm, high)};
}

Vector vectorOf(const MapPtr& map, const std::vector<double>& values) {
  Vector x(map, false);
  std::copy_n(values.begin(), localSize(*map), x.getDataNonConst().getRawPtr());
  return x;
}

template <class T>
std::vector<T> fetch(const MapPtr& owners, const std::vector<T>& values, const MapPtr& wanted,
                     T missing) {
  if (owners->isSameAs(*wanted)) return values;
  Tpetra::Vector<T, LO, GO, Node> source(owners, false);
  Tpetra::Vector<T, LO, GO, Node> target(wanted, false);
  target.putScalar(missing);
  std::copy(values.begin(), values.end(), source.getDataNonConst().getRawPtr());
  target.doImport(source, Tpetra::Import<LO, GO, Node>(owners, wanted), Tpetra::INSERT);
  const auto fetched = target.getData();
  return {fetched.getRawPtr(), fetched.getRawPtr() + target.getLocalLength()};
}
template std::vector<double> fetch(const MapPtr&, const std::vector<double>&, const MapPtr&,
                                   double);
template std::vector<GO> fetch(const MapPtr&, const std::vector<GO>&, const MapPtr&, GO);

std::vector<double> noiseFor(const Map& map, unsigned seed) {
  std::vector<double> noise(localSize(map));
  const bool isContiguous = map.isContiguous();
  const GO first = map.getMinGlobalIndex();
  for (LO i = 0; i < static_cast<LO>(noise.size()); ++i) {
    noise[i] = noiseAt(isContiguous ? first + i : map.getGlobalElement(i), seed);
  }
  return noise;
}

}  // namespace TraceCap::detail
