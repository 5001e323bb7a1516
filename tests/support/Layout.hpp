// Whole vectors and matrices, spread over the ranks.
#pragma once

#include <gmock/gmock.h>

#include <Tpetra_Core.hpp>
#include <Tpetra_CrsMatrix.hpp>
#include <TraceCap_Types.hpp>
#include <numeric>

#include "support/Reference.hpp"

namespace TraceCap::test {

/// The global id and the rank of each unknown of a field.
class Layout {
 public:
  static Layout even(int size, const RCP<const Comm>& comm = Tpetra::getDefaultComm());
  static Layout onRank(int size, int rank);
  /// Gapped, offset and unsorted ids on random ranks.
  static Layout scrambled(int size, unsigned seed);
  /// For an even layout: the same with `offset` added to each id.
  Layout shifted(GO offset) const;

  /// For an even layout of nodes: that of their unknowns.
  Layout expanded(int components) const;

  const RCP<const Map>& map() const { return map_; }
  const std::vector<GO>& ids() const { return ids_; }
  RCP<MultiVector> distribute(const std::vector<Values>& columns) const;
  /// On every rank.
  Values gather(const MultiVector& x, size_t column = 0) const;
  /// op x, for an operator on this field.
  Values apply(const LinearOp& op, const Values& x) const;

 private:
  Layout(std::vector<GO> ids, const std::vector<int>& owners, const RCP<const Comm>& comm);
  std::vector<GO> ids_;
  RCP<const Map> map_;
};

RCP<const Matrix> distribute(const Sparse& a, const Layout& rows, const Layout& columns);
LinearOp asThyra(const Sparse& a, const Layout& rows, const Layout& columns);

}  // namespace TraceCap::test
