#include "model/assembly/Cautions.hpp"

#include "core/TraceCap_Collective.hpp"

namespace TraceCap::model {

std::optional<std::string> noteOnEndsNearBoundary(const Space& V, const Matrix& T,
                                                  const FixedValues& fixedU,
                                                  const FixedValues& fixedV) {
  const std::vector<double> isFixed = onColumnsOf(T, fixedU.isFixed);
  std::vector<double> fixedWeight(V.ownedCount());
  std::vector<double> freeWeight(V.ownedCount());
  detail::forEachEntry(T, [&](LO i, LO j, double t) {
    (isFixed[j] != 0 ? fixedWeight : freeWeight)[i] += std::abs(t);
  });
  std::vector<Point> ends;
  for (const Cells& cells : V.mesh().boundary) {
    for (size_t e = 0; e < cells.size(); ++e) {
      const LO i = V.unknownsOf(cells, e)[0];
      if (i < V.ownedCount() && fixedV.isFixed[i] == 0 &&
          std::min(fixedWeight[i], freeWeight[i]) > 1e-7) {
        ends.push_back(V.position(i));
      }
    }
  }
  ends = detail::allGather(*V.map()->getComm(), ends);
  if (ends.empty()) return {};
  return text("the network ends within a cell of a Dirichlet boundary without touching it, at ",
              ends.front(),
              ends.size() > 1 ? text(" and ", counted(ends.size() - 1, "more place")) : "",
              ". The mesh cannot resolve such a gap, and the result near it may be far off. ",
              "Refine the mesh, or extend the network to the boundary.");
}

void Bounds::include(const FieldEquation& equation, const FixedValues& fixed, double scale) {
  if (scale == 0) return;
  const auto admit = [&](double value) {
    low_ = std::min(low_, value);
    high_ = std::max(high_, value);
  };
  const std::vector<double> load = detail::valuesOf(equation.load);
  for (size_t i = 0; i < load.size(); ++i) {
    if (fixed.isFixed[i] != 0) admit(scale * fixed.values[i]);
    if (load[i] != 0) admit(scale * load[i] * HUGE_VAL);
  }
  if (equation.absorption.norm1() > 0) admit(0);
  low_ = detail::globalMin(*equation.load.getMap()->getComm(), low_);
  high_ = detail::globalMax(*equation.load.getMap()->getComm(), high_);
}

std::optional<std::string> Bounds::noteOn(double lowest, double highest) const {
  const double slack = 0.02 * (highest - lowest) + 1e-6 * std::max(highest, -lowest);
  const bool isBelow = lowest < low_ - slack;
  if (low_ > high_ || (!isBelow && highest <= high_ + slack)) return {};
  return text(std::setprecision(4), "u reaches ", isBelow ? lowest : highest,
              ", but the data imply that it stays ", isBelow ? "above " : "below ",
              isBelow ? low_ : high_,
              ". The mesh does not resolve the problem there, so do not trust the result nearby. "
              "Refine it.");
}

}  // namespace TraceCap::model
