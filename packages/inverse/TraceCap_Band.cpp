#include "inverse/TraceCap_Band.hpp"

#include "core/TraceCap_Collective.hpp"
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

/// Overwrites the band's part of x.
void putBack(const std::vector<Positions>& positions, const MultiVector& y, Fields& x) {
  const auto from = y.getData(0);
  for (size_t k = 0; k < x.size(); ++k) {
    const auto to = x[k].getDataNonConst(0);
    for (const auto& [inField, inBand] : positions[k]) to[inField] = from[inBand];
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
    std::vector<bool> leaves(rowPlace.newIds.size());
    std::vector<bool> enters(leaves.size());
    forEachEntry(*term.matrix, [&, rows = placed.rows.data(), columns = placed.columns.data()](
                                   LO i, LO j, double) {
      if ((rows[i] < 0) != (columns[j] < 0)) (rows[i] < 0 ? enters : leaves)[i] = true;
    });
    const auto holdsAny = [&](const std::vector<bool>& flags) {
      return onAnyRank(*band->getComm(),
                       std::find(flags.begin(), flags.end(), true) != flags.end());
    };
    if (holdsAny(enters)) columns_.push_back(partOf(term, enters, columnPlace));
    if (!holdsAny(leaves)) continue;
    Renumbering outside = Renumbering::identity(columnPlace.from);
    for (size_t j = 0; j < outside.newIds.size(); ++j) {
      if (columnPlace.newIds[j] >= 0) outside.newIds[j] = Renumbering::dropped;
    }
    rows_.push_back(partOf(term, leaves, outside));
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

FieldAction Band::around(const FieldAction& V, const Op& solve) const {
  std::vector<Positions> R;
  Fields r;
  for (const Renumbering& place : places_) {
    R.push_back(positionsOf(place));
    r.emplace_back(place.from, 1);
  }
  const MapPtr band = matrix_->getRowMap();
  return [=, outward = rows_, inward = columns_, local = Vector(band), y = Vector(band)](
             const Fields& b, Fields& x) mutable {
    // y = (R A R^T)^-1 R b
    pick(R, b, local);
    solve->apply(local, y);
    // x = V (b - A R^T y), a residual that is zero on the band
    for (size_t k = 0; k < r.size(); ++k) r[k].assign(b[k]);
    for (Part& part : inward) part.subtract(y, r[part.term.row]);
    y.putScalar(0);
    putBack(R, y, r);
    V(r, x);
    // The last step gives the band the values that go with x outside it.
    for (Part& part : outward) part.subtract(x[part.term.column], local);
    solve->apply(local, y);
    putBack(R, y, x);
  };
}

}  // namespace TraceCap::detail
