#include "sparse/TraceCap_Maps.hpp"

#include "core/TraceCap_Collective.hpp"
#include "core/TraceCap_Memory.hpp"
#include "core/TraceCap_Threads.hpp"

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

Vector unsetVector(const MapPtr& map) {
  Vector x(map, false);
  preferHugePages(writable(x), localSize(*map) * sizeof(double));
  return x;
}

Vector copyOf(const Vector& x) {
  Vector copy = unsetVector(x.getMap());
  copyValues(valuesIn(x), localSize(*x.getMap()), writable(copy));
  return copy;
}

void copyValues(const double* from, LO count, double* to) {
  forEachShare(count, [=](Range share) {
    std::copy(from + share.first, from + share.last, to + share.first);
  });
}

std::vector<double> valuesOf(const MultiVector& x, size_t column) {
  const auto values = x.getData(column);
  return {values.getRawPtr(), values.getRawPtr() + x.getLocalLength()};
}

std::pair<double, double> rangeOf(const double* values, LO first, LO end) {
  double least = HUGE_VAL;
  double most = -HUGE_VAL;
  double zero = 0;
#pragma omp simd reduction(min : least) reduction(max : most) reduction(+ : zero) simdlen(8)
  for (LO i = first; i < end; ++i) {
    least = values[i] < least ? values[i] : least;
    most = values[i] > most ? values[i] : most;
    zero += 0 * values[i];
  }
  return std::isnan(zero) ? std::pair(-HUGE_VAL, HUGE_VAL) : std::pair(least, most);
}

std::pair<double, double> rangeOf(const MultiVector& x) {
  using Bounds = std::pair<double, double>;
  double low = HUGE_VAL;
  double high = -HUGE_VAL;
  for (size_t column = 0; column < x.getNumVectors(); ++column) {
    const auto inChunk = [values = valuesIn(x, column)](Range chunk) {
      return rangeOf(values, chunk.first, chunk.last);
    };
    for (const auto& [least, most] : perChunk<Bounds>(localSize(*x.getMap()), inChunk)) {
      low = std::min(low, least);
      high = std::max(high, most);
    }
  }
  const Comm& comm = *x.getMap()->getComm();
  return {globalMin(comm, low), globalMax(comm, high)};
}

Vector vectorOf(const MapPtr& map, const std::vector<double>& values) {
  Vector x = unsetVector(map);
  copyValues(values.data(), localSize(*map), writable(x));
  return x;
}

template <class T>
std::vector<T> fetch(const MapPtr& owners, const std::vector<T>& values, const MapPtr& wanted,
                     T missing) {
  if (owners->isSameAs(*wanted)) return values;
  if (owners->getComm()->getSize() == 1) {
    std::vector<T> found(localSize(*wanted), missing);
    for (LO k = 0; k < localSize(*wanted); ++k) {
      if (const LO i = owners->getLocalElement(wanted->getGlobalElement(k)); i >= 0) {
        found[k] = values[i];
      }
    }
    return found;
  }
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
