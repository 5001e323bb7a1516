// The reproduction's tables and figures. The files are rewritten after every row, so an interrupted
// run keeps what it has finished.
#pragma once

#include <deque>

#include "output/Console.hpp"
#include "output/Results.hpp"

namespace TraceCap::driver {

struct Table {
  struct Column {
    /// In results.json.
    std::string key;
    std::string heading;
    /// For printf.
    const char* format = "%.3f";
  };
  struct Row {
    std::string label;
    /// NaN where there is none.
    std::vector<double> values;
    std::vector<double> printed;
  };

  std::string key;
  std::string title;
  std::string caption;
  /// The first is that of the rows' labels.
  std::vector<Column> columns;
  std::vector<Row> rows = {};
  std::string figure = {};
};

inline constexpr double noValue = std::numeric_limits<double>::quiet_NaN();

class Report {
 public:
  Report(const Options& options, const Console& console);

  Table& add(Table table);
  void addRow(Table& table, Table::Row row);
  /// Draws `name`.png from a gnuplot script, to follow the table.
  void addFigure(Table& table, const std::string& name, const std::string& script, int width = 800);
  void finish();

 private:
  void save();
  std::string markdown() const;
  Json json() const;

  const Console& console_;
  Path folder_;
  int maxCells_;
  Results results_;
  std::deque<Table> tables_;
  bool isComplete_ = false;
};

}  // namespace TraceCap::driver
