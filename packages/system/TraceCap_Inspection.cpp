#include "system/TraceCap_Inspection.hpp"

#include "core/TraceCap_Collective.hpp"

namespace TraceCap::detail {
namespace {

int fieldOfRow(const Anatomy& a, LO i) {
  return static_cast<int>(std::upper_bound(a.firstRows.begin(), a.firstRows.end(), i) -
                          a.firstRows.begin()) -
         1;
}

void refuseRow(const Anatomy& a, const System& system, LO i) {
  const std::vector<int> fields = withGhosts(*a.matrix, [&] {
    std::vector<int> own(a.rowCount());
    for (LO row = 0; row < a.rowCount(); ++row) own[row] = fieldOfRow(a, row);
    return own;
  }());
  collectively(a.comm(), [&] {
    if (i < 0) return;
    const int k = fields[i];
    const GO id = system.field(k).userMap->getGlobalElement(i - a.firstRows[k]);
    SparseRows(*a.matrix).forEachIn(i, [&](LO j, double value) {
      require(std::isfinite(value), "block (", k, ",", fields[j], ") holds NaN or infinity in the ",
              "row with global id ", id, ".\nCheck its coefficients and its cells.");
    });
    fail("the row with global id ", id, " of field ", k, " is empty in every block, so the system ",
         "is singular.\nIf it is a Dirichlet row, put 1 on its diagonal in block (", k, ",", k,
         ").");
  });
}

}  // namespace

void inspectRows(Anatomy& a, const System& fields) {
  const Matrix& K = *a.matrix;
  // The rule of minimum-degree orderings. Many long rows are a block, as from boundary elements.
  const double longRow = 10 * std::sqrt(static_cast<double>(globalSize(*K.getRowMap())));
  constexpr GO mostDenseRows = 64;

  a.diagonal.assign(a.rowCount(), 0);
  a.side.assign(a.rowCount(), Side::Primal);
  std::vector<bool> isLong(a.rowCount());
  std::vector<LO> columnLengths(localSize(*K.getColMap()));
  LO badRow = -1;
  {
    const SparseRows rows(K);
    for (LO i = 0; i < rows.count(); ++i) {
      LO length = 0;
      double d = 0;
      double zero = 0;
      rows.forEachIn(i, [&](LO j, double value) {
        ++length;
        ++columnLengths[j];
        d = j == i ? value : d;
        zero += 0 * value;
      });
      a.diagonal[i] = d;
      if (length == 1 && d != 0) a.side[i] = Side::Fixed;
      if (length > longRow) isLong[i] = true;
      if (badRow < 0 && (length == 0 || std::isnan(zero))) badRow = i;
    }
  }
  if (onAnyRank(a.comm(), badRow >= 0)) refuseRow(a, fields, badRow);

  columnLengths = addedToOwners(K, std::move(columnLengths));
  for (LO i = 0; i < a.rowCount(); ++i) {
    if (columnLengths[i] > longRow && a.side[i] != Side::Fixed) isLong[i] = true;
  }
  if (globalCount(a.comm(), isLong) > mostDenseRows) isLong.assign(isLong.size(), false);
  a.isDense = withGhosts<char>(K, {isLong.begin(), isLong.end()});
  a.diagonal = withGhosts(K, std::move(a.diagonal));
  a.side = withGhosts(K, std::move(a.side));
}

}  // namespace TraceCap::detail
