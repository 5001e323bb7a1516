#include "inverse/TraceCap_Reuse.hpp"

#include "core/TraceCap_Collective.hpp"

namespace TraceCap::detail {

Fingerprint::Fingerprint(const std::vector<MatrixPtr>& matrices, const Hints& hints)
    : hash_(2 * hints.components + (hints.isNonsymmetric ? 1 : 0)) {
  constexpr std::uint64_t prime = 0x100000001b3ULL;
  for (const RCP<const MultiVector>& vectors : {hints.coordinates, hints.nullSpace}) {
    for (size_t k = 0; !vectors.is_null() && k < vectors->getNumVectors(); ++k) {
      // In single precision, so that the last digits of a field's unit do not count.
      for (const double x : valuesOf(*vectors, k)) {
        hash_ = hash_ * prime + std::hash<float>()(static_cast<float>(x));
      }
    }
  }
  for (const MatrixPtr& matrix : matrices) {
    if (matrix.is_null()) continue;
    comm_ = matrix->getComm();
    const Map& columns = *matrix->getColMap();
    const size_t first = rowSizes_.size();
    rowSizes_.resize(first + localSize(*matrix->getRowMap()));
    forEachEntry(*matrix, [&](LO i, LO j, double value) {
      hash_ = (hash_ * prime + i) * prime + columns.getGlobalElement(j);
      rowSizes_[first + i] += std::abs(value);
    });
  }
}

bool Fingerprint::isNear(const Fingerprint& other) const {
  const auto near = [](double a, double b) { return a <= 2 * b && b <= 2 * a; };
  return onAllRanks(*other.comm_,
                    comm_->getSize() == other.comm_->getSize() && hash_ == other.hash_ &&
                        std::equal(rowSizes_.begin(), rowSizes_.end(), other.rowSizes_.begin(),
                                   other.rowSizes_.end(), near));
}

}  // namespace TraceCap::detail
