#include "system/TraceCap_Components.hpp"

#include "system/TraceCap_RowSums.hpp"

namespace TraceCap::detail {
namespace {

using Components = std::vector<signed char>;

struct Arrangement {
  enum class Order { ByNode, ByComponent, ByComponentOnEachRank };
  int count;
  Order order;
  /// Dirichlet rows may be the velocity's, or in one field with it a pressure's.
  bool countsFixedRows;
};

/// Per local column; -1 outside this field's velocity.
Components componentsIn(const Anatomy& a, int field, const Arrangement& arrangement) {
  const auto counts = [&](LO i) {
    return a.kind(i) == Kind::Velocity || (arrangement.countsFixedRows && a.side[i] == Side::Fixed);
  };
  GO own = 0;
  for (LO i = a.firstRows[field]; i < a.firstRows[field + 1]; ++i) own += counts(i) ? 1 : 0;
  const MapPtr all = contiguousMap(own, a.matrix->getComm());
  const bool isPerRank = arrangement.order == Arrangement::Order::ByComponentOnEachRank;
  const GO size = isPerRank ? own : globalSize(*all);
  GO place = isPerRank ? 0 : all->getMinGlobalIndex();
  Components found(a.rowCount(), -1);
  for (LO i = a.firstRows[field]; i < a.firstRows[field + 1]; place += counts(i++) ? 1 : 0) {
    if (a.kind(i) != Kind::Velocity) continue;
    found[i] = static_cast<signed char>(arrangement.order == Arrangement::Order::ByNode
                                            ? place % arrangement.count
                                            : place * arrangement.count / size);
  }
  return withGhosts(*a.matrix, std::move(found));
}

/// The share of some rows whose entries cancel in each other component.
double fitOf(const Anatomy& a, const Components& component) {
  constexpr LO samples = 2000;
  // Newton's method adds a little that does not cancel.
  constexpr double zero = 0.02;
  const Rows K = rowsOf(*a.matrix);
  std::vector<double> tally(2);
  RowSums sums;
  for (LO k = 0; k < std::min(samples, a.rowCount()); ++k, sums.clear()) {
    const auto i =
        static_cast<LO>(a.rowCount() <= samples ? k : (noiseAt(k) + 1) / 2 * a.rowCount());
    if (component[i] < 0 || a.pieces.rows(a.pieces.of(i)) <= smallPiece) continue;
    K.forEachNonzeroIn(i, [&](LO j, double aij) {
      if (component[j] >= 0 && component[j] != component[i]) sums.add(component[j], j, aij);
    });
    tally[0] += sums.allCancel(zero) ? 1 : 0;
    ++tally[1];
  }
  tally = globalSums(a.comm(), tally);
  return tally[0] / std::max(tally[1], 1.0);
}

/// Of one component if none fits.
Arrangement bestArrangementOf(const Anatomy& a, int field) {
  using Order = Arrangement::Order;
  constexpr double clearFit = 0.6;
  double bestFit = 0.06;
  Arrangement best{1, Order::ByNode, false};
  for (const Order order : {Order::ByNode, Order::ByComponent, Order::ByComponentOnEachRank}) {
    for (const auto& [count, countsFixedRows] :
         {std::pair(2, true), {3, true}, {2, false}, {3, false}}) {
      const Arrangement tried{count, order, countsFixedRows};
      const double fit = fitOf(a, componentsIn(a, field, tried));
      if (fit > bestFit) std::tie(bestFit, best) = std::pair(fit, tried);
    }
    if (bestFit > clearFit) break;
  }
  return best;
}

/// The ids of the three largest pieces of velocity in a field, in ascending order.
std::vector<GO> largestPiecesOf(const Anatomy& a, int field) {
  struct Piece {
    double rows;
    GO id;
  };
  std::vector<Piece> pieces;
  const auto keepLargest = [&] {
    std::stable_sort(pieces.begin(), pieces.end(),
                     [](Piece x, Piece y) { return x.rows > y.rows; });
    pieces.resize(std::min<size_t>(pieces.size(), 3));
  };
  for (LO piece = 0; piece < a.pieces.size(); ++piece) {
    const LO j = a.pieces.first(piece);
    if (a.kind(j) == Kind::Velocity && a.fieldOf(j) == field && a.pieces.rows(piece) > smallPiece &&
        a.matrix->getRowMap()->isNodeGlobalElement(a.pieces.id(piece))) {
      pieces.push_back({a.pieces.rows(piece), a.pieces.id(piece)});
    }
  }
  keepLargest();
  pieces = allGather(a.comm(), pieces);
  keepLargest();
  std::vector<GO> ids(pieces.size());
  std::transform(pieces.begin(), pieces.end(), ids.begin(), [](Piece piece) { return piece.id; });
  sortUnique(ids);
  return ids;
}

}  // namespace

void findComponents(Anatomy& a) {
  // More would only come of several fluids, which may share their cycles.
  constexpr int mostComponents = 6;
  Flow& flow = a.flow;
  flow.component.assign(a.side.size(), -1);
  std::vector<double> velocities(a.fieldCount());
  for (LO i = 0; i < a.rowCount(); ++i) {
    velocities[a.fieldOf(i)] += a.kind(i) == Kind::Velocity ? 1 : 0;
  }
  velocities = globalSums(a.comm(), velocities);
  for (int k = 0; k < a.fieldCount(); ++k) {
    if (velocities[k] == 0) continue;
    const Arrangement arrangement = bestArrangementOf(a, k);
    const int count = arrangement.count;
    const Components own = componentsIn(a, k, arrangement);
    const std::vector<GO> pieces = count > 1 ? std::vector<GO>() : largestPiecesOf(a, k);
    for (LO j = 0; j < static_cast<LO>(own.size()); ++j) {
      if (own[j] < 0) continue;
      const auto piece = std::find(pieces.begin(), pieces.end(), a.pieces.id(a.pieces.of(j)));
      const auto inField = piece != pieces.end() ? piece - pieces.begin() : own[j];
      flow.component[j] = static_cast<signed char>((flow.components + inField) % mostComponents);
    }
    flow.components += std::max(count, static_cast<int>(pieces.size()));
    flow.joinsComponents = flow.joinsComponents || count > 1;
    flow.isByNode = flow.isByNode && arrangement.order == Arrangement::Order::ByNode;
  }
  flow.components = std::min(flow.components, mostComponents);
}

void passOnComponents(Anatomy& a) {
  // Of the size of a row's ties.
  constexpr double alone = 0.99;
  const Rows K = rowsOf(*a.matrix);
  Components& component = a.flow.component;
  for (const Side side : {Side::Dual, Side::Primal}) {
    RowSums sums;
    for (const LO i : a.coupledRows) {
      if (a.side[i] != side || a.kind(i) != Kind::Other) continue;
      double size = 0;
      sums.clear();
      K.forEachNonzeroIn(i, [&](LO j, double aij) {
        if (!a.crossesInterface(i, j) ||
            !(a.kind(j) == Kind::Velocity || (a.side[j] == Side::Dual && side == Side::Primal))) {
          return;
        }
        sums.add(component[j], j, aij);
        size += std::abs(aij);
      });
      for (const RowSums::Sum& sum : sums.all()) {
        if (sum.size > alone * size) component[i] = static_cast<signed char>(sum.group);
      }
    }
    component = withGhosts(*a.matrix, std::move(component));
  }
}

}  // namespace TraceCap::detail
