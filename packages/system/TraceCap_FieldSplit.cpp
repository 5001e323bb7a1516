#include "system/TraceCap_FieldSplit.hpp"

#include <Thyra_DefaultBlockedLinearOp.hpp>
#include <Thyra_TpetraThyraWrappers.hpp>

#include "core/TraceCap_Collective.hpp"
#include "core/TraceCap_ThyraBridge.hpp"

namespace TraceCap {

using namespace detail;

FieldSplit::FieldSplit(const RCP<const Map>& map, const std::vector<int>& fieldOfRow) : map_(map) {
  // Each field has a map of its own, and each pair of them a block.
  constexpr int mostFields = 4096;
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

LinearOp FieldSplit::blocked(const Matrix& matrix) const {
  require(matrix.isFillComplete() && matrix.getRangeMap()->isSameAs(*map_) &&
              matrix.getDomainMap()->isSameAs(*map_),
          "the field split was made for another map than the matrix's range and domain.\n",
          "Make it from the range map of the finished matrix.");
  std::vector<Renumbering> fields;
  for (const MapPtr& fieldMap : fieldMaps_) {
    const MapPtr positions = contiguousMap(localSize(*fieldMap), map_->getComm());
    fields.push_back({map_, std::vector<GO>(localSize(*map_), Renumbering::dropped), positions});
    for (LO i = 0; i < localSize(*fieldMap); ++i) {
      const LO row = map_->getLocalElement(fieldMap->getGlobalElement(i));
      fields.back().newIds[row] = positions->getGlobalElement(i);
    }
  }
  const auto blocks = Thyra::defaultBlockedLinearOp<double>();
  blocks->beginBlockFill(fieldCount(), fieldCount());
  for (int i = 0; i < fieldCount(); ++i) {
    for (int j = 0; j < fieldCount(); ++j) {
      const MatrixPtr block = renumbered(matrix, fields[i], fields[j]);
      blocks->setBlock(i, j, thyraMatrix(onMaps(block, fieldMaps_[i], fieldMaps_[j])));
    }
  }
  blocks->endBlockFill();
  return blocks;
}

LinearOp FieldSplit::wrap(const LinearOp& blockedOperator) const {
  using Import = Tpetra::Import<LO, GO, Node>;
  struct Part {
    Import select;
    Workspace x;
    Workspace y;
  };
  std::vector<Part> parts;
  for (const MapPtr& map : fieldMaps_) {
    parts.push_back({Import(map_, map), Workspace(map), Workspace(map)});
  }
  const ThyraSpace space = Thyra::createVectorSpace<double>(map_);
  const auto action = [parts, op = blockedOperator, map = map_](const Fields& x, Fields& y) {
    Fields in;
    Fields out;
    for (const Part& part : parts) {
      in.push_back(part.x.like(x.front()));
      in.back().doImport(viewOn(map, x.front()), part.select, Tpetra::INSERT);
      out.push_back(part.y.like(x.front()));
    }
    Thyra::apply(*op, Thyra::NOTRANS, *thyraView(op->domain(), in),
                 thyraView(op->range(), out).ptr());
    MultiVector result = viewOn(map, y.front());
    for (size_t k = 0; k < parts.size(); ++k) {
      result.doExport(out[k], parts[k].select, Tpetra::INSERT);
    }
  };
  return thyraOperator(space, space, Symmetry::General, action);
}

RCP<MultiVector> FieldSplit::field(const MultiVector& x, int field) const {
  auto part = Teuchos::rcp(new MultiVector(fieldMap(field), x.getNumVectors()));
  part->doImport(x, Tpetra::Import<LO, GO, Node>(x.getMap(), fieldMap(field)), Tpetra::INSERT);
  return part;
}

}  // namespace TraceCap
