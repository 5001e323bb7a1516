#include "system/TraceCap_Inspection.hpp"

#include "core/TraceCap_Collective.hpp"
#include "core/TraceCap_Threads.hpp"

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
    rowsOf(*a.matrix).forEachNonzeroIn(i, [&](LO j, double value) {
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

  a.diagonal.assign(a.rowCount(), 0);
  a.side.assign(a.rowCount(), Side::Primal);
  enum Finding : char { Empty = 1, NotFinite = 2, Long = 4, LeavesField = 8 };
  std::vector<char> findings(a.rowCount());
  std::vector<LO> columnLengths(localSize(*K.getColMap()));
  const auto inspect = [A = rowsOf(K), longRow, ends = a.firstRows.data() + 1,
                        diagonal = a.diagonal.data(), side = a.side.data(),
                        found = findings.data()](LO i, auto count) {
    const LO* end = ends;
    while (*end <= i) ++end;
    LO length = 0;
    double d = 0;
    double zero = 0;
    A.forEachNonzeroIn(i, [&](LO j, double value) {
      ++length;
      count(j, 1);
      d = j == i ? value : d;
      zero += 0 * value;
    });
    diagonal[i] = d;
    if (length == 1 && d != 0) side[i] = Side::Fixed;
    const bool leaves =
        length > 0 && (A.columns[A.starts[i]] < end[-1] || A.columns[A.starts[i + 1] - 1] >= *end);
    found[i] = static_cast<char>((length == 0 ? Empty : 0) | (std::isnan(zero) ? NotFinite : 0) |
                                 (length > longRow ? Long : 0) | (leaves ? LeavesField : 0));
  };
  scatterFromRows<LO>(a.rowCount(), inspect,
                      [lengths = columnLengths.data()](LO j, LO one) { lengths[j] += one; });
  const std::vector<LO> badRows = rowsWhere(a.rowCount(), [found = findings.data()](LO i) {
    return (found[i] & (Empty | NotFinite)) != 0;
  });
  if (onAnyRank(a.comm(), !badRows.empty())) {
    refuseRow(a, fields, badRows.empty() ? -1 : badRows.front());
  }
  a.borderRows = rowsWhere(
      a.rowCount(), [found = findings.data()](LO i) { return (found[i] & LeavesField) != 0; });

  columnLengths = addedToOwners(K, std::move(columnLengths));
  const std::vector<LO> longRows =
      rowsWhere(a.rowCount(), [&, found = findings.data(), lengths = columnLengths.data()](LO i) {
        return (found[i] & Long) != 0 || (lengths[i] > longRow && a.side[i] != Side::Fixed);
      });
  a.isDense.assign(a.rowCount(), 0);
  if (globalSum(a.comm(), static_cast<double>(longRows.size())) <= mostDenseRows) {
    for (const LO i : longRows) a.isDense[i] = 1;
  }
  a.isDense = withGhosts(K, std::move(a.isDense));
  a.diagonal = withGhosts(K, std::move(a.diagonal));
  a.side = withGhosts(K, std::move(a.side));
}

}  // namespace TraceCap::detail
