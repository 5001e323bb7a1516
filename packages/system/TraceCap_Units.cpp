#include "system/TraceCap_Units.hpp"

#include "core/TraceCap_Collective.hpp"
#include "sparse/TraceCap_Sparse.hpp"
#include "system/TraceCap_RowSums.hpp"
#include "system/TraceCap_Sides.hpp"

namespace TraceCap::detail {
namespace {

/// A piece, for the whole communicator. The pieces of one row are taken together part by part, so
/// that a diagonal block does not make as many of them as it has rows.
struct Body {
  double rows;
  GO id;

  /// The largest first, so that it keeps its unit.
  bool operator<(const Body& other) const {
    return std::tie(other.rows, id) < std::tie(rows, other.id);
  }
};

/// level(to) / level(from), as so many rows of one rank have it.
struct Ratio {
  Body from;
  Body to;
  double value;
  size_t rows;
};

/// Which way to read the couplings: along rows for the unknowns' units, along columns for the
/// equations' factors.
enum class Along { Rows, Columns };

template <class BodyOf>
std::vector<Ratio> ratiosOf(const Anatomy& a, Along along, BodyOf bodyOf) {
  // A sum below this share of its terms is a jump within a piece. A primal row's own sum must only
  // stand clear of the rounding of its stiffness.
  constexpr double cancelled = 0.1;
  constexpr double lostInStiffness = 1e-10;
  const MatrixPtr A = along == Along::Rows ? a.matrix : transposed(*a.matrix);
  const Rows rows = rowsOf(*A);
  std::map<std::pair<Body, Body>, std::vector<double>> samples;
  // Over each body, or in a primal row over each part.
  RowSums sums;
  for (const LO i : a.coupledRows) {
    if (a.isDense[i] != 0 || a.isPotential(i)) continue;
    const bool isDriven = a.isDriven(i);
    const bool isPrimal = a.isPrimal(i) && !isDriven;
    bool isWhole = true;
    sums.clear();
    rows.forEachNonzeroIn(i, [&](LO column, double aij) {
      const LO j =
          column < rows.count || along == Along::Rows
              ? column
              : a.matrix->getColMap()->getLocalElement(A->getColMap()->getGlobalElement(column));
      isWhole = isWhole && j >= 0;
      if (j < 0 || !(isDriven ? a.isPotential(j) : a.isPrimal(j))) return;
      sums.add(isPrimal ? a.part[j] : bodyOf(j).id, j,
               along == Along::Rows ? aij : a.weight[j] * aij);
    });
    // In penalty form it is the lesser part whose rows tell: the other's may hold much else.
    const auto tells = [&](const RowSums::Sum& share) {
      const int P = a.part[share.column];
      const bool isOwn = P == a.part[i];
      return std::abs(share.value) > (isOwn ? lostInStiffness : cancelled) * share.size &&
             (!isPrimal || isOwn || a.leads(P, a.part[i]));
    };
    if (!isWhole || sums.all().size() != 2) continue;
    auto from = sums.all()[0];
    auto to = sums.all()[1];
    if (bodyOf(to.column) < bodyOf(from.column)) std::swap(from, to);
    if (tells(from) && tells(to)) {
      samples[{bodyOf(from.column), bodyOf(to.column)}].push_back(-from.value / to.value);
    }
  }

  // The median ignores the rows from which Dirichlet columns were removed.
  std::vector<Ratio> ratios;
  for (auto& [bodies, values] : samples) {
    const auto middle = values.begin() + static_cast<LO>(values.size() / 2);
    std::nth_element(values.begin(), middle, values.end());
    ratios.push_back({bodies.first, bodies.second, *middle, values.size()});
  }
  return ratios;
}

/// Per piece, the levels that the couplings leave at rest.
std::vector<double> restingLevels(const Anatomy& a, Along along) {
  std::vector<double> levels(a.pieces.size(), 1);
  if (!onAnyRank(a.comm(), !a.coupledRows.empty())) return levels;
  const auto bodyOf = [&](LO j) {
    const LO piece = a.pieces.of(j);
    const double rows = a.pieces.rows(piece);
    return Body{rows, rows > 1 ? a.pieces.id(piece) : GO{-1} - a.group(j)};
  };

  // Where ratios contradict each other, those of the most rows hold.
  std::vector<Ratio> ratios = allGather(a.comm(), ratiosOf(a, along, bodyOf));
  std::stable_sort(ratios.begin(), ratios.end(), [](auto& x, auto& y) { return x.rows > y.rows; });
  std::map<Body, LO> indexOf;
  for (const Ratio& ratio : ratios) indexOf[ratio.from] = indexOf[ratio.to] = 0;
  LO next = 0;
  for (auto& [body, index] : indexOf) index = next++;
  DisjointSets linked(indexOf.size(), true);
  for (const Ratio& ratio : ratios) {
    linked.join(indexOf[ratio.from], indexOf[ratio.to], ratio.value);
  }

  for (LO piece = 0; piece < a.pieces.size(); ++piece) {
    const LO j = a.pieces.first(piece);
    const auto found = a.isPrimal(j) || a.isPotential(j) ? indexOf.find(bodyOf(j)) : indexOf.end();
    if (found != indexOf.end()) levels[piece] = linked.level(found->second);
  }
  return levels;
}

Hold holdOf(double diagonal, double sum, double size) {
  constexpr double dirichletPenalty = 1e6;
  const double others = size - std::abs(diagonal);
  if (others > 0 && std::abs(diagonal) > dirichletPenalty * others) return Hold::Dirichlet;
  return std::abs(sum) > zeroInSixDigits * size ? Hold::Anchor : Hold::None;
}

}  // namespace

void findPieces(Anatomy& a) {
  a.hold.resize(a.rowCount());
  Forest forest(*a.matrix);
  const auto read = [A = rowsOf(*a.matrix), part = a.part.data(), side = a.side.data(),
                     diagonal = a.diagonal.data(), hold = a.hold.data()](LO i, auto join) {
    hold[i] = side[i] == Side::Fixed ? Hold::Dirichlet : Hold::Anchor;
    if (side[i] != Side::Primal) return;
    double sum = 0;
    double size = 0;
    A.forEachNonzeroIn(i, [&, own = part[i]](LO j, double aij) {
      if (part[j] != own || side[j] != Side::Primal) return;
      join(j, i);
      sum += aij;
      size += std::abs(aij);
    });
    hold[i] = holdOf(diagonal[i], sum, size);
  };
  scatterFromRows<LO>(a.rowCount(), read, [&](LO j, LO i) { forest.join(i, j); });
  a.pieces = forest.pieces();
}

void findUnits(Anatomy& a) {
  const Rows rows = rowsOf(*a.matrix);
  a.pieceUnit = restingLevels(a, Along::Rows);

  for (const LO i : a.coupledRows) {
    double sum = 0;
    double size = 0;
    rows.forEachNonzeroIn(i, [&](LO j, double aij) {
      const double term = a.isPrimal(j) ? aij * a.unit(j) : 0;
      sum += term;
      size += std::abs(term);
    });
    if (a.isPrimal(i)) a.hold[i] = holdOf(a.diagonal[i] * a.unit(i), sum, size);
  }
  a.dirichletRows =
      rowsWhere(rows.count, [hold = a.hold.data()](LO i) { return hold[i] == Hold::Dirichlet; });
  for (const double anchors :
       a.pieces.sums([&](LO i) { return a.hold[i] != Hold::None ? 1 : 0; })) {
    a.floats.push_back(anchors == 0);
  }
  if (a.isSymmetric) return;

  const std::vector<double> factors = restingLevels(a, Along::Columns);
  for (LO j = 0; j < static_cast<LO>(a.side.size()); ++j) {
    a.weight[j] *= std::abs(factors[a.pieces.of(j)] / a.unit(j));
  }
  findScaling(a);
}

}  // namespace TraceCap::detail
