#include "inverse/multigrid/blocks/TraceCap_NodeAggregation.hpp"

namespace TraceCap::detail {

Aggregates aggregateNodes(const BlockRows<float>& links, const std::vector<char>& isFree) {
  constexpr float theta = 0.25;
  const LO n = links.count();
  std::vector<float> roots(n);
  for (LO i = 0; i < n; ++i) {
    links[i].forEach([&](LO, float link) { roots[i] = std::max(roots[i], link); });
    roots[i] = std::sqrt(roots[i]);
  }
  const auto forEachStrong = [&](LO i, auto visit) {
    links[i].forEach([&](LO j, float link) {
      if (link >= theta * roots[i] * roots[j]) visit(j);
    });
  };

  // A node whose strong neighbours are all unclaimed starts an aggregate with them.
  Aggregates aggregates{Array<LO>(n, Aggregates::none)};
  Array<LO>& of = aggregates.of;
  for (LO i = 0; i < n; ++i) {
    if (of[i] != Aggregates::none) continue;
    LO strong = 0;
    LO unclaimed = 0;
    forEachStrong(i, [&](LO j) {
      ++strong;
      unclaimed += of[j] == Aggregates::none ? 1 : 0;
    });
    if (strong == 0 || unclaimed < strong) continue;
    forEachStrong(i, [&](LO j) { of[j] = aggregates.count; });
    of[i] = aggregates.count++;
  }

  // The others join the first aggregate that pulls hardest, or else stand alone.
  const Array<LO> cores = of;
  for (LO i = 0; i < n; ++i) {
    if (of[i] != Aggregates::none || isFree[i] == 0) continue;
    float hardest = 0;
    links[i].forEach([&](LO j, float link) {
      if (cores[j] != Aggregates::none && link > hardest) {
        std::tie(hardest, of[i]) = std::pair(link, cores[j]);
      }
    });
    if (of[i] == Aggregates::none) of[i] = aggregates.count++;
  }
  return aggregates;
}

}  // namespace TraceCap::detail
