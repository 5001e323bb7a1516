#include "model/geometry/BoxTree.hpp"

// Boost 1.74 includes headers that it has itself deprecated.
#define BOOST_ALLOW_DEPRECATED_HEADERS
#include <boost/geometry.hpp>
#include <boost/geometry/index/rtree.hpp>
#include <boost/iterator/function_output_iterator.hpp>

namespace TraceCap::model {
namespace {

namespace bg = boost::geometry;
using BoostBox = bg::model::box<bg::model::point<double, 3, bg::cs::cartesian>>;
using IndexedBox = std::pair<BoostBox, size_t>;

BoostBox converted(const Box& box) {
  return {{box.low[0], box.low[1], box.low[2]}, {box.high[0], box.high[1], box.high[2]}};
}

}  // namespace

struct BoxTree::Tree : bg::index::rtree<IndexedBox, bg::index::linear<16>> {
  using rtree::rtree;
};

BoxTree::BoxTree(const std::vector<Box>& boxes) {
  std::vector<IndexedBox> items;
  items.reserve(boxes.size());
  for (const Box& box : boxes) items.emplace_back(converted(box), items.size());
  tree_ = std::make_shared<Tree>(items.begin(), items.end());
}

void BoxTree::forEachMeeting(const Box& query, const std::function<void(size_t)>& visit) const {
  tree_->query(
      bg::index::intersects(converted(query)),
      boost::make_function_output_iterator([&](const IndexedBox& item) { visit(item.second); }));
}

}  // namespace TraceCap::model
