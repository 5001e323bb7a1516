// What one build of a preconditioner leaves for the next, under "Reuse".
//
// A kept piece only ever approximates a block, so stale values cost iterations, never the answer.
// It is dropped once its matrices change their graph, or a row changes size by a factor of two, or
// its hints change.
#pragma once

#include <optional>

#include "TraceCap_Hints.hpp"
#include "sparse/TraceCap_Sparse.hpp"

namespace TraceCap::detail {

class Fingerprint {
 public:
  /// Null matrices are skipped.
  Fingerprint(const std::vector<MatrixPtr>& matrices, const Hints& hints);
  /// Collective.
  bool isNear(const Fingerprint& other) const;

 private:
  RCP<const Comm> comm_;
  std::uint64_t hash_ = 0;
  std::vector<double> rowSizes_;
};

template <class T>
class Kept {
 public:
  /// The kept value, if it was built from matrices near these; else the result of build().
  template <class Build>
  T get(bool reuse, const std::vector<MatrixPtr>& matrices, Build build, const Hints& hints = {}) {
    if (!reuse) return build();
    Fingerprint now(matrices, hints);
    if (!source_ || !source_->isNear(now)) {
      source_.reset();
      value_ = T();
      value_ = build();
      source_ = std::move(now);
    }
    return value_;
  }

 private:
  std::optional<Fingerprint> source_;
  T value_;
};

}  // namespace TraceCap::detail
