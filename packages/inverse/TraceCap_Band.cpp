#include "inverse/TraceCap_Band.hpp"

#include "core/TraceCap_Timer.hpp"

namespace TraceCap::detail {
namespace {

/// Where each of a field's chosen unknowns stands: locally in the field, and in the band.
using Positions = std::vector<std::pair<LO, LO>>;

Positions positionsOf(const Renumbering& place) {
  Positions positions;
  for (LO i = 0; i < localSize(*place.from); ++i) {
    if (place.newIds[i] == Renumbering::dropped) continue;
    positions.emplace_back(i, place.to->getLocalElement(place.newIds[i]));
  }
  return positions;
}

/// R x
void pick(const std::vector<Positions>& positions, const Fields& x, MultiVector& y) {
  const auto to = y.getDataNonConst(0);
  for (size_t k = 0; k < x.size(); ++k) {
    const auto from = x[k].getData(0);
    for (const auto& [inField, inBand] : positions[k]) to[inBand] = from[inField];
  }
}

/// x += R^T y
void addBack(const std::vector<Positions>& positions, const MultiVector& y, Fields& x) {
  const auto from = y.getData(0);
  for (size_t k = 0; k < x.size(); ++k) {
    const auto to = x[k].getDataNonConst(0);
    for (const auto& [inField, inBand] : positions[k]) to[inField] += from[inBand];
  }
}

}  // namespace

Band::Band(const std::vector<Term>& terms, const std::vector<Selection>& selections) {
  const ScopedTimer timer("Band::extract");
  size_t count = 0;
  for (const Selection& field : selections) {
    count += std::count(field.isChosen.begin(), field.isChosen.end(), true);
  }
  const MapPtr band = contiguousMap(count, selections.front().map->getComm());
  LO next = 0;
  for (const auto& [map, isChosen] : selections) {
    places_.push_back({map, std::vector<GO>(isChosen.size(), Renumbering::dropped), band});
    for (size_t i = 0; i < isChosen.size(); ++i) {
      if (isChosen[i]) places_.back().newIds[i] = band->getGlobalElement(next++);
    }
  }

  std::vector<Entry> inside;
  std::vector<std::vector<Entry>> rows(places_.size());
  std::vector<std::vector<Entry>> columns(places_.size());
  for (const Term& term : terms) {
    const Renumbering& from = places_[term.column];
    const Map& rowMap = *term.matrix->getRowMap();
    const MapPtr columnMap = term.matrix->getColMap();
    const std::vector<GO>& I = places_[term.row].newIds;
    const std::vector<GO> J = fetch(from.from, from.newIds, columnMap, Renumbering::dropped);
    forEachEntry(*term.matrix,
                 [&, rowPlace = I.data(), columnPlace = J.data()](LO i, LO j, double a) {
                   const bool inRows = rowPlace[i] != Renumbering::dropped;
                   const bool inColumns = columnPlace[j] != Renumbering::dropped;
                   if (!inRows && !inColumns) return;
                   if (inRows)
                     rows[term.column].push_back({I[i], columnMap->getGlobalElement(j), a});
                   if (inColumns)
                     columns[term.row].push_back({J[j], rowMap.getGlobalElement(i), a});
                   if (inRows && inColumns) inside.push_back({I[i], J[j], a});
                 });
  }
  matrix_ = assemble(band, band, std::move(inside));
  for (size_t k = 0; k < places_.size(); ++k) {
    rows_.push_back(assemble(band, places_[k].from, std::move(rows[k])));
    columns_.push_back(assemble(band, places_[k].from, std::move(columns[k])));
  }
}

FieldAction Band::around(const FieldAction& V, const Op& first, const Op& last) const {
  std::vector<Positions> R;
  Fields r;
  for (const Renumbering& place : places_) {
    R.push_back(positionsOf(place));
    r.emplace_back(place.from, 1);
  }
  return [=, RA = rows_, RAt = columns_, local = Vector(matrix_->getRowMap()),
          y = Vector(matrix_->getRowMap())](const Fields& b, Fields& x) mutable {
    // y = (R A R^T)^-1 R b
    pick(R, b, local);
    first->apply(local, y);
    // x = R^T y + V (b - A R^T y)
    for (size_t k = 0; k < r.size(); ++k) {
      r[k].assign(b[k]);
      RAt[k]->apply(y, r[k], Teuchos::TRANS, -1, 1);
    }
    V(r, x);
    addBack(R, y, x);
    // x += R^T (R A R^T)^-1 (R b - R A x)
    for (size_t k = 0; k < r.size(); ++k) RA[k]->apply(x[k], local, Teuchos::NO_TRANS, -1, 1);
    last->apply(local, y);
    addBack(R, y, x);
  };
}

}  // namespace TraceCap::detail
