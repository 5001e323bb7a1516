#include "inverse/TraceCap_Band.hpp"

#include "core/TraceCap_Collective.hpp"
#include "core/TraceCap_Timer.hpp"

namespace TraceCap::detail {
namespace {

/// y_k = x_rows(k)
void pick(const std::vector<LO>& rows, const MultiVector& x, MultiVector& y) {
  const auto from = x.getData(0);
  const auto to = y.getDataNonConst(0);
  for (size_t k = 0; k < rows.size(); ++k) to[k] = from[rows[k]];
}

/// Sets x_rows(k) to y_k, or adds that.
void put(const std::vector<LO>& rows, const MultiVector& y, bool adds, MultiVector& x) {
  const auto from = y.getData(0);
  const auto to = x.getDataNonConst(0);
  for (size_t k = 0; k < rows.size(); ++k) to[rows[k]] = adds ? to[rows[k]] + from[k] : from[k];
}

}  // namespace

Band::Band(const std::vector<MatrixPtr>& terms, const std::vector<Place>& places, GO gatherLimit,
           const std::vector<double>& weights) {
  const MapPtr all = terms.front()->getRowMap();
  std::vector<bool> isConstraint;
  std::vector<double> ownWeights;
  for (LO i = 0; i < localSize(*all); ++i) {
    if (places[i] == Place::Outside) continue;
    rows_.push_back(i);
    isConstraint.push_back(places[i] == Place::Constraint);
    ownWeights.push_back(weights.empty() ? 1 : weights[i]);
  }
  const MapPtr band = contiguousMap(rows_.size(), all->getComm());

  std::vector<Entry> inside;
  std::vector<Entry> outward;
  std::vector<Entry> inward;
  {
    const ScopedTimer timer("Band::extract");
    std::vector<GO> idInBand(localSize(*all), -1);
    for (LO k = 0; k < localSize(*band); ++k) idInBand[rows_[k]] = band->getGlobalElement(k);
    for (const MatrixPtr& term : terms) {
      idInBand = withGhosts(*term, std::move(idInBand));
      const auto touchesBand = [A = rowsOf(*term), id = idInBand.data()](LO i) {
        return id[i] >= 0 || std::any_of(A.columns + A.starts[i], A.columns + A.starts[i + 1],
                                         [id](LO j) { return id[j] >= 0; });
      };
      forEachEntry(*term, rowsWhere(localSize(*all), touchesBand),
                   [&, id = idInBand.data()](LO i, LO j, double a) {
                     if (id[i] < 0 && id[j] < 0) return;
                     if (id[i] < 0) return inward.push_back({i, id[j], a});
                     if (id[j] < 0) {
                       return outward.push_back({id[i], term->getColMap()->getGlobalElement(j), a});
                     }
                     inside.push_back({id[i], id[j], weights.empty() ? a : weights[i] * a});
                   });
    }
    std::vector<GO> neighbours(inward.size());
    std::transform(inward.begin(), inward.end(), neighbours.begin(), [](auto e) { return e.row; });
    sortUnique(neighbours);
    neighbours_.assign(neighbours.begin(), neighbours.end());
    const MapPtr around = contiguousMap(neighbours.size(), all->getComm());
    for (Entry& entry : inward) {
      entry.row = around->getGlobalElement(indexIn(neighbours, entry.row));
    }
    inward_ = assemble(around, band, std::move(inward));
    outward_ = assemble(band, all, std::move(outward));
  }
  if (size() == 0) return;
  solver_ =
      DirectSolver(assemble(band, band, std::move(inside)), isConstraint, gatherLimit).factor();
  require(!solver_.op.is_null(), "the system is singular next to the interface: some motion of ",
          "it costs no energy, as the twist of a straight beam may, or the level of a stiff "
          "interface behind an all but tight wall.\nFix that motion, or give it a weak spring.");
  if (!weights.empty()) solver_.op = composed({solver_.op, diagonalOperator(band, ownWeights)});
}

Op Band::among(const MapPtr& rows, LO first) const {
  const MapPtr band = outward_->getRowMap();
  const auto offset =
      static_cast<LO>(std::lower_bound(rows_.begin(), rows_.end(), first) - rows_.begin());
  return composed({selection(band, rows, offset), solver_.op, embedding(rows, band, offset)});
}

Op Band::alone() const {
  const MapPtr band = outward_->getRowMap();
  return columnByColumn(linearOperator(
      outward_->getDomainMap(), [rows = rows_, solve = solver_.op, local = Vector(band),
                                 y = Vector(band)](const MultiVector& b, MultiVector& x) mutable {
        pick(rows, b, local);
        solve->apply(local, y);
        x.putScalar(0);
        put(rows, y, false, x);
      }));
}

Op Band::around(const Op& V) const {
  if (size() == 0) return V;
  const MapPtr all = outward_->getDomainMap();
  const MapPtr band = outward_->getRowMap();
  return linearOperator(
      all, [*this, V, r = Vector(all, false), local = Vector(band), y = Vector(band),
            change = Vector(inward_->getRowMap())](const MultiVector& b, MultiVector& x) mutable {
        // y = (R A R^T)^-1 R b
        pick(rows_, b, local);
        solver_.op->apply(local, y);
        // x = V (b - A R^T y)
        copyValues(valuesIn(b), localSize(*b.getMap()), writable(r));
        inward_->apply(y, change, Teuchos::NO_TRANS, -1, 0);
        put(neighbours_, change, true, r);
        y.putScalar(0);
        put(rows_, y, false, r);
        V->apply(r, x);
        // The last step gives the band the values that go with x outside it.
        outward_->apply(x, local, Teuchos::NO_TRANS, -1, 1);
        solver_.op->apply(local, y);
        put(rows_, y, false, x);
      });
}

}  // namespace TraceCap::detail
