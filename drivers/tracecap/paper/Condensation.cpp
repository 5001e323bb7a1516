#include "paper/Condensation.hpp"

#include <Teuchos_SerialDenseSolver.hpp>

#include "commands/ShippedLists.hpp"
#include "sparse/TraceCap_Operators.hpp"
#include "sparse/TraceCap_Renumbering.hpp"

namespace TraceCap::driver {

using detail::Renumbering;

Condensation::Condensation(const model::BlockSystem& system) {
  const model::MapPtr bulk = system.fields.front().map();
  std::vector<bool> isTouched(detail::localSize(*bulk));
  detail::forEachEntry(*system.blocks[0][system.size() - 1],
                       [&](LO i, LO, double) { isTouched[i] = true; });
  touched_ = Renumbering::select(bulk, isTouched);

  Teuchos::ParameterList list = readXmlList(shippedXml("bulk-only.xml"), *system.comm());
  list.sublist("Preconditioner Types")
      .sublist("Teko")
      .sublist("Inverse Factory Library")
      .sublist("Bulk")
      .set("Type", "TraceCap Direct");
  Solver direct(list);
  direct.setOperator(ThyraSystem(bulkAlone(system)).op());
  const model::MatrixPtr R = detail::restrictionOf(touched_);
  detail::Dense block = detail::denseOnRoot(
      *detail::composed({R, direct.symmetricView().preconditioner, detail::transposeOf(R)}));

  std::vector<detail::Entry> entries;
  if (block.numRows() > 0) {
    Teuchos::SerialDenseSolver<int, double> dense;
    dense.setMatrix(Teuchos::rcpFromRef(block));
    dense.invert();
  }
  for (int i = 0; i < block.numRows(); ++i) {
    for (int j = 0; j < block.numRows(); ++j) {
      entries.push_back({i, j, (block(i, j) + block(j, i)) / 2});
    }
  }
  reduced_ = detail::assemble(touched_.to, touched_.to, entries);
}

model::BlockSystem Condensation::of(model::BlockSystem system) const {
  const int p = system.size() - 1;
  const Renumbering multipliers = Renumbering::identity(system.fields[p].map());
  system.fields[0] = {MultiVector(touched_.to, 1), {}};
  system.blocks[0][0] = reduced_;
  system.blocks[0][p] = renumbered(*system.blocks[0][p], touched_, multipliers);
  system.blocks[p][0] = renumbered(*system.blocks[p][0], multipliers, touched_);
  return system;
}

}  // namespace TraceCap::driver
