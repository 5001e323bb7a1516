// Which lines of a table are its heading and its data. Any other must be a title, a row of units or
// a total beyond doubt, or the file is refused.
#pragma once

#include "formats/TraceCap_TableText.hpp"

namespace TraceCap::model {

class Table {
 public:
  struct Row {
    const std::string& operator[](size_t column) const {
      static const std::string empty;
      return column < cells.size() ? cells[column] : empty;
    }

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
  /// Refuses coordinates in which a comma or a point may stand between thousands.
  void requireClearDecimalMark();

  Scanner in;
  /// Empty if the file has none.
  Words heading;
  /// At least one.
  std::vector<Row> rows;
  /// On comments that may have been meant as rows.
  std::vector<std::string> notes;

 private:
  /// Sets the heading and the separator, and returns the line after the heading; 0 without one.
  size_t findHeading(const std::vector<TableLine>& lines, size_t firstData);

  char separator_ = 0;
  /// Coordinates that were seen.
  std::string withComma_;
  std::string withPoint_;
  size_t commaMark_ = 0;
  bool commaMayGroup_ = true;
};

}  // namespace TraceCap::model
