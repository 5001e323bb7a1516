#include "system/TraceCap_System.hpp"

#include "sparse/TraceCap_Assembly.hpp"
#include "system/TraceCap_Anatomy.hpp"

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
  const auto field = [&](int k) {
    const MapPtr all = anatomy_->matrix->getRowMap();
    Renumbering own{all, std::vector<GO>(localSize(*all), Renumbering::dropped), fields_[k].map};
    const std::vector<GO> ids = idsOf(*fields_[k].map);
    std::copy(ids.begin(), ids.end(), own.newIds.begin() + anatomy_->firstRows[k]);
    return own;
  };
  const MatrixPtr block = renumbered(*anatomy_->matrix, field(i), field(j));
  if (block->getGlobalNumEntries() > 0) at->second = block;
  return at->second;
}

}  // namespace TraceCap
