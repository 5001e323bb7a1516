#include "system/TraceCap_Symmetry.hpp"

#include "core/TraceCap_Collective.hpp"

namespace TraceCap::detail {

bool isSymmetricOnceWeighted(const Anatomy& a) {
  // Of a scaled row, whose entries are about 1.
  constexpr double tolerance = 1e-5;
  // With S the unknowns' scaling, the rows of (S W A S - its transpose) x, in one pass.
  const Map& columns = *a.matrix->getColMap();
  const LO n = a.rowCount();
  std::vector<double> x(a.side.size());
  std::vector<double> difference(x.size());
  const auto draw = [to = x.data(), side = a.side.data(), d = a.scaling.data(),
                     W = a.weight.data()](LO j, GO id) {
    to[j] = side[j] == Side::Fixed ? 0 : noiseAt(id) * (W[j] == 1 ? d[j] : d[j] / std::abs(W[j]));
  };
  forEachRow(
      n, [draw, first = a.matrix->getRowMap()->getMinGlobalIndex()](LO i) { draw(i, first + i); });
  for (LO j = n; j < localSize(columns); ++j) draw(j, columns.getGlobalElement(j));
  const auto multiply = [A = rowsOf(*a.matrix), xs = x.data(), W = a.weight.data()](LO i,
                                                                                    auto add) {
    double sum = 0;
    A.forEachIn(i, [&, weighted = W[i] * xs[i]](LO j, double aij) {
      sum += aij * xs[j];
      add(j, -aij * weighted);
    });
    add(i, W[i] * sum);
  };
  scatterFromRows<double>(n, multiply,
                          [sums = difference.data()](LO j, double term) { sums[j] += term; });
  difference = addedToOwners(*a.matrix, std::move(difference));
  const auto differs = [rest = difference.data(), side = a.side.data(), d = a.scaling.data(),
                        W = a.weight.data()](LO i) {
    return side[i] == Side::Fixed || std::abs(rest[i]) * d[i] <= tolerance * std::abs(W[i]) ? 0 : 1;
  };
  return onAllRanks(a.comm(), sumOverRows(n, differs) == 0);
}

RowLinks::RowLinks(const Anatomy& a) : anatomy_(a), strongest_(a.side.size()) {
  // Entries that are zero but for rounding have any ratio.
  constexpr double rounding = 1e-26;
  std::vector<LO> rows(a.rowCount());
  std::iota(rows.begin(), rows.end(), 0);
  forEachPair(
      *a.matrix, rows, [](LO i, LO j) { return i != j; },
      [&](LO i, LO j, double aij, double aji) {
        const double strength = std::abs(aij / a.diagonal[i] * (aji / a.diagonal[j]));
        if (strength < rounding) return;
        if (std::isfinite(strength)) strongest_[i] = std::max(strongest_[i], strength);
        if (i < j) links_.push_back({i, j, aij / aji, strength});
      });
  strongest_ = withGhosts(*a.matrix, std::move(strongest_));
}

std::vector<double> RowLinks::weightsAlongTree() const {
  // Weak links come last: theirs are the signs that a multi-point flux gets wrong.
  Forest forest(*anatomy_.matrix, true);
  std::vector<bool> isTaken(links_.size());
  for (const double share : {1.0, 0.1, 1e-3, 0.0}) {
    for (size_t k = 0; k < links_.size(); ++k) {
      const auto& [i, j, ratio, strength] = links_[k];
      if (isTaken[k] || strength < share * std::min(strongest_[i], strongest_[j])) continue;
      isTaken[k] = true;
      forest.join(i, j, ratio);
    }
  }
  return forest.levels();
}

std::vector<double> RowLinks::localWeights() const {
  // From a unit diagonal, Jacobi sweeps on log w_j - log w_i = log(a_ij / a_ji) within each part.
  constexpr int sweeps = 12;
  constexpr double damping = 0.7;
  const Anatomy& a = anatomy_;
  std::vector<Link> links;
  for (const auto& [i, j, ratio, strength] : links_) {
    const bool counts = a.part[i] == a.part[j] && a.isPrimal(i) && a.isPrimal(j) && ratio > 0;
    if (counts && std::isfinite(strength)) links.push_back({i, j, std::log(ratio), strength});
  }
  std::vector<double> logs(a.side.size());
  const auto misfitOf = [&](const Link& link) { return logs[link.j] - logs[link.i] - link.ratio; };
  const auto asymmetry = [&] {
    double sum = 0;
    for (const Link& link : links) sum += link.strength * std::abs(misfitOf(link));
    return globalSum(a.comm(), sum);
  };
  double strengths = 0;
  for (const Link& link : links) strengths += link.strength;
  // Multigrid does not mind rows that differ by less.
  constexpr double harmless = 0.1;
  const double given = asymmetry();
  std::vector<double> weights(logs.size(), 1);
  if (given <= harmless * globalSum(a.comm(), strengths)) return weights;

  for (size_t j = 0; j < logs.size(); ++j) {
    if (a.isPrimal(static_cast<LO>(j)) && a.diagonal[j] != 0) {
      logs[j] = -std::log(std::abs(a.diagonal[j]));
    }
  }
  for (int sweep = 0; sweep < sweeps; ++sweep) {
    std::vector<double> pull(logs.size());
    std::vector<double> total(logs.size());
    for (const Link& link : links) {
      pull[link.i] += link.strength * misfitOf(link);
      pull[link.j] -= link.strength * misfitOf(link);
      total[link.i] += link.strength;
      total[link.j] += link.strength;
    }
    for (LO i = 0; i < a.rowCount(); ++i) {
      logs[i] += total[i] > 0 ? damping * pull[i] / total[i] : 0;
    }
    logs = withGhosts(*a.matrix, std::move(logs));
  }
  if (asymmetry() > given / 2) return weights;
  std::transform(logs.begin(), logs.end(), weights.begin(), [](double x) { return std::exp(x); });
  return weights;
}

bool RowLinks::arePlausible(const std::vector<double>& weights) const {
  const Anatomy& a = anatomy_;
  // How much more the diagonal may vary once it is weighted, on the side that has more rows.
  constexpr double mostWidening = 1e12;
  double positives = 0;
  bool areNormal = true;
  for (LO i = 0; i < a.rowCount(); ++i) {
    areNormal = areNormal && std::isnormal(weights[i]);
    if (a.side[i] != Side::Fixed && a.diagonal[i] != 0) {
      positives += weights[i] * a.diagonal[i] > 0 ? 1 : -1;
    }
  }
  const double sign = globalSum(a.comm(), positives) < 0 ? -1 : 1;
  const auto spread = [&](bool isWeighted) {
    double low = HUGE_VAL;
    double high = 0;
    for (LO i = 0; i < a.rowCount(); ++i) {
      if (a.side[i] == Side::Fixed || !(sign * weights[i] * a.diagonal[i] > 0)) continue;
      const double size = std::abs((isWeighted ? weights[i] : 1) * a.diagonal[i]);
      low = std::min(low, size);
      high = std::max(high, size);
    }
    high = globalMax(a.comm(), high);
    return high / globalMin(a.comm(), low);
  };
  if (!onAllRanks(a.comm(), areNormal)) return false;
  const double given = spread(false);
  return spread(true) <= mostWidening * given;
}

}  // namespace TraceCap::detail
