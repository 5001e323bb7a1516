// A spreadsheet's rows of sums and statistics, which would pass for segments.
#pragma once

#include <string>
#include <vector>

namespace TraceCap::model {

/// Such as "Total:" or "Std Dev". A fracture may have such a name too.
bool isSummaryLabel(const std::string& cell);

/// The coordinates of the rows so far.
class Summaries {
 public:
  void add(const std::vector<double>& row) { rows_.push_back(row); }
  /// After a subtotal.
  void beginGroup() { nextGroup_ = rows_.size(); }

  /// Whether each value is what the label says of its column, in all rows or in the last group.
  bool has(const std::string& label, const std::vector<double>& values);

 private:
  std::vector<std::vector<double>> rows_;
  size_t group_ = 0;
  size_t nextGroup_ = 0;
};

}  // namespace TraceCap::model
