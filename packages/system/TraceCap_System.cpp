#include "system/TraceCap_System.hpp"

#include "sparse/TraceCap_Assembly.hpp"
#include "system/TraceCap_Anatomy.hpp"
#include "system/TraceCap_Blocks.hpp"

namespace TraceCap {

std::vector<int> System::fieldsWith(Role role) const {
  std::vector<int> found;
  for (int k = 0; k < fieldCount(); ++k) {
    if (fields_[k].role == role) found.push_back(k);
  }
  return found;
}

const RCP<const Matrix>& System::block(int i, int j) const {
  using namespace detail;
  const auto [at, isNew] = blocks_.try_emplace({i, j});
  if (!isNew || !isMonolithic_) return at->second;
  const MapPtr& rows = fields_[i].map;
  const MatrixPtr block =
      i == j ? joined(rows, rows, Strip{localSize(*rows), {diagonalBlockOf(*this, i)}})
             : assemble(rows, fields_[j].map, entriesBetween(*this, i, j));
  if (block->getGlobalNumEntries() > 0) at->second = block;
  return at->second;
}

}  // namespace TraceCap
