#include "system/TraceCap_Blocks.hpp"

#include "system/TraceCap_Anatomy.hpp"

namespace TraceCap::detail {
namespace {

/// Gives a local column's id in one field; -1 if it lies in another.
class IdsInField {
 public:
  IdsInField(const System& system, int k)
      : a_(system.anatomy()), first_(a_.firstRows[k]), own_(*system.field(k).map) {
    std::vector<MapPtr> maps(system.fieldCount());
    for (int l = 0; l < system.fieldCount(); ++l) maps[l] = system.field(l).map;
    const Stacking stacking(maps);
    for (const GO ghost : ghostsOf(*a_.matrix)) {
      const auto [field, id] = stacking.placeOf(ghost);
      ghosts_.push_back(field == k ? id : -1);
    }
  }

  GO operator()(LO j) const {
    if (j >= first_ && j - first_ < own_.count) return own_.first + (j - first_);
    return j < a_.rowCount() ? -1 : ghosts_[j - a_.rowCount()];
  }

 private:
  const Anatomy& a_;
  LO first_;
  IdRange own_;
  std::vector<GO> ghosts_;
};

}  // namespace

Placed diagonalBlockOf(const System& system, int k) {
  const Anatomy& a = system.anatomy();
  const IdsInField idOf(system, k);
  std::vector<GO> ids(localSize(*a.matrix->getColMap()));
  for (LO j = 0; j < static_cast<LO>(ids.size()); ++j) ids[j] = idOf(j);
  return {a.matrix, std::move(ids), {}, {}, a.firstRows[k]};
}

std::vector<Entry> entriesBetween(const System& system, int row, int column) {
  const Anatomy& a = system.anatomy();
  const IdsInField rowId(system, row);
  const IdsInField columnId(system, column);
  std::vector<Entry> entries;
  forEachEntry(*a.matrix, a.borderRows, [&](LO i, LO j, double aij) {
    if (rowId(i) >= 0 && columnId(j) >= 0) entries.push_back({rowId(i), columnId(j), aij});
  });
  return entries;
}

}  // namespace TraceCap::detail
