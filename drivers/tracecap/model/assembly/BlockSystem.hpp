#pragma once

#include <optional>

#include "model/assembly/Space.hpp"

namespace TraceCap::model {

/// A linear system in blocks, assembled or read. A monolithic one is a single block.
struct BlockSystem {
  struct Field {
    MultiVector rhs;
    /// Per local row: files list the rows in the order of these numbers.
    std::vector<Id> keys;
    MapPtr map() const { return rhs.getMap(); }
  };

  int size() const { return static_cast<int>(fields.size()); }
  RCP<const Comm> comm() const { return fields.front().map()->getComm(); }

  std::vector<Field> fields;
  /// Null where zero. There is room for three fields at first.
  std::vector<std::vector<MatrixPtr>> blocks = std::vector(3, std::vector<MatrixPtr>(3));
  /// The multiplier's pencil, if the blocks do not hold it.
  MatrixPtr interfaceStiffness;
  MatrixPtr interfaceMass;
  /// Of the bulk, if a folder has them: one row per node, and one per unknown.
  RCP<const MultiVector> coordinates;
  RCP<const MultiVector> nullSpace;
  /// For a monolithic system, the field of each local row.
  std::optional<std::vector<int>> fieldOfRow;
};

}  // namespace TraceCap::model
