#include "inverse/TraceCap_Reuse.hpp"

#include "core/TraceCap_Collective.hpp"
#include "core/TraceCap_Threads.hpp"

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
    for (LO j = 0; j < localSize(columns) && !columns.isContiguous(); ++j) {
      hash_ = hash_ * prime + columns.getGlobalElement(j);
    }
    const Rows A = rowsOf(*matrix);
    const auto hashOf = [A, sizes = rowSizes_.data() + first](Range chunk) {
      std::uint64_t hash = 0;
      for (LO i = chunk.first; i < chunk.last; ++i) {
        std::uint64_t row = 0;
        double size = 0;
        A.forEachNonzeroIn(i, [&](LO j, double value) {
          row = row * prime + j + 1;
          size += std::abs(value);
        });
        hash = (hash ^ row) * prime;
        sizes[i] = size;
      }
      return hash;
    };
    for (const std::uint64_t hash : perChunk<std::uint64_t>(A.count, hashOf)) {
      hash_ = (hash_ ^ hash) * prime;
    }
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
