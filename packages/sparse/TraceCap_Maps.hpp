// Maps, and values that lie on them.
#pragma once

#include <vector>

#include "core/compat/TraceCap_Compat.hpp"

namespace TraceCap::detail {

using MapPtr = RCP<const Map>;
using MatrixPtr = RCP<const Matrix>;

/// Ids 0, 1, 2, ... in rank order, of which this rank owns `localCount`.
MapPtr contiguousMap(size_t localCount, const RCP<const Comm>& comm);
MapPtr mapOfIds(const std::vector<GO>& ids, const RCP<const Comm>& comm);
/// All ids of `map` on rank 0, in rank order.
MapPtr gatheredMap(const Map& map);
void sortUnique(std::vector<GO>& ids);
inline LO indexIn(const std::vector<GO>& sorted, GO id) {
  return static_cast<LO>(std::lower_bound(sorted.begin(), sorted.end(), id) - sorted.begin());
}
std::vector<GO> idsOf(const Map& map);
std::vector<int> ownersOf(const Map& map, const std::vector<GO>& ids);

/// This rank's values in place, until Tpetra next works on x.
inline const double* valuesIn(const MultiVector& x, size_t column = 0) {
  return x.getData(column).getRawPtr();
}
inline double* writable(MultiVector& x, size_t column = 0) {
  return x.getDataNonConst(column).getRawPtr();
}
/// For a vector of the bulk's size, these two are faster than Tpetra's constructors.
Vector unsetVector(const MapPtr& map);
Vector copyOf(const Vector& x);
/// to = from, on threads.
void copyValues(const double* from, LO count, double* to);

std::vector<double> valuesOf(const MultiVector& x, size_t column = 0);
/// Further values, such as those of ghosts, are ignored.
Vector vectorOf(const MapPtr& map, const std::vector<double>& values);
/// The lowest and the highest value of all columns, over all ranks. Both are infinite if any
/// value is not finite.
std::pair<double, double> rangeOf(const MultiVector& x);
/// The same for some values of this rank.
std::pair<double, double> rangeOf(const double* values, LO first, LO end);
/// The largest magnitude, likewise. Tpetra's would pass over NaN, and is slower.
inline double sizeOf(const MultiVector& x) {
  const auto [low, high] = rangeOf(x);
  return std::max({0.0, -low, high});
}

/// Given one value per id of `owners`, returns one per id of `wanted`: `missing` for an id that
/// nobody owns. T is double or GO.
template <class T>
std::vector<T> fetch(const MapPtr& owners, const std::vector<T>& values, const MapPtr& wanted,
                     T missing = 0);

/// A pseudo-random value in (-1, 1).
inline double noiseAt(GO id, unsigned seed = 0) {
  // Vigna's SplitMix64 mixes even consecutive ids well.
  std::uint64_t z =
      (static_cast<std::uint64_t>(id) + 1 + (static_cast<std::uint64_t>(seed) << 48U)) *
      0x9e3779b97f4a7c15ULL;
  z = (z ^ (z >> 30U)) * 0xbf58476d1ce4e5b9ULL;
  z = (z ^ (z >> 27U)) * 0x94d049bb133111ebULL;
  return (static_cast<double>(static_cast<std::int64_t>((z ^ (z >> 31U)) >> 12U)) + 0.5) * 0x1p-51 -
         1;
}

/// One for each row, which depend on the global ids alone, not on their ranks.
std::vector<double> noiseFor(const Map& map, unsigned seed = 0);

}  // namespace TraceCap::detail
