#include "system/TraceCap_FieldSplit.hpp"

#include <numeric>

#include "core/TraceCap_Collective.hpp"
#include "sparse/TraceCap_Maps.hpp"

namespace TraceCap {

using namespace detail;

FieldSplit::FieldSplit(const RCP<const Map>& map, const std::vector<int>& fieldOfRow) : map_(map) {
  const int highest =
      fieldOfRow.empty() ? 0 : *std::max_element(fieldOfRow.begin(), fieldOfRow.end());
  std::vector<std::vector<GO>> ids(static_cast<size_t>(
      std::clamp<double>(globalMax(*map->getComm(), highest) + 1, 1, mostFields)));
  collectively(*map->getComm(), [&] {
    require(static_cast<LO>(fieldOfRow.size()) == localSize(*map), "TraceCap: a rank owns ",
            localSize(*map), " rows but names the field of ", fieldOfRow.size(), ".");
    for (LO i = 0; i < localSize(*map); ++i) {
      require(fieldOfRow[i] >= 0 && fieldOfRow[i] < mostFields, "TraceCap: the row with global id ",
              map->getGlobalElement(i), " is in no field.\nGive each row a field, from 0 to ",
              mostFields - 1, ".");
      ids[fieldOfRow[i]].push_back(map->getGlobalElement(i));
    }
  });
  for (const auto& field : ids) fieldMaps_.push_back(mapOfIds(field, map->getComm()));
  for (int k = 0; k < fieldCount(); ++k) {
    require(globalSize(*fieldMaps_[k]) > 0, "TraceCap: no row is in field ", k,
            ".\nNumber the fields 0, 1, 2 without gaps.");
  }
}

FieldSplit FieldSplit::fromIds(const RCP<const Map>& map, const std::vector<std::vector<GO>>& ids) {
  std::vector<int> fieldOfRow(localSize(*map), -1);
  collectively(*map->getComm(), [&] {
    for (int k = 0; k < static_cast<int>(ids.size()); ++k) {
      for (const GO id : ids[k]) {
        if (!map->isNodeGlobalElement(id)) continue;
        int& field = fieldOfRow[map->getLocalElement(id)];
        require(field < 0 || field == k, "TraceCap: the global id ", id, " is listed in fields ",
                field, " and ", k, ".\nList each id once.");
        field = k;
      }
    }
  });
  return {map, fieldOfRow};
}

FieldSplit FieldSplit::fromSizes(const RCP<const Map>& map, const std::vector<GO>& sizes) {
  std::vector<GO> ends(sizes.size());
  std::partial_sum(sizes.begin(), sizes.end(), ends.begin());
  const GO total = ends.empty() ? 0 : ends.back();
  require(total == globalSize(*map), "\"Field Sizes\" add up to ", total, ", but the matrix has ",
          globalSize(*map), " rows.");
  const GO first = map->getMinAllGlobalIndex();
  require(map->getMaxAllGlobalIndex() - first + 1 == total,
          "\"Field Sizes\" need global ids without gaps.\nSupply a FieldSplit instead.");
  std::vector<int> fieldOfRow;
  for (const GO id : idsOf(*map)) {
    const auto end = std::upper_bound(ends.begin(), ends.end(), id - first);
    fieldOfRow.push_back(static_cast<int>(end - ends.begin()));
  }
  return {map, fieldOfRow};
}

FieldSplit FieldSplit::fromRows(const RCP<const Map>& map,
                                const std::vector<std::vector<LO>>& rows) {
  std::vector<std::vector<GO>> ids;
  collectively(*map->getComm(), [&] {
    size_t count = 0;
    for (const std::vector<LO>& field : rows) {
      ids.emplace_back();
      for (const LO i : field) ids.back().push_back(map->getGlobalElement(i));
      count += field.size();
    }
    require(static_cast<LO>(count) <= localSize(*map), "TraceCap: the fields list ", count,
            " rows of a rank that owns ", localSize(*map), ".\nList each row once.");
  });
  FieldSplit split = fromIds(map, ids);
  require(onAllRanks(*map->getComm(), split.fieldCount() == static_cast<int>(ids.size())),
          "TraceCap: every rank must list the same fields, and none may be empty on all.");
  for (size_t k = 0; k < ids.size(); ++k) split.fieldMaps_[k] = mapOfIds(ids[k], map->getComm());
  return split;
}

RCP<MultiVector> FieldSplit::field(const MultiVector& x, int field) const {
  auto part = Teuchos::rcp(new MultiVector(fieldMap(field), x.getNumVectors()));
  part->doImport(x, Tpetra::Import<LO, GO, Node>(x.getMap(), fieldMap(field)), Tpetra::INSERT);
  return part;
}

}  // namespace TraceCap
