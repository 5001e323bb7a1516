#include "commands/ThyraSystem.hpp"

#include "sparse/TraceCap_Renumbering.hpp"
#include "sparse/TraceCap_ThyraBridge.hpp"

namespace TraceCap::driver {

using detail::thyraMatrix;

ThyraSystem::ThyraSystem(const model::BlockSystem& system) {
  for (const auto& field : system.fields) rhs_.push_back(field.rhs);
  if (!system.interfaceMass.is_null()) {
    supplied_.interfaceStiffness = thyraMatrix(system.interfaceStiffness);
    supplied_.interfaceMass = thyraMatrix(system.interfaceMass);
  }
  supplied_.coordinates = system.coordinates;
  supplied_.nullSpace = system.nullSpace;
  if (system.fieldOfRow) {
    supplied_.fields = Teuchos::rcp(new FieldSplit(rhs_[0].getMap(), *system.fieldOfRow));
  }
  std::vector<std::vector<detail::MatrixPtr>> blocks;
  std::vector<detail::MapPtr> maps;
  for (int i = 0; i < system.size(); ++i) {
    blocks.emplace_back(system.blocks[i].begin(), system.blocks[i].begin() + system.size());
    maps.push_back(rhs_[i].getMap());
  }
  op_ = detail::thyraBlocks(blocks, maps);
}

int ThyraSystem::fieldCount() const {
  return supplied_.fields.is_null() ? static_cast<int>(rhs_.size())
                                    : supplied_.fields->fieldCount();
}

Solver ThyraSystem::makeSolver(const Teuchos::ParameterList& list) const {
  return Solver(list, requestHandler(supplied_));
}

SolveResult ThyraSystem::solve(Solver& solver, std::vector<MultiVector>& x) const {
  x.clear();
  for (const MultiVector& b : rhs_) x.emplace_back(b.getMap(), b.getNumVectors());
  return solver.solve(*detail::thyraView(op_->range(), rhs_), *detail::thyraView(op_->domain(), x));
}

std::vector<MultiVector> ThyraSystem::fieldsOf(const std::vector<MultiVector>& x) const {
  if (supplied_.fields.is_null()) return x;
  std::vector<MultiVector> fields;
  fields.reserve(fieldCount());
  for (int k = 0; k < fieldCount(); ++k) fields.push_back(*supplied_.fields->field(x.front(), k));
  return fields;
}

model::BlockSystem bulkAlone(const model::BlockSystem& system) {
  model::BlockSystem bulk;
  bulk.fields = {system.fields.front()};
  bulk.blocks[0][0] = system.blocks[0][0];
  bulk.coordinates = system.coordinates;
  bulk.nullSpace = system.nullSpace;
  if (!system.fieldOfRow) return bulk;

  const FieldSplit split(system.fields.front().map(), *system.fieldOfRow);
  const std::vector<GO> rows = detail::idsOf(*split.fieldMap(0));
  const auto own = detail::Renumbering::identity(split.fieldMap(0));
  bulk.blocks[0][0] = detail::renumbered(*system.blocks[0][0], own, own);
  bulk.fields = {{*split.field(system.fields.front().rhs, 0), {rows.begin(), rows.end()}}};
  return bulk;
}

}  // namespace TraceCap::driver
