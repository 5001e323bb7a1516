// A table's heading, what its columns are, and its rows of data.
#pragma once

#include <functional>

#include "model/formats/Layout.hpp"
#include "model/formats/NetworkFiles.hpp"

namespace TraceCap::model {

class Table {
 public:
  using Row = TableLine;

  Table(const Source& source, const NetworkOptions& options);

  /// Drops a row of units, and rows that are labelled as a summary and are one. A row of data
  /// stays, whatever its name. \param hasNode  for a table of edges
  void keepData(const std::function<bool(const std::string&)>& hasNode = {});

  /// Makes this the row that errors name, and checks that it fits under the heading.
  void visit(const Row& row);
  Point point(const Row& row, const std::vector<size_t>& columns) const;
  /// A record per row.
  DataColumn column(size_t k);
  size_t distinctValuesIn(size_t column) const;

  Scanner in;
  /// A name for each column: the file's, or else what the rows imply.
  Words heading;
  bool hasOwnHeading;
  Layout layout;
  /// At least one.
  std::vector<Row> rows;
  Words notes;

 private:
  void findDecimalMark();
  double numberAt(const Row& row, size_t k) const {
    return numberIn(row[k], mark_ == ',' ? ',' : '.').value_or(NAN);
  }
  /// Empty unless a point or a comma makes the number ambiguous.
  std::string doubtAbout(const std::string& cell) const;

  char separator_;
  /// 0 if nothing shows it.
  char mark_;
  /// Only then are separators of thousands read.
  bool isMarkGiven_;
};

}  // namespace TraceCap::model
