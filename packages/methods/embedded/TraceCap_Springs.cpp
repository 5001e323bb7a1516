#include "methods/embedded/TraceCap_Springs.hpp"

#include "core/TraceCap_Collective.hpp"
#include "sparse/TraceCap_Assembly.hpp"

namespace TraceCap::detail {
namespace {

/// No spring is more than this much stiffer than the stiffer node at its ends, so it stays finite.
/// In a solid it would also resist rotations, since its ends lie apart.
double mostStiffness(const Anatomy& a) { return a.isFlow() ? 10 : a.hints.isScalar() ? 1e3 : 3; }

/// One entry of a constraint's c or g, or the sum of several on the node of the largest.
struct End {
  GO constraint;
  /// In a flow, each component of it counts as one.
  GO piece;
  GO node;
  double value;
  /// The node's own stiffness; negative if it is not in the cycle.
  double stiffness;
};
using Ends = std::vector<End>;

/// Per constraint and piece. Where the entries cancel, as in the jump of one field across a cut,
/// the positive and the negative ones get an end each.
Ends collapsed(Ends entries) {
  constexpr double cancelling = 0.6;
  constexpr double equal = 1 + 1e-9;
  std::sort(entries.begin(), entries.end(), [](const End& x, const End& y) {
    return std::tie(x.constraint, x.piece, x.node) < std::tie(y.constraint, y.piece, y.node);
  });
  Ends ends;
  ends.reserve(entries.size());
  for (auto first = entries.begin(), last = first; first != entries.end(); first = last) {
    std::array<End, 2> sides{};
    std::array<double, 2> largest{};
    for (; last != entries.end() && last->constraint == first->constraint &&
           last->piece == first->piece;
         ++last) {
      const int k = last->value < 0 ? 1 : 0;
      const double sum = sides[k].value + last->value;
      if (std::abs(last->value) > equal * largest[k]) {
        std::tie(sides[k], largest[k]) = std::pair(*last, std::abs(last->value));
      }
      sides[k].value = sum;
    }
    auto [major, minor] = sides;
    if (std::abs(major.value) < std::abs(minor.value)) std::swap(major, minor);
    if (std::abs(minor.value) > cancelling * std::abs(major.value)) {
      ends.insert(ends.end(),
                  {std::min(major, minor, [](auto& x, auto& y) { return x.node < y.node; }),
                   std::max(major, minor, [](auto& x, auto& y) { return x.node < y.node; })});
    } else if (major.value != 0) {
      major.value += minor.value;
      ends.push_back(major);
    }
  }
  return ends;
}

/// The ends of one constraint, from a sorted list.
Ends takeThoseOf(GO constraint, Ends::const_iterator& next, Ends::const_iterator end) {
  while (next != end && next->constraint < constraint) ++next;
  const auto first = next;
  while (next != end && next->constraint == constraint) ++next;
  return {first, next};
}

/// Adds g c^T / z.
void addSpring(const Ends& c, Ends g, double z, double stiffness, std::vector<Entry>& springs) {
  // A load that is spread differently from the constraint still acts on its nodes.
  const auto onePiece = [](const End& x, const End& y) { return x.piece == y.piece; };
  if (!std::equal(c.begin(), c.end(), g.begin(), g.end(), onePiece)) return;
  if (std::adjacent_find(c.begin(), c.end(), onePiece) == c.end()) {
    for (size_t k = 0; k < c.size(); ++k) g[k].node = c[k].node;
  }
  double work = 0;
  double leastCompliance = HUGE_VAL;
  for (size_t k = 0; k < c.size(); ++k) {
    work += c[k].value * g[k].value;
    if (c[k].stiffness <= 0) continue;
    leastCompliance =
        std::min(leastCompliance, std::abs(c[k].value * (g[k].value / c[k].stiffness)));
  }
  const double compliance = z + (leastCompliance < HUGE_VAL ? leastCompliance / stiffness : 0);
  for (size_t k = 0; k < c.size() * c.size() && compliance > 0; ++k) {
    const End& load = g[k / c.size()];
    const End& end = c[k % c.size()];
    if (load.stiffness < 0 || end.stiffness < 0) continue;
    springs.push_back(
        {load.node, end.node, load.value * (end.value / std::copysign(compliance, work))});
  }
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

std::vector<Entry> springsOf(const Anatomy& a, const MatrixPtr& uncoupled,
                             const std::vector<double>& diagonal,
                             const std::vector<double>& given) {
  const Matrix& K = *a.matrix;
  const Map& ids = *K.getColMap();
  // A penalty G (v - C u) is the constraint G (v - C u) = G p, in the rows of v.
  const auto constrains = [&](LO i, LO j) {
    if (!isSparsePrimal(a, j) || !a.crossesInterface(i, j)) return false;
    return a.side[i] == Side::Dual || (!uncoupled.is_null() && a.leads(a.part[j], a.part[i]));
  };
  std::vector<double> stiffness = diagonal;
  for (LO i = 0; i < a.rowCount(); ++i) {
    // In a flow no node is merged, so the velocity's stiffness alone limits a spring.
    stiffness[i] = !a.isInCycle[i] ? -1 : a.isFlow() && !a.isDriven(i) ? 0 : stiffness[i];
  }
  stiffness = withGhosts(K, std::move(stiffness));
  const auto endAt = [&](LO constraint, LO j, double value) {
    const GO piece = a.pieces.id(a.pieces.of(j));
    return End{ids.getGlobalElement(constraint),
               a.isFlow() ? piece * (a.flow.components + 1) + a.flow.component[j] : piece,
               ids.getGlobalElement(j), value * a.unit(j), stiffness[j]};
  };

  size_t count = a.coupledRows.size();
  forEachEntry(K, a.coupledRows, [&](LO i, LO j, double) { count += constrains(i, j) ? 1 : 0; });
  Ends rows;
  Ends columns;
  rows.reserve(count);
  columns.reserve(count);
  std::vector<std::pair<GO, double>> compliances;
  const std::vector<double> ownSums =
      uncoupled.is_null() ? std::vector<double>() : rowSumsOf(*uncoupled);
  const std::vector<double> ownDiagonal = uncoupled.is_null() ? ownSums : diagonalOf(*uncoupled);
  const Rows entries = rowsOf(K);
  for (const LO i : a.coupledRows) {
    const size_t before = rows.size();
    double sum = 0;
    entries.forEachNonzeroIn(i, [&](LO j, double aij) {
      if (constrains(i, j)) rows.push_back(endAt(i, j, aij));
      if (constrains(j, i)) columns.push_back(endAt(j, i, a.weight[i] * aij));
      if (a.part[j] == a.part[i]) sum += aij;
    });
    if (rows.size() == before) continue;
    // The row sums of a quadratic mass matrix may vanish.
    const double d = a.diagonal[i] - (a.isPrimal(i) ? ownDiagonal[i] : 0);
    sum -= a.isPrimal(i) ? ownSums[i] : 0;
    const bool isGiven = !given.empty() && given[i] != 0;
    compliances.emplace_back(ids.getGlobalElement(i),
                             isGiven ? std::abs(given[i]) : std::max(std::abs(d), std::abs(sum)));
    if (!a.isPrimal(i)) continue;
    rows.push_back(endAt(i, i, sum));
    columns.push_back(endAt(i, i, a.weight[i] * sum));
  }
  std::vector<GO> constraints(columns.size());
  std::transform(columns.begin(), columns.end(), constraints.begin(),
                 [](const End& end) { return end.constraint; });
  const Ends c = collapsed(std::move(rows));
  const Ends g =
      collapsed(sendTo(a.comm(), ownersOf(*K.getRowMap(), constraints), std::move(columns)));

  // Fibres that the cycle leaves out give a solid no support, unless it has no other.
  bool isHeld = a.kernel.dimension() > 0;
  for (LO i = 0; i < a.rowCount() && !isHeld; ++i) {
    isHeld = a.isInCycle[i] && a.isPrimal(i) && !a.floats[a.pieces.of(i)];
  }
  isHeld = onAnyRank(a.comm(), isHeld);

  std::vector<Entry> springs;
  springs.reserve(2 * c.size());
  auto nextEnd = c.begin();
  auto nextLoad = g.begin();
  for (const auto& [constraint, z] : compliances) {
    const Ends ends = takeThoseOf(constraint, nextEnd, c.end());
    const bool leavesCycle =
        std::any_of(ends.begin(), ends.end(), [](auto& end) { return end.stiffness < 0; });
    if (leavesCycle && isHeld) continue;
    addSpring(ends, takeThoseOf(constraint, nextLoad, g.end()), z, mostStiffness(a), springs);
  }
  return springs;
}

void mergeNodes(const std::vector<Entry>& entries, const MapPtr& map,
                const std::vector<double>& diagonal, const std::vector<bool>& stays, Ties& ties) {
  constexpr double outweighing = 2;
  if (!onAnyRank(*map->getComm(), !entries.empty())) return;
  const MatrixPtr springs = assemble(map, map, entries);
  const std::vector<char> follows =
      withGhosts<char>(*springs, {ties.follows.begin(), ties.follows.end()});
  const MatrixPtr pulls = transformed(*springs, [&](LO i, LO j, double s) {
    return i != j && s < 0 && !stays[i] && follows[j] == 0 ? -s : 0;
  });
  const std::vector<double> pull = rowSumsOf(*pulls);
  // Where a constraint has more than two ends, those on a node's own side move with it.
  std::vector<double> stiffness(pull.size());
  forEachEntry(*springs, [&](LO i, LO, double s) { stiffness[i] += std::max(s, 0.0); });

  // y_i = ratio_i y_leader(i), where a node that follows nobody is its own leader.
  std::vector<GO> leader = idsOf(*map);
  std::vector<double> ratio(leader.size(), 1);
  std::vector<LO> followers;
  for (const Entry& strongest : largestInEachRow(*pulls)) {
    const LO i = map->getLocalElement(strongest.row);
    if (pull[i] <= outweighing * diagonal[i]) continue;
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

  for (const LO i : followers) {
    ties.follows[i] = leader[i] != map->getGlobalElement(i);
    if (ties.follows[i]) ties.weights.push_back({map->getGlobalElement(i), leader[i], ratio[i]});
  }
}

}  // namespace TraceCap::detail
