// A table's heading and its rows of data, without the rows of units and of totals.
#pragma once

#include <map>

#include "model/formats/TableText.hpp"

namespace TraceCap::model {

class Table {
 public:
  struct Row {
    const std::string& operator[](size_t column) const {
      static const std::string empty;
      return column < cells.size() ? cells[column] : empty;
    }
    /// Whether all of these are empty or NaN.
    bool isAbsent(const std::vector<size_t>& columns) const;

    Words cells;
    size_t mark;
    bool followsGap;
  };

  /// A heading is one that layoutOf() understands.
  explicit Table(const Source& source);

  /// Makes this the row that errors name, and checks that it fits under the heading.
  void visit(const Row& row);
  double coordinate(const Row& row, size_t column);
  /// NaN unless the cell is a number beyond doubt. Call it once the coordinates are read.
  double value(const Row& row, size_t column) const;
  size_t distinctValuesIn(size_t column) const;
  /// Refuses coordinates in which a comma or a point may stand between thousands.
  void requireClearDecimalMark();

  Scanner in;
  /// Empty if the file has none.
  Words heading;
  /// At least one.
  std::vector<Row> rows;
  /// On lines that were passed over, and may have been meant as rows.
  std::vector<std::string> notes;

 private:
  /// Of a comma or a point in the coordinates.
  struct MarkUse {
    /// The first that has it.
    std::string cell;
    size_t row;
    /// Whether it could stand between thousands in all.
    bool mayGroup;
  };

  /// Whether any cell has this as its decimal mark beyond doubt.
  bool hasDecimal(char mark) const;

  char separator_ = 0;
  std::map<char, MarkUse> marks_;
  /// Whether a coordinate is a whole number of three digits, as beside thousands.
  bool hasHundreds_ = false;
};

}  // namespace TraceCap::model
