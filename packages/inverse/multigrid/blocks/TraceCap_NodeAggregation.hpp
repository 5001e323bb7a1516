// Groups the nodes of one rank. With m_i the largest link of node i, j is strong for i if their
// link is at least theta sqrt(m_i m_j). A link is the norm of a block, over those on the diagonal.
#pragma once

#include "inverse/multigrid/TraceCap_Aggregation.hpp"
#include "inverse/multigrid/blocks/TraceCap_BlockRows.hpp"

namespace TraceCap::detail {

/// \param links   those between different nodes of this rank
/// \param isFree  per node; the others stay out
Aggregates aggregateNodes(const BlockRows<float>& links, const std::vector<char>& isFree);

template <class Square>
BlockRows<float> linksOf(const BlockRows<Square>& A, const std::vector<char>& isFree) {
  const LO n = A.count();
  std::vector<double> scales(n);
  forEachNode(n, [&](LO i) {
    A[i].forEach([&](LO j, const Square& a) {
      if (j == i) scales[i] = 1 / std::sqrt(std::sqrt(double{a.squaredNorm()}));
    });
  });
  return {n, n, [&](LO i, BlockRows<float>::Draft& row) {
            A[i].forEach([&](LO j, const Square& a) {
              if (j == i || j >= n || isFree[i] == 0 || isFree[j] == 0) return;
              row[j] = static_cast<float>(scales[i] * std::sqrt(a.squaredNorm()) * scales[j]);
            });
          }};
}

}  // namespace TraceCap::detail
