#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "model/geometry/Point.hpp"

namespace TraceCap::model {

/// Boost.Geometry's R-tree, without its headers.
class BoxTree {
 public:
  explicit BoxTree(const std::vector<Box>& boxes);

  /// Calls visit(index) for each box that meets `query`.
  void forEachMeeting(const Box& query, const std::function<void(size_t)>& visit) const;

 private:
  struct Tree;
  std::shared_ptr<const Tree> tree_;
};

}  // namespace TraceCap::model
