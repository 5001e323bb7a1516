// Linear operators written as functions, and the small algebra that lets code read like equations.
#pragma once

#include <Teuchos_SerialDenseMatrix.hpp>
#include <functional>

#include "sparse/TraceCap_Sparse.hpp"

namespace TraceCap::detail {

using Op = RCP<const Operator>;
using Dense = Teuchos::SerialDenseMatrix<int, double>;

/// Overwrites y, whatever it held, with F x.
using Action = std::function<void(const MultiVector& x, MultiVector& y)>;

Op linearOperator(const MapPtr& range, const MapPtr& domain, Action action);
inline Op linearOperator(const MapPtr& map, Action action) {
  return linearOperator(map, map, std::move(action));
}

/// Applies `op` to one column at a time. Ifpack2's Chebyshev throws if their number changes.
Op columnByColumn(const Op& op);

/// The product of the factors, as written: the last acts first.
Op composed(const std::vector<Op>& factors);
Op sumOf(const std::vector<Op>& terms);
Op transposeOf(const MatrixPtr& matrix);
Op diagonalOperator(const MapPtr& map, const std::vector<double>& diagonal);

/// The rows of `part` out of those of `whole`, where they begin at `offset`; and its transpose.
Op selection(const MapPtr& whole, const MapPtr& part, LO offset);
Op embedding(const MapPtr& part, const MapPtr& whole, LO offset);

/// diag(A)^-1
Op jacobiOf(const Matrix& A);

/// B x
MultiVector product(const Op& B, const MultiVector& x);
/// B x + y
MultiVector productPlus(const Op& B, const MultiVector& x, const MultiVector& y);
/// B x - y
MultiVector productMinus(const Op& B, const MultiVector& x, const MultiVector& y);
/// x^T B x for one column x
double energy(const Op& B, const MultiVector& x);

/// The rows of x from `offset` on, seen through another map. Nothing is copied.
inline MultiVector viewOn(const MapPtr& map, const MultiVector& x, LO offset = 0) {
  return {x, map, offset};
}

/// A temporary of the bulk's size, kept between calls: allocating it costs as much as using it.
class Workspace {
 public:
  explicit Workspace(MapPtr map) : map_(std::move(map)) {}
  MultiVector& like(const MultiVector& x) const {
    if (storage_.is_null() || storage_->getNumVectors() != x.getNumVectors()) {
      storage_ = Teuchos::rcp(new MultiVector(map_, x.getNumVectors(), false));
    }
    return *storage_;
  }
  /// r + factor B y
  MultiVector& holding(const MultiVector& r, double factor, const Op& B,
                       const MultiVector& y) const {
    for (size_t j = 0; j < r.getNumVectors(); ++j) {
      copyValues(valuesIn(r, j), localSize(*map_), writable(like(r), j));
    }
    B->apply(y, *storage_, Teuchos::NO_TRANS, factor, 1);
    return *storage_;
  }

 private:
  MapPtr map_;
  mutable RCP<MultiVector> storage_;
};

/// An operator that rank 0 computes: `transform` overwrites one gathered vector with the result.
Op gatheredOperator(const MapPtr& map, std::function<void(double*)> transform);

/// The matrix of a square operator, on rank 0, with the unknowns in rank order.
Dense denseOnRoot(const Operator& op);

}  // namespace TraceCap::detail
