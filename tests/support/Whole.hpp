// Between the plugin's private matrices and whole ones, for layouts with the ids 0, 1, 2, ...
#pragma once

#include "core/TraceCap_Collective.hpp"
#include "sparse/TraceCap_Operators.hpp"
#include "sparse/TraceCap_Sparse.hpp"
#include "support/Layout.hpp"

namespace TraceCap::test {

/// The last rank gives all entries, each in two halves.
inline detail::MatrixPtr spread(const Sparse& a, const Layout& rows, const Layout& columns) {
  const Comm& comm = *rows.map()->getComm();
  std::vector<detail::Entry> entries;
  for (const auto& [at, value] : a) {
    if (comm.getRank() < comm.getSize() - 1) continue;
    entries.insert(entries.end(), 2, {at.first, at.second, value / 2});
  }
  return detail::assemble(rows.map(), columns.map(), entries);
}

inline Sparse asSparse(const std::vector<detail::Entry>& entries) {
  Sparse a;
  for (const detail::Entry& entry : entries) a[{entry.row, entry.column}] += entry.value;
  return a;
}

inline testing::AssertionResult equals(const Matrix& matrix, const Sparse& expected,
                                       double tolerance = 1e-13) {
  const Sparse whole = asSparse(detail::allGather(*matrix.getComm(), detail::entriesOf(matrix)));
  for (const auto& [at, difference] : plus(whole, times(-1, expected))) {
    if (std::abs(difference) <= tolerance) continue;
    return testing::AssertionFailure()
           << "off by " << difference << " at " << at.first << ", " << at.second;
  }
  return testing::AssertionSuccess();
}

}  // namespace TraceCap::test
