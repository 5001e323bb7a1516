#include "paper/Report.hpp"

#include <Teuchos_Comm.hpp>

#include "output/Gnuplot.hpp"

namespace TraceCap::driver {
namespace {

std::string formatted(const char* format, double value) {
  std::array<char, 64> digits{};
  std::snprintf(digits.data(), digits.size(), format, value);
  return std::isnan(value) ? "" : digits.data();
}

bool hasPrinted(const Table::Row& row, size_t k) {
  return k < row.printed.size() && !std::isnan(row.printed[k]);
}

std::string markdownRow(const Table& table, const Table::Row& row) {
  std::string line = "| " + row.label + " |";
  for (size_t k = 0; k < row.values.size(); ++k) {
    const char* format = table.columns[k + 1].format;
    line += ' ' + formatted(format, row.values[k]);
    line += hasPrinted(row, k) ? " (" + formatted(format, row.printed[k]) + ") |" : " |";
  }
  return line;
}

}  // namespace

Report::Report(const Options& options, const Console& console)
    : console_(console),
      folder_(options.output),
      maxCells_(options.maxCells),
      results_(options, console.comm()) {}

Table& Report::add(Table table) { return tables_.emplace_back(std::move(table)); }

void Report::addRow(Table& table, Table::Row row) {
  console_.say(table.title, ": ", markdownRow(table, row));
  table.rows.push_back(std::move(row));
  save();
}

void Report::addFigure(Table& table, const std::string& name, const std::string& script,
                       int width) {
  const std::string style =
      "set for [k=1:6] linetype k linewidth 2 pointtype int(word('7 5 9 11 13 6', k)) "
      "linecolor rgb word('#0072b2 #d55e00 #009e73 #cc79a7 #e69f00 #56b4e9', k)\n";
  table.figure = name + ".png";
  results_.write(folder_ / table.figure,
                 [&] { return draw(style + script, ImageFormat::Png, width, 480); });
  save();
}

void Report::finish() {
  isComplete_ = true;
  save();
  console_.say("Written: ", (folder_ / "report.md").string());
}

void Report::save() {
  results_.write(folder_ / "report.md", [&] { return markdown(); });
  results_.writeJson(folder_ / "results.json", json());
  results_.commit();
}

std::string Report::markdown() const {
  std::string page = detail::text(
      "# The paper's results, recomputed\n\n`tracecap paper --max-cells ", maxCells_, "` on ",
      detail::counted(console_.comm()->getSize(), "rank"), isComplete_ ? "" : ", not finished",
      ". Values in brackets are those printed by Kuchta et al. (2016).\n\n"
      "**The paper's columns headed log10 ε are log10 ε².** Its tables are reproduced with "
      "ε = 10^(k/2) in column k, where ε is that of the equations. Sizes count Dirichlet unknowns; "
      "eigenvalues leave them out.\n");
  for (const Table& table : tables_) {
    page += detail::text("\n## ", table.title, "\n\n", table.caption, '\n');
    if (!table.rows.empty()) page += "\n|";
    std::string rule = "|";
    for (const Table::Column& column : table.columns) {
      if (!table.rows.empty()) page += ' ' + column.heading + " |";
      rule += "--:|";
    }
    if (!table.rows.empty()) page += '\n' + rule + '\n';
    for (const Table::Row& row : table.rows) page += markdownRow(table, row) + '\n';
    if (!table.figure.empty()) page += detail::text("\n![", table.title, "](", table.figure, ")\n");
  }
  return page;
}

Json Report::json() const {
  Json all{
      {"complete", isComplete_}, {"max_cells", maxCells_}, {"ranks", console_.comm()->getSize()}};
  for (const Table& table : tables_) {
    for (const Table::Row& row : table.rows) {
      const bool isNumber = row.label.find_first_not_of("0123456789") == std::string::npos;
      Json entry{{table.columns[0].key, isNumber ? Json(std::stoi(row.label)) : Json(row.label)}};
      Json printed = Json::object();
      for (size_t k = 0; k < row.values.size(); ++k) {
        if (!std::isnan(row.values[k])) entry[table.columns[k + 1].key] = row.values[k];
        if (hasPrinted(row, k)) printed[table.columns[k + 1].key] = row.printed[k];
      }
      entry["printed"] = printed;
      all["tables"][table.key].push_back(entry);
    }
  }
  return all;
}

}  // namespace TraceCap::driver
