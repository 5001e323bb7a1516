#include "model/assembly/Transport.hpp"

#include <map>

#include "model/assembly/Assembler.hpp"
#include "sparse/TraceCap_Operators.hpp"

namespace TraceCap::model {

std::vector<Point> TransportMeter::flows(const MultiVector& v) const {
  const std::vector<double> values = V_.withGhosts(detail::valuesOf(v));
  std::vector<Point> flows;
  for (const Cells& cells : V_.mesh().cells) {
    CellGeometry geometry(cells.shape, quadratureFor(V_.degree(), kappa1_));
    const Tabulation basis(cells.shape, V_.degree(), geometry.referencePoints());
    for (size_t c = 0; c < cells.size(); ++c) {
      const Space::Unknowns unknowns = V_.unknownsOf(cells, c);
      if (!V_.ownsCell(unknowns)) continue;
      geometry.moveTo(V_.mesh(), cells, c);
      Point sum;
      double size = 0;
      for (int q = 0; q < geometry.size(); ++q) {
        const Point gradient = geometry.gradient(q, basis.gradientOf(values, unknowns, q));
        sum = sum + geometry.weight(q) *
                        geometry.tangential(q, times(kappa1_.diagonal(geometry.site(q)), gradient));
        size += geometry.weight(q);
      }
      flows.push_back(-epsilon_ / size * sum);
    }
  }
  return flows;
}

std::vector<double> TransportMeter::exchanges(const MultiVector& p) const {
  // The two lips of a cut add up on the cell that they were made from.
  const auto cornerIds = [](const Mesh& mesh, const Cells& cells, size_t c) {
    std::array<Id, 4> ids{};
    std::transform(cells[c], cells[c] + cornersOf(cells.shape), ids.begin(),
                   [&](int v) { return mesh.uncutId(v); });
    return ids;
  };
  std::map<std::array<Id, 4>, double> sums;
  wall_.forEachExchange(p, [&](const Cells& cells, size_t c, double integral) {
    sums[cornerIds(wall_.mesh(), cells, c)] += epsilon_ * integral;
  });
  std::vector<double> exchanges;
  forEachOwnedCell(V_, [&](const Cells& cells, size_t c, const Space::Unknowns&) {
    exchanges.push_back(sums.at(cornerIds(V_.mesh(), cells, c)));
  });
  return exchanges;
}

MultiVector TransportMeter::onInterface(const MultiVector& p) const {
  return meanOfSides_.is_null() ? p : detail::product(meanOfSides_, p);
}

}  // namespace TraceCap::model
