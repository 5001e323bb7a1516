#include "model/formats/Summaries.hpp"

#include <array>
#include <cmath>
#include <map>
#include <numeric>

#include "model/formats/Label.hpp"

namespace TraceCap::model {
namespace {

enum class Statistic { Sum, Mean, Median, Count, Min, Max, Deviation, Variance };

std::optional<Statistic> statisticCalled(const std::string& cell) {
  static const std::map<Statistic, std::vector<std::string>> names{
      {Statistic::Sum,
       {"total", "totals", "subtotal", "grandtotal", "sum", "summe", "gesamt", "somme", "suma",
        "totale"}},
      {Statistic::Mean, {"mean", "average", "avg", "mittelwert", "moyenne", "promedio", "media"}},
      {Statistic::Median, {"median"}},
      {Statistic::Count, {"count"}},
      {Statistic::Min, {"min", "minimum"}},
      {Statistic::Max, {"max", "maximum"}},
      {Statistic::Deviation, {"sd", "std", "stdev", "stddev"}},
      {Statistic::Variance, {"variance"}}};
  const std::string name = Label(cell).joined();
  for (const auto& [statistic, synonyms] : names) {
    if (isAmong(name, synonyms)) return statistic;
  }
  return {};
}

/// Of sorted values. A spread may be that of a sample or of the whole; the others stand twice.
std::pair<double, double> valuesOf(Statistic statistic, const std::vector<double>& column) {
  const auto n = static_cast<double>(column.size());
  const double sum = std::accumulate(column.begin(), column.end(), 0.0);
  double squares = 0;
  for (const double x : column) squares += (x - sum / n) * (x - sum / n);
  if (statistic == Statistic::Variance) return {squares / n, squares / (n - 1)};
  if (statistic == Statistic::Deviation)
    return {std::sqrt(squares / n), std::sqrt(squares / (n - 1))};
  const double median = (column[column.size() / 2] + column[(column.size() - 1) / 2]) / 2;
  const double value = std::array{
      sum, sum / n, median, n, column.front(), column.back()}[static_cast<int>(statistic)];
  return {value, value};
}

}  // namespace

bool isSummaryLabel(const std::string& cell) { return statisticCalled(cell).has_value(); }

bool Summaries::has(const std::string& label, const std::vector<double>& values) {
  const std::optional<Statistic> statistic = statisticCalled(label);
  if (!statistic || values.empty() || rows_.empty()) return false;
  if (nextGroup_ < rows_.size()) group_ = nextGroup_;
  const auto holdsFrom = [&](size_t first) {
    double extent = 0;
    double worstMiss = 0;
    for (size_t k = 0; k < values.size(); ++k) {
      std::vector<double> column;
      for (size_t row = first; row < rows_.size(); ++row) column.push_back(rows_[row][k]);
      std::sort(column.begin(), column.end());
      extent = std::max(extent, column.back() - column.front());
      const auto [one, other] = valuesOf(*statistic, column);
      worstMiss =
          std::max(worstMiss, std::min(std::abs(one - values[k]), std::abs(other - values[k])));
    }
    constexpr double rounding = 0.01;
    return worstMiss <= rounding * extent;
  };
  return holdsFrom(0) || holdsFrom(group_);
}

}  // namespace TraceCap::model
