#include "solver/TraceCap_Quantities.hpp"

#include <Teuchos_CommHelpers.hpp>

#include "core/TraceCap_Require.hpp"

namespace TraceCap::detail {
namespace {

constexpr std::array sortNames{"primal part", "velocity", "flux", "pressure", "dual part"};
constexpr int sortCount = sortNames.size();

/// -1 for a fixed row, whose sort nothing tells.
int sortOf(const Anatomy& a, LO i) {
  if (a.side[i] == Side::Fixed) return -1;
  return a.kind(i) == Kind::Other && !a.isPrimal(i)
             ? sortCount - 1
             : static_cast<int>(std::min(a.kind(i), Kind::Pressure));
}

}  // namespace

Quantities::Quantities(const Anatomy& a) {
  // Per field and sort: the rows, and the sum of their units.
  std::vector<double> sums(2 * sortCount * a.fieldCount());
  std::vector<Run> sorted;
  for (int k = 0; k < a.fieldCount(); ++k) {
    for (LO i = a.firstRows[k], end = a.firstRows[k + 1]; i < end;) {
      const LO first = i;
      const int sort = sortOf(a, i);
      double units = 0;
      for (; i < end && a.side[i] == a.side[first] && a.kind(i) == a.kind(first); ++i) {
        units += a.scaling[i] / std::abs(a.weight[i]);
      }
      if (sort < 0) continue;
      const size_t slot =
          sorted.emplace_back(Run{static_cast<size_t>(sortCount * k + sort), first, i}).quantity;
      sums[2 * slot] += i - first;
      sums[2 * slot + 1] += units;
    }
    sums.push_back(a.firstRows[k + 1] - a.firstRows[k]);
  }
  sums = globalSums(a.comm(), sums);

  auto next = sorted.begin();
  for (int k = 0; k < a.fieldCount(); ++k) {
    const size_t first = all_.size();
    std::array<size_t, sortCount> numbers{};
    for (int sort = 0; sort < sortCount; ++sort) {
      const double* own = &sums[2 * (sortCount * k + sort)];
      numbers[sort] = all_.size();
      if (own[0] > 0) {
        all_.push_back({k, text("field ", k, "'s ", sortNames[sort]), own[0], own[1] / own[0]});
      }
    }
    const bool isMixed = all_.size() > first + 1;
    for (; next != sorted.end() && next->first < a.firstRows[k + 1]; ++next) {
      if (isMixed) runs_.push_back({numbers[next->quantity % sortCount], next->first, next->end});
    }
    if (isMixed) continue;
    const double unit = all_.size() > first ? all_.back().unit : 1;
    all_.resize(first);
    all_.push_back({k, text("field ", k), sums[2 * sortCount * a.fieldCount() + k], unit});
    runs_.push_back({first, a.firstRows[k], a.firstRows[k + 1]});
  }
}

std::vector<std::pair<double, double>> Quantities::ranges(const Vector& x) const {
  // Per quantity: minus its least value, and its largest.
  std::vector<double> own(2 * size(), -HUGE_VAL);
  const double* values = valuesIn(x);
  for (const auto& [q, first, end] : runs_) {
    const auto [low, high] = rangeOf(values, first, end);
    own[2 * q] = std::max(own[2 * q], -low);
    own[2 * q + 1] = std::max(own[2 * q + 1], high);
  }
  std::vector<double> all(own.size());
  Teuchos::reduceAll(*x.getMap()->getComm(), Teuchos::REDUCE_MAX, static_cast<int>(own.size()),
                     own.data(), all.data());
  std::vector<std::pair<double, double>> found(size());
  for (size_t q = 0; q < size(); ++q) found[q] = {-all[2 * q], all[2 * q + 1]};
  return found;
}

Sizes Quantities::sizes(const Vector& x) const {
  Sizes found;
  for (const auto& [low, high] : ranges(x)) found.push_back(std::max(-low, high));
  return found;
}

}  // namespace TraceCap::detail
