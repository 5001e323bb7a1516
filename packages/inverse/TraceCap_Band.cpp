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

  std::vector<Placed> inside;
  for (const Term& term : terms) {
    const Renumbering& rowPlace = places_[term.row];
    const Renumbering& columnPlace = places_[term.column];
    const Placed& placed =
        inside.emplace_back(Placed{term.matrix, 1, rowPlace.newIds,
                                   fetch(columnPlace.from, columnPlace.newIds,
                                         term.matrix->getColMap(), Renumbering::dropped)});
    std::vector<bool> touches(rowPlace.newIds.size());
    forEachEntry(*term.matrix, [&, ids = placed.columns.data()](LO i, LO j, double) {
      if (ids[j] != Renumbering::dropped) touches[i] = true;
    });
    columns_.push_back(partOf(term, touches, columnPlace));
    rows_.push_back(
        partOf(term, selections[term.row].isChosen, Renumbering::identity(columnPlace.from)));
    for (LO& row : rows_.back().targets) row = band->getLocalElement(rowPlace.newIds[row]);
  }
  matrix_ = sumOfPlaced(band, inside);
}

Band::Part Band::partOf(const Term& term, const std::vector<bool>& isTaken,
                        const Renumbering& columns) {
  const Renumbering rows = Renumbering::select(term.matrix->getRowMap(), isTaken);
  Part part{{term.row, term.column, renumbered(*term.matrix, rows, columns)}, {}, Vector(rows.to)};
  for (LO i = 0; i < static_cast<LO>(isTaken.size()); ++i) {
    if (isTaken[i]) part.targets.push_back(i);
  }
  return part;
}

void Band::Part::subtract(const MultiVector& x, MultiVector& from) {
  term.matrix->apply(x, product);
  const auto values = product.getData();
  const auto to = from.getDataNonConst(0);
  for (size_t k = 0; k < targets.size(); ++k) to[targets[k]] -= values[k];
}

FieldAction Band::around(const FieldAction& V, const Op& first, const Op& last) const {
  std::vector<Positions> R;
  Fields r;
  for (const Renumbering& place : places_) {
    R.push_back(positionsOf(place));
    r.emplace_back(place.from, 1);
  }
  return [=, RA = rows_, ARt = columns_, local = Vector(matrix_->getRowMap()),
          y = Vector(matrix_->getRowMap())](const Fields& b, Fields& x) mutable {
    // y = (R A R^T)^-1 R b
    pick(R, b, local);
    first->apply(local, y);
    // x = R^T y + V (b - A R^T y)
    for (size_t k = 0; k < r.size(); ++k) r[k].assign(b[k]);
    for (Part& part : ARt) part.subtract(y, r[part.term.row]);
    V(r, x);
    addBack(R, y, x);
    // x += R^T (R A R^T)^-1 (R b - R A x)
    for (Part& part : RA) part.subtract(x[part.term.column], local);
    last->apply(local, y);
    addBack(R, y, x);
  };
}

}  // namespace TraceCap::detail
