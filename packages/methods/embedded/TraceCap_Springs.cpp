#include "methods/embedded/TraceCap_Springs.hpp"

#include "core/TraceCap_Collective.hpp"

namespace TraceCap::detail {
namespace {

/// No spring is more than this much stiffer than the nodes at its ends, so it stays finite.
constexpr double mostStiffness = 1e3;

/// Rows sum_j coupling_j x_j - Z p, times `weight`.
struct Constraints {
  MapPtr rows;
  std::vector<std::pair<int, MatrixPtr>> couplings;
  MatrixPtr Z;
  double weight;
};

/// Each row's sum on its largest entry. Where the entries cancel, as in the jump of one field
/// across a cut, the positive and the negative ones get an end each.
void addEnds(const Matrix& coupling, const std::vector<GO>& ids, double factor,
             std::vector<Entry>& ends) {
  struct Side {
    double sum = 0;
    double largest = 0;
    GO id = 0;
  };
  std::vector<std::array<Side, 2>> sides(localSize(*coupling.getRowMap()));
  forEachEntry(coupling, [&](LO i, LO j, double value) {
    if (ids[j] == Renumbering::dropped) return;
    Side& side = sides[i][value < 0 ? 1 : 0];
    side.sum += factor * value;
    if (std::abs(value) <= side.largest * (ids[j] < side.id ? 1 - 1e-9 : 1 + 1e-9)) return;
    side.largest = std::abs(value);
    side.id = ids[j];
  });
  for (size_t i = 0; i < sides.size(); ++i) {
    auto [major, minor] = sides[i];
    if (std::abs(major.sum) < std::abs(minor.sum)) std::swap(major, minor);
    const GO row = coupling.getRowMap()->getGlobalElement(static_cast<LO>(i));
    const bool cancels = std::abs(minor.sum) > 0.6 * std::abs(major.sum);
    if (cancels) ends.push_back({row, minor.id, minor.sum});
    if (major.sum != 0) ends.push_back({row, major.id, major.sum + (cancels ? 0 : minor.sum)});
  }
}

std::vector<Constraints> constraintsOf(const System& system, const Balance& balance) {
  std::vector<Constraints> all;
  for (int i = 0; i < system.fieldCount(); ++i) {
    const System::Field& field = system.field(i);
    const bool isPenalized = !field.uncoupled.is_null() && i != balance.primal.front();
    if (field.role != Role::Multiplier && !isPenalized) continue;
    // A penalty G (v - C u) is the constraint G (v - C u) = G p.
    const MatrixPtr Z =
        isPenalized ? matrixSum(*system.block(i, i), -1, *field.uncoupled) : system.block(i, i);
    all.push_back({field.map, {}, Z, balance.weight[i]});
    for (const int j : balance.primal) {
      const MatrixPtr coupling = j == i ? Z : system.block(i, j);
      if (!coupling.is_null()) all.back().couplings.emplace_back(j, coupling);
    }
  }
  return all;
}

/// Given one value per row of `map`, that of each id. The ids may repeat.
template <class T>
std::vector<T> lookUp(const MapPtr& map, const std::vector<T>& values, const std::vector<GO>& ids) {
  std::vector<GO> distinct = ids;
  sortUnique(distinct);
  const MapPtr wanted = mapOfIds(distinct, map->getComm());
  const std::vector<T> fetched = fetch(map, values, wanted);
  std::vector<T> found;
  found.reserve(ids.size());
  for (const GO id : ids) found.push_back(fetched[wanted->getLocalElement(id)]);
  return found;
}

}  // namespace

MatrixPtr springsOf(const System& system, const Balance& balance, const Stack& stack,
                    const std::vector<double>& diagonal) {
  std::vector<Entry> springs;
  for (const Constraints& constraints : constraintsOf(system, balance)) {
    std::vector<Entry> ends;
    for (const auto& [j, coupling] : constraints.couplings) {
      if (stack.offsets[j] < 0) continue;
      addEnds(*coupling, stack.columnIds(system, j, *coupling),
              constraints.weight * balance.unit[j], ends);
    }
    const MatrixPtr c = assemble(constraints.rows, stack.map, std::move(ends));

    std::vector<double> z(localSize(*constraints.rows));
    if (!constraints.Z.is_null()) {
      // The row sums of a quadratic mass matrix may vanish.
      const std::vector<double> sums = rowSumsOf(*constraints.Z);
      z = diagonalOf(*constraints.Z);
      for (size_t i = 0; i < z.size(); ++i) {
        z[i] = std::abs(constraints.weight) * std::max(std::abs(z[i]), std::abs(sums[i]));
      }
    }
    const std::vector<double> d = fetch(stack.map, diagonal, c->getColMap());
    forEachEntry(*c, [&](LO i, LO j, double end) { z[i] += end * (end / d[j]) / mostStiffness; });

    const auto local = c->getLocalMatrixHost();
    const std::vector<GO> ids = idsOf(*c->getColMap());
    for (LO i = 0; i < local.numRows(); ++i) {
      const auto row = local.rowConst(i);
      for (LO k = 0; k < row.length * row.length; ++k) {
        const LO a = k / row.length;
        const LO b = k % row.length;
        springs.push_back(
            {ids[row.colidx(a)], ids[row.colidx(b)], row.value(a) * (row.value(b) / z[i])});
      }
    }
  }
  return assemble(stack.map, stack.map, std::move(springs));
}

Ties mergedNodes(const Matrix& springs, const std::vector<double>& diagonal) {
  const MapPtr map = springs.getRowMap();
  const MatrixPtr pulls =
      transformed(springs, [](LO i, LO j, double s) { return i != j && s < 0 ? -s : 0; });
  const std::vector<double> pull = rowSumsOf(*pulls);
  const std::vector<double> stiffness = diagonalOf(springs);

  // y_i = ratio_i y_leader(i), where a node that follows nobody is its own leader.
  std::vector<GO> leader = idsOf(*map);
  std::vector<double> ratio(leader.size(), 1);
  std::vector<LO> followers;
  for (const Entry& strongest : largestInEachRow(*pulls)) {
    const LO i = map->getLocalElement(strongest.row);
    if (pull[i] <= 2 * diagonal[i]) continue;
    followers.push_back(i);
    leader[i] = strongest.column;
    ratio[i] = pull[i] / stiffness[i];
  }

  // Each takes its leader's leader, until those follow nobody. Of two that follow each other, the
  // lower stops following.
  constexpr int mostDoublings = 40;
  bool hasMoved = true;
  for (int doubling = 0; doubling < mostDoublings && onAnyRank(*map->getComm(), hasMoved);
       ++doubling) {
    std::vector<GO> leaders;
    leaders.reserve(followers.size());
    for (const LO i : followers) leaders.push_back(leader[i]);
    const std::vector<GO> next = lookUp(map, leader, leaders);
    const std::vector<double> nextRatio = lookUp(map, ratio, leaders);
    hasMoved = false;
    for (size_t k = 0; k < followers.size(); ++k) {
      const LO i = followers[k];
      const GO id = map->getGlobalElement(i);
      if (next[k] == leaders[k] || (next[k] == id && id > leaders[k])) continue;
      leader[i] = next[k];
      ratio[i] = next[k] == id ? 1 : ratio[i] * nextRatio[k];
      hasMoved = true;
    }
  }

  Ties ties{std::vector<bool>(leader.size()), {}};
  for (const LO i : followers) {
    ties.follows[i] = leader[i] != map->getGlobalElement(i);
    if (ties.follows[i]) ties.weights.push_back({map->getGlobalElement(i), leader[i], ratio[i]});
  }
  return ties;
}

}  // namespace TraceCap::detail
