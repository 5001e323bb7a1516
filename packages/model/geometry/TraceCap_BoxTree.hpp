#pragma once

#include <vector>

#include "geometry/TraceCap_Point.hpp"

namespace TraceCap::model {

/// A search tree over boxes, split at the median of the longest side.
class BoxTree {
 public:
  explicit BoxTree(const std::vector<Box>& boxes);

  /// Calls visit(index) for each box that meets `query`.
  template <class Visit>
  void forEachMeeting(const Box& query, Visit visit) const {
    for (size_t k = 0; k < nodes_.size();) {
      const TreeNode& node = nodes_[k];
      const bool meets = node.box.meets(query);
      if (meets && node.next == k + 1) visit(node.item);
      k = meets ? k + 1 : node.next;
    }
  }

 private:
  /// In depth-first order; `next` follows the node's subtree.
  struct TreeNode {
    Box box;
    size_t next;
    size_t item;
  };

  void build(const std::vector<Box>& boxes, size_t* first, size_t* last);

  std::vector<TreeNode> nodes_;
};

}  // namespace TraceCap::model
