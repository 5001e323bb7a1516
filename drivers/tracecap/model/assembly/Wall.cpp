#include "model/assembly/Wall.hpp"

#include "core/TraceCap_Collective.hpp"
#include "model/assembly/Assembler.hpp"

namespace TraceCap::model {
namespace {

/// Spaces of different degree share the vertices.
std::vector<double> onNodesOf(const Space& Q, const Space& W, const std::vector<double>& values) {
  if (Q.degree() == W.degree()) return values;
  std::vector<double> shared(Q.ownedCount());
  for (LO i = 0; i < std::min(Q.ownedCount(), W.ownedCount()) && Q.key(i) == W.key(i); ++i) {
    shared[i] = values[i];
  }
  return shared;
}

}  // namespace

Wall::Wall(Space Q, Space W, std::optional<Coefficient> G, const std::vector<double>& isFixedV)
    : Q_(std::move(Q)),
      W_(std::move(W)),
      G_(std::move(G)),
      resistance_(Q_.ownedCount()),
      isExact_(Q_.ownedCount(), 1),
      isReplaced_(isFixedV) {
  using detail::transformed;
  MatrixPtr whole = assembleMatrix(Q_, W_, Coefficient(0), exactPart());
  MatrixPtr minusZ = detail::diagonalMatrix(Q_.map(), resistance_);
  if (G_) {
    const MatrixPtr M_G = assembleMatrix(Q_, Q_, Coefficient(0), leakyPart());
    const std::vector<double> exact = detail::diagonalOf(*whole);
    const std::vector<double> leaky = detail::diagonalOf(*M_G);
    const std::vector<double> mass = detail::diagonalOf(*assembleMass(Q_, Q_));
    for (size_t i = 0; i < mass.size(); ++i) {
      isExact_[i] = exact[i] > 0 ? 1 : 0;
      resistance_[i] = exact[i] == 0 && leaky[i] > 0 ? mass[i] / leaky[i] : 0;
      isReplaced_[i] *= isExact_[i];
    }
    const std::vector<double> R = onColumnsOf(*M_G, resistance_);
    whole = detail::matrixSum(*whole, 1,
                              *transformed(*M_G, [&](LO i, LO, double m) { return R[i] * m; }));
    minusZ = transformed(*M_G, [&](LO i, LO j, double m) {
      return -std::max(R[i], R[j]) * m * std::min(R[i], R[j]);
    });
  }

  std::vector<double> isZero = onNodesOf(Q_, W_, isReplaced_);
  for (size_t i = 0; i < isZero.size(); ++i) {
    isExact_[i] *= 1 - isZero[i];
    isZero[i] = isExact_[i] + resistance_[i] == 0 ? 1 : 0;
  }
  const std::vector<double> isReplaced = onColumnsOf(*whole, isReplaced_);
  N_ = transformed(*whole,
                   [&](LO i, LO j, double n) { return isZero[i] + isReplaced[j] == 0 ? n : 0; });
  ownBlock_ = detail::matrixSum(*minusZ, 1, *detail::diagonalMatrix(Q_.map(), isZero));
  couplesNothing_ =
      detail::onAllRanks(*Q_.map()->getComm(), std::count(isZero.begin(), isZero.end(), 0.0) == 0);
}

Coefficient Wall::leakyPart() const {
  if (!G_) return Coefficient(0);
  return {[&G = *G_](const Site& site) {
            const double value = G(site);
            return std::isinf(value) ? 0 : value;
          },
          G_->isConstantPerCell()};
}

Coefficient Wall::exactPart() const {
  if (!G_) return Coefficient(1);
  return {[&G = *G_](const Site& site) { return std::isinf(G(site)) ? 1.0 : 0.0; },
          G_->isConstantPerCell()};
}

void Wall::forEachExchange(const MultiVector& p,
                           const std::function<void(const Cells&, size_t, double)>& visit) const {
  const std::vector<double> values = Q_.withGhosts(detail::valuesOf(p));
  const std::vector<double> resistance = Q_.withGhosts(resistance_);
  const std::vector<double> isExact = Q_.withGhosts(isExact_);
  const std::vector<double> isReplaced = W_.withGhosts(isReplaced_);
  const Coefficient leaky = leakyPart();
  const Coefficient exact = exactPart();
  for (const Cells& cells : mesh().cells) {
    CellGeometry geometry(cells.shape, quadratureFor(Q_.degree() + W_.degree(), exact));
    const Tabulation phi(cells.shape, Q_.degree(), geometry.referencePoints());
    const Tabulation w(cells.shape, W_.degree(), geometry.referencePoints());
    for (size_t c = 0; c < cells.size(); ++c) {
      geometry.moveTo(mesh(), cells, c);
      const Space::Unknowns ofQ = Q_.unknownsOf(cells, c);
      const Space::Unknowns ofW = W_.unknownsOf(cells, c);
      double integral = 0;
      for (int q = 0; q < geometry.size(); ++q) {
        const double G = leaky(geometry.site(q));
        const double tight = exact(geometry.site(q));
        double density = 0;
        double share = 1;
        for (int i = 0; i < phi.nodes; ++i) {
          density += values[ofQ[i]] * (G * resistance[ofQ[i]] + tight * isExact[ofQ[i]]) *
                     phi.values[q * phi.nodes + i];
        }
        for (int j = 0; j < w.nodes; ++j) share -= isReplaced[ofW[j]] * w.values[q * w.nodes + j];
        integral += geometry.weight(q) * density * share;
      }
      visit(cells, c, integral);
    }
  }
}

}  // namespace TraceCap::model
