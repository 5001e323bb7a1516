#include "inverse/multigrid/blocks/TraceCap_BlockSmoother.hpp"

namespace TraceCap::detail {

std::vector<std::vector<LO>> colouredBatches(std::vector<std::vector<LO>> neighbours) {
  const auto count = static_cast<LO>(neighbours.size());
  for (LO batch = 0; batch < count; ++batch) {
    for (const LO other : neighbours[batch]) {
      if (other > batch) neighbours[other].push_back(batch);
    }
  }
  std::vector<std::vector<LO>> colours;
  std::vector<LO> colourOf(count);
  std::vector<LO> barredFor(count, -1);
  for (LO batch = 0; batch < count; ++batch) {
    for (const LO other : neighbours[batch]) {
      if (other < batch) barredFor[colourOf[other]] = batch;
    }
    while (barredFor[colourOf[batch]] == batch) ++colourOf[batch];
    colours.resize(std::max<size_t>(colours.size(), colourOf[batch] + 1));
    colours[colourOf[batch]].push_back(batch);
  }
  return colours;
}

}  // namespace TraceCap::detail
