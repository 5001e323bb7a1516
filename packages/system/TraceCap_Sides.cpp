#include "system/TraceCap_Sides.hpp"

#include "core/TraceCap_Collective.hpp"
#include "system/TraceCap_Symmetry.hpp"

namespace TraceCap::detail {
namespace {

/// A part's place among those of its field.
enum Diagonal { Zero, Positive, Negative };

int signOf(int part) {
  return part % Part::perField == Zero ? 0 : part % Part::perField == Positive ? 1 : -1;
}

/// With the weights that the rows have so far.
void findParts(Anatomy& a) {
  const int count = Part::perField * a.fieldCount();
  // Per part: the rows that are not at an interface, and then those that are.
  std::vector<double> tally(2 * count);
  std::vector<LO> candidates;
  a.part.resize(a.rowCount());
  for (int k = 0; k < a.fieldCount(); ++k) {
    const LO first = a.firstRows[k];
    const LO end = a.firstRows[k + 1];
    using Counts = std::array<LO, Part::perField>;
    const auto classify = [k, part = a.part.data() + first, weight = a.weight.data() + first,
                           diagonal = a.diagonal.data() + first,
                           side = a.side.data() + first](Range chunk) {
      LO positive = 0;
      LO negative = 0;
      LO free = 0;
      for (LO i = chunk.first; i < chunk.last; ++i) {
        const double d = weight[i] * diagonal[i];
        part[i] = static_cast<short>(Part::perField * k + (d > 0   ? Positive
                                                           : d < 0 ? Negative
                                                                   : Zero));
        if (side[i] == Side::Fixed) continue;
        ++free;
        positive += d > 0 ? 1 : 0;
        negative += d < 0 ? 1 : 0;
      }
      return Counts{free - positive - negative, positive, negative};
    };
    double* own = tally.data() + Part::perField * k;
    for (const Counts& counts : perChunk<Counts>(end - first, classify)) {
      std::transform(counts.begin(), counts.end(), own, own, std::plus());
    }
    // In a field of one part, only a row that leaves the field can meet another.
    const bool isMixed = std::count(own, own + Part::perField, 0) < Part::perField - 1;
    for (LO i = first; i < end && isMixed; ++i) candidates.push_back(i);
    std::copy_if(a.borderRows.begin(), a.borderRows.end(), std::back_inserter(candidates),
                 [&](LO i) { return !isMixed && i >= first && i < end; });
  }
  a.part = withGhosts(*a.matrix, std::move(a.part));

  a.coupledRows.clear();
  const Rows rows = rowsOf(*a.matrix);
  for (const LO i : candidates) {
    if (a.side[i] == Side::Fixed) continue;
    bool isCoupled = false;
    bool isAtInterface = false;
    rows.forEachNonzeroIn(i, [&, part = a.part.data()](LO j, double) {
      if (part[j] == part[i] || a.side[j] == Side::Fixed) return;
      isCoupled = true;
      isAtInterface = isAtInterface || a.isDense[j] == 0;
    });
    if (isCoupled) a.coupledRows.push_back(i);
    if (!isAtInterface) continue;
    --tally[a.part[i]];
    ++tally[count + a.part[i]];
  }
  tally = globalSums(a.comm(), tally);
  a.parts.clear();
  for (int P = 0; P < count; ++P) a.parts.push_back({tally[P] + tally[count + P], tally[P], P});
}

/// The entries of one part's rows in another's columns.
struct Coupling {
  int from;
  int to;
  double size = 0;
  double sum = 0;
  /// Of the entries once both parts have a unit diagonal.
  double squares = 0;
  /// The sum of the signs of a_ij a_ji, and how often that is too large for a definite matrix.
  double agreement = 0;
  double dominant = 0;
};
using Couplings = std::map<std::pair<int, int>, Coupling>;

Couplings couplingsOf(const Anatomy& a) {
  Couplings own;
  const auto couples = [&](LO i, LO j) {
    return a.part[i] != a.part[j] && a.side[j] != Side::Fixed;
  };
  Coupling* last = nullptr;
  const auto between = [&](Couplings& all, int P, int Q) -> Coupling& {
    if (last != nullptr && last->from == P && last->to == Q) return *last;
    return *(last = &all.try_emplace({P, Q}, Coupling{P, Q}).first->second);
  };
  forEachEntry(*a.matrix, a.coupledRows, [&](LO i, LO j, double aij) {
    if (!couples(i, j)) return;
    Coupling& coupling = between(own, a.part[i], a.part[j]);
    coupling.size += std::abs(a.weight[i] * aij);
    coupling.sum += a.weight[i] * aij;
    if (a.diagonal[i] == 0 || a.diagonal[j] == 0) return;
    coupling.squares +=
        std::abs(a.weight[i] / a.weight[j] * (aij / a.diagonal[i]) * (aij / a.diagonal[j]));
  });
  forEachPair(*a.matrix, a.coupledRows, couples, [&](LO i, LO j, double aij, double aji) {
    Coupling& coupling = between(own, a.part[i], a.part[j]);
    coupling.agreement += (a.weight[i] * aij > 0) == (a.weight[j] * aji > 0) ? 1 : -1;
    coupling.dominant += aij / a.diagonal[i] * (aji / a.diagonal[j]) > 2 ? 1 : 0;
  });

  std::vector<Coupling> list;
  for (const auto& [parts, coupling] : own) list.push_back(coupling);
  Couplings all;
  last = nullptr;
  for (const Coupling& share : allGather(a.comm(), list)) {
    Coupling& total = between(all, share.from, share.to);
    total.size += share.size;
    total.sum += share.sum;
    total.squares += share.squares;
    total.agreement += share.agreement;
    total.dominant += share.dominant;
  }
  return all;
}

struct Standing {
  /// 0 until the part is reached.
  double weight = 0;
  bool isDual = false;
  int tier = 0;
};

/// Symmetry says nothing on the weight of a tier. This factor on it makes its couplings to the
/// earlier tiers no larger than a diagonal entry, whatever the units.
double levelOf(int tier, const std::vector<Standing>& standing, const Couplings& couplings) {
  double driven = 0;
  double driving = 0;
  for (const auto& [parts, coupling] : couplings) {
    const Standing& from = standing[coupling.from];
    const Standing& to = standing[coupling.to];
    if (from.weight == 0 || to.weight == 0 || from.tier == to.tier) continue;
    const double squares = coupling.squares * std::abs(from.weight / to.weight);
    driven += from.tier == tier ? squares : 0;
    driving += to.tier == tier ? squares : 0;
  }
  return std::max(driving, 1.0) / std::max(driven, 1.0);
}

/// Weights and sides spread from each leading part along the couplings that act both ways.
std::vector<Standing> standingsOf(const Anatomy& a) {
  const Couplings couplings = couplingsOf(a);
  std::vector<int> order(a.parts.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](int P, int Q) {
    return (signOf(P) == 0) == (signOf(Q) == 0) ? a.leads(P, Q) : signOf(Q) == 0;
  });

  std::vector<Standing> standing(a.parts.size());
  for (const int start : order) {
    if (standing[start].weight != 0) continue;
    standing[start] = {signOf(start) < 0 ? -1.0 : 1.0, false, start};
    std::vector<int> reached{start};
    std::pair<double, double> primalExcess;
    for (size_t next = 0; next < reached.size(); ++next) {
      const int P = reached[next];
      const double sign = signOf(P) == 0 ? 0 : standing[P].isDual ? -1 : 1;
      primalExcess.first += sign * a.parts[P].uncoupledRows;
      primalExcess.second += sign * a.parts[P].rows;
      for (auto at = couplings.lower_bound({P, 0}); at != couplings.lower_bound({P + 1, 0}); ++at) {
        const Coupling& forth = at->second;
        const int Q = forth.to;
        const auto back = couplings.find({Q, P});
        if (standing[Q].weight != 0 || back == couplings.end()) continue;
        // A source on a vessel's centre line and a mean over its wall share only their totals.
        const double agreement =
            forth.agreement != 0 ? forth.agreement : forth.sum / back->second.sum;
        const double ratio = std::copysign(forth.size / back->second.size, agreement);
        const bool isSameSide = ratio * signOf(P) * signOf(Q) > 0 && forth.dominant == 0;
        standing[Q] = {standing[P].weight * ratio, standing[P].isDual == isSameSide, start};
        reached.push_back(Q);
      }
    }
    const bool isInverted = primalExcess < std::pair(0.0, 0.0);
    const double level = levelOf(start, standing, couplings);
    for (const int P : reached) {
      standing[P].weight *= isInverted ? -level : level;
      standing[P].isDual = standing[P].isDual != isInverted;
    }
  }
  return standing;
}

/// They are primal so far.
void placeRowsWithoutDiagonal(Anatomy& a) {
  forEachEntry(*a.matrix, a.coupledRows, [&](LO i, LO j, double) {
    if (a.diagonal[i] == 0 && a.diagonal[j] != 0 && a.isPrimal(j)) a.side[i] = Side::Dual;
  });
  a.side = withGhosts(*a.matrix, std::move(a.side));
  findScaling(a);
}

void assignSides(Anatomy& a, const std::vector<Role>& stated) {
  findParts(a);
  const std::vector<Standing> standing = standingsOf(a);
  for (size_t P = 0; P < standing.size(); ++P) a.parts[P].tier = standing[P].tier;
  const auto isStated = [&](LO j) {
    return !stated.empty() && stated[a.fieldOf(j)] == Role::Multiplier;
  };
  forEachRow(static_cast<LO>(a.side.size()),
             [&, side = a.side.data(), weight = a.weight.data(), diagonal = a.diagonal.data(),
              part = a.part.data(), of = standing.data(), isRead = stated.empty()](LO j) {
               if (side[j] == Side::Fixed) {
                 weight[j] = 1;
                 return;
               }
               const bool isDual = isRead ? diagonal[j] != 0 && of[part[j]].isDual : isStated(j);
               side[j] = isDual ? Side::Dual : Side::Primal;
               weight[j] *= of[part[j]].weight;
               if (!isDual && diagonal[j] != 0) weight[j] = std::copysign(weight[j], diagonal[j]);
             });
  placeRowsWithoutDiagonal(a);
  a.isSymmetric = isSymmetricOnceWeighted(a);
}

/// Whether nearly every row is coupled, as when strong advection has passed for a
/// constraint.
bool isInterwoven(const Anatomy& a) {
  constexpr double fewUncoupled = 0.05;
  double excess = 0;
  for (const Part& part : a.parts) excess += part.uncoupledRows - fewUncoupled * part.rows;
  return excess < 0;
}

}  // namespace

void invertSides(Anatomy& a, int tier) {
  for (size_t j = 0; j < a.side.size(); ++j) {
    if (a.side[j] == Side::Fixed || a.parts[a.part[j]].tier != tier) continue;
    a.weight[j] = -a.weight[j];
    a.side[j] = a.side[j] == Side::Primal && a.diagonal[j] != 0 ? Side::Dual : Side::Primal;
  }
  placeRowsWithoutDiagonal(a);
}

void findScaling(Anatomy& a) {
  a.scaling.resize(a.diagonal.size());
  const Rows rows = rowsOf(*a.matrix);
  forEachRow(rows.count, [&](LO i) {
    double size = std::abs(a.weight[i] == 1 ? a.diagonal[i] : a.diagonal[i] / a.weight[i]);
    // A multiplier's diagonal may be tiny and of either sign, so it is no measure of its row.
    if (a.side[i] == Side::Dual || size == 0) {
      double largest = 0;
      rows.forEachNonzeroIn(i, [&](LO j, double aij) {
        largest = std::max(largest, std::abs(aij / a.weight[i]));
        if (a.diagonal[j] == 0 || a.side[j] == a.side[i]) return;
        size += aij * (aij / std::abs(a.weight[j] * a.diagonal[j]));
      });
      if (size == 0) size = largest;
    }
    a.scaling[i] = 1 / std::sqrt(size);
  });
  a.scaling = withGhosts(*a.matrix, std::move(a.scaling));
}

void findSides(Anatomy& a, const std::vector<Role>& stated) {
  const auto assignFrom = [&](std::vector<double> weights) {
    a.weight = std::move(weights);
    assignSides(a, stated);
  };
  assignFrom(std::vector<double>(a.side.size(), 1));
  if (a.isSymmetric) return;

  // One weight per part has not done it, but one per row may.
  const RowLinks links(a);
  std::vector<double> weights = links.weightsAlongTree();
  if (links.arePlausible(weights)) {
    assignFrom(weights);
    if (a.isSymmetric) return;
  }
  // In a matrix without fields, their signs alone still tell a flux from a pressure.
  for (double& weight : weights) weight = a.fieldCount() == 1 && std::signbit(weight) ? -1 : 1;
  assignFrom(weights);
  if (a.fieldCount() == 1 && isInterwoven(a)) {
    weights.assign(weights.size(), 1);
    assignFrom(weights);
  }
  const std::vector<double> local = links.localWeights();
  if (onAllRanks(a.comm(),
                 std::all_of(local.begin(), local.end(), [](double w) { return w == 1; }))) {
    return;
  }
  for (size_t j = 0; j < weights.size(); ++j) weights[j] *= local[j];
  assignFrom(weights);
}

}  // namespace TraceCap::detail
