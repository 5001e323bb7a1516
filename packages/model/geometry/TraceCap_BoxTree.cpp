#include "geometry/TraceCap_BoxTree.hpp"

#include <numeric>

namespace TraceCap::model {

BoxTree::BoxTree(const std::vector<Box>& boxes) {
  std::vector<size_t> items(boxes.size());
  std::iota(items.begin(), items.end(), 0);
  nodes_.reserve(2 * items.size());
  if (!items.empty()) build(boxes, items.data(), items.data() + items.size());
}

void BoxTree::build(const std::vector<Box>& boxes, size_t* first, size_t* last) {
  Box box;
  std::for_each(first, last, [&](size_t item) {
    box.include(boxes[item].low);
    box.include(boxes[item].high);
  });
  const size_t node = nodes_.size();
  nodes_.push_back({box, 0, *first});
  if (last - first > 1) {
    const Point sides = box.high - box.low;
    const auto axis = std::max_element(sides.begin(), sides.end()) - sides.begin();
    const auto centre = [&](size_t item) { return boxes[item].low[axis] + boxes[item].high[axis]; };
    size_t* middle = first + (last - first) / 2;
    std::nth_element(first, middle, last,
                     [&](size_t a, size_t b) { return centre(a) < centre(b); });
    build(boxes, first, middle);
    build(boxes, middle, last);
  }
  nodes_[node].next = nodes_.size();
}

}  // namespace TraceCap::model
