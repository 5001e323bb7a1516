#include "model/assembly/Formula.hpp"

#include <muParser.h>

#include <charconv>
#include <deque>

#include "model/formats/Label.hpp"
#include "model/formats/Scanner.hpp"

namespace TraceCap::model {

/// A column of the data, as a variable.
struct Datum {
  double at(const Site& site) const {
    if (!isOfVertices) {
      const int record = site.cells.record(site.cell);
      return record == noRecord ? NAN : column->values[record];
    }
    double sum = 0;
    for (int k = 0; k < cornersOf(site.cells.shape); ++k) {
      if (site.weights[k] != 0) {
        sum += site.weights[k] * column->values[site.mesh.uncutId(site.cells[site.cell][k])];
      }
    }
    return sum;
  }

  const DataColumn* column;
  bool isOfVertices;
  double value = 0;
};

namespace {

/// By name. A cell's column hides a vertex's, and one without any number is left out.
std::vector<std::pair<std::string, Datum>> dataOf(const MeshData& data) {
  std::vector<std::pair<std::string, Datum>> named;
  for (const auto* columns : {&data.ofCells, &data.ofVertices}) {
    for (const DataColumn& column : *columns) {
      const std::string name = identifierOf(column.label);
      if (isAmong(name, {"", "x", "y", "z"}) ||
          std::all_of(column.values.begin(), column.values.end(),
                      [](double v) { return std::isnan(v); })) {
        continue;
      }
      named.push_back({name, {&column, columns == &data.ofVertices}});
    }
  }
  return named;
}

std::string namesOf(const MeshData& data) {
  std::vector<std::string> names{"x", "y", "z"};
  for (const auto& [name, datum] : dataOf(data)) {
    if (!isAmong(name, names)) names.push_back(name);
  }
  return detail::quotedList(names);
}

}  // namespace

class Formula::Evaluator {
 public:
  Evaluator(const std::string& expression, const Mesh& mesh, const std::string& context)
      : source_(mesh.data) {
    parser_.DefineConst("pi", pi);
    parser_.SetExpr(expression);
    const mu::varmap_type used = parser_.GetUsedVar();
    for (const auto& [written, unset] : used) {
      const std::string name = lowerCase(written);
      if (name == "pi") {
        parser_.DefineConst(written, pi);
      } else if (isAmong(name, {"x", "y", "z"})) {
        parser_.DefineVar(written, &x_[name[0] - 'x']);
        variesInCell = true;
      } else {
        const auto all = dataOf(*source_);
        const auto found =
            std::find_if(all.begin(), all.end(), [&](auto& known) { return known.first == name; });
        if (found == all.end()) {
          throw UnknownName(text(context, " has the unknown name ", excerpt(written),
                                 ".\nThe names here are ", namesOf(*source_), "."));
        }
        require(found->second.column->doubt.empty(), found->second.column->doubt);
        parser_.DefineVar(written, &data.emplace_back(found->second).value);
        variesInCell = variesInCell || found->second.isOfVertices;
      }
    }
    parser_.Eval(count);
  }

  Point values() {
    const double* value = parser_.Eval(count);
    return {value[0], value[std::min(1, count - 1)], value[count - 1]};
  }

  Point at(const Site& site) {
    x_ = site.point;
    for (Datum& datum : data) {
      datum.value = datum.at(site);
      if (std::isnan(datum.value)) return {NAN, NAN, NAN};
    }
    return values();
  }

  /// The parser points into these.
  std::deque<Datum> data;
  bool variesInCell = false;
  int count = 0;

 private:
  std::shared_ptr<const MeshData> source_;
  mu::Parser parser_;
  Point x_;
};

Formula::Formula(std::string_view expression, const Mesh& mesh, const std::string& context) {
  expression = trimmed(expression);
  // A parser costs too much for each of many groups that have a plain number.
  const char* end = expression.data() + expression.size();
  double number = 0;
  if (const auto [stop, status] = std::from_chars(expression.data(), end, number);
      stop == end && status == std::errc()) {
    constant_ = {number, number, number};
    return;
  }
  isTensor_ = lowerCase(expression.substr(0, 5)) == "diag(" && expression.back() == ')';
  if (isTensor_) expression = expression.substr(5, expression.size() - 6);
  try {
    evaluator_ = std::make_shared<Evaluator>(std::string(expression), mesh, context);
  } catch (const mu::ParserError& error) {
    fail(context, " cannot be read: ", printable(error.GetMsg()),
         "\nWrite EXPRESSION or GROUP=EXPRESSION, in x, y and z, such as \"1+sin(pi*x)^2\", ",
         "and quote it if it has spaces.");
  }
  const int count = evaluator_->count;
  const int dimension = mesh.labels.spaceDimension;
  require(isTensor_ || count == 1, context, " has ", count,
          " values. The decimal mark is a point, and a tensor is diag(a, b).");
  require(!isTensor_ || count == dimension, context, " has ", counted(count, "value"),
          ", and the space has ", dimension, " dimensions.");
  if (evaluator_->variesInCell || !evaluator_->data.empty()) return;
  constant_ = evaluator_->values();
  evaluator_.reset();
}

bool Formula::isConstantPerCell() const { return !evaluator_ || !evaluator_->variesInCell; }

Point Formula::evaluated(const Site& site) const { return evaluator_->at(site); }

std::optional<std::string> Formula::missingAt(const Site& site) const {
  if (!evaluator_) return {};
  for (const Datum& datum : evaluator_->data) {
    if (std::isnan(datum.at(site))) return datum.column->label;
  }
  return {};
}

}  // namespace TraceCap::model
