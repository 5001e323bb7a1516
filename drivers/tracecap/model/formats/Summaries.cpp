#include "model/formats/Summaries.hpp"

#include <array>
#include <cmath>
#include <map>
#include <numeric>

#include "model/formats/Label.hpp"

namespace TraceCap::model {
namespace {

enum class Statistic { Sum, Mean, Count, Deviation, Variance, Min, Lower, Median, Upper, Max };

std::optional<Statistic> statisticCalled(const std::string& cell) {
  static const std::map<Statistic, std::vector<std::string>> names{
      {Statistic::Sum,
       {"total", "totals", "subtotal", "grandtotal", "sum", "summe", "gesamt", "somme", "suma",
        "totale"}},
      {Statistic::Mean,
       {"mean", "meanvalue", "average", "avg", "mittelwert", "moyenne", "promedio", "media"}},
      {Statistic::Median, {"median"}},
      {Statistic::Count, {"count", "n"}},
      {Statistic::Min, {"min", "minimum"}},
      {Statistic::Max, {"max", "maximum"}},
      {Statistic::Deviation, {"sd", "std", "stdev", "stddev", "standarddeviation"}},
      {Statistic::Variance, {"variance"}}};
  static const std::map<std::string, Statistic> quartiles{
      {"25%", Statistic::Lower}, {"50%", Statistic::Median}, {"75%", Statistic::Upper}};
  if (quartiles.count(cell) > 0) return quartiles.at(cell);
  const Label label(cell);
  // Excel labels the subtotal of the group A "A Total".
  const std::string name = label.hasAny({"total"}) ? "total" : label.joined();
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
  if (statistic == Statistic::Deviation) {
    return {std::sqrt(squares / n), std::sqrt(squares / (n - 1))};
  }
  const int quarters = static_cast<int>(statistic) - static_cast<int>(Statistic::Min);
  const double place = std::max(0, quarters) * (n - 1) / 4;
  const double below = column[static_cast<size_t>(place)];
  const double above = column[static_cast<size_t>(std::ceil(place))];
  const double value = quarters >= 0 ? below + std::fmod(place, 1) * (above - below)
                                     : std::array{sum, sum / n, n}[static_cast<int>(statistic)];
  return {value, value};
}

/// Half a unit in the last decimal that any of them has.
double roundingOf(const std::vector<double>& values) {
  double unit = 1;
  for (const double value : values) {
    while (unit > 1e-12 && std::abs(std::remainder(value, unit)) > 1e-6 * unit) unit /= 10;
  }
  return unit / 2;
}

}  // namespace

bool isSummaryLabel(const std::string& cell) { return statisticCalled(cell).has_value(); }

bool Summaries::has(const std::string& label, const std::vector<double>& values) {
  const std::optional<Statistic> statistic = statisticCalled(label);
  if (!statistic || values.empty() || rows_.empty()) return false;
  if (nextGroup_ < rows_.size()) group_ = nextGroup_;
  const auto holdsFrom = [&](size_t first) {
    double extent = 0;
    double rounding = roundingOf(values);
    double worstMiss = 0;
    for (size_t k = 0; k < values.size(); ++k) {
      std::vector<double> column;
      for (size_t row = first; row < rows_.size(); ++row) column.push_back(rows_[row][k]);
      rounding = std::min(rounding, roundingOf(column));
      std::sort(column.begin(), column.end());
      extent = std::max(extent, column.back() - column.front());
      const auto [one, other] = valuesOf(*statistic, column);
      worstMiss =
          std::max(worstMiss, std::min(std::abs(one - values[k]), std::abs(other - values[k])));
    }
    return worstMiss <= std::max(1.001 * rounding, 0.01 * extent);
  };
  return holdsFrom(0) || holdsFrom(group_);
}

}  // namespace TraceCap::model
