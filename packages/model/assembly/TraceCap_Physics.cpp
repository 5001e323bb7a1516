#include "assembly/TraceCap_Physics.hpp"

#include <muParser.h>

#include <map>
#include <optional>

#include "formats/TraceCap_Scanner.hpp"

namespace TraceCap::model {
namespace {

/// The last "=" that follows a group's name, or is no part of a comparison.
size_t assignmentSign(const std::string& assignment, const Labels& labels, int dimension) {
  for (size_t k = assignment.size(); k-- > 1;) {
    if (assignment[k] == '=' && !labels.find(assignment.substr(0, k), dimension).empty()) return k;
    const bool followsOperator = std::string("=<>!").find(assignment[k - 1]) != std::string::npos;
    if (assignment[k] == '=' && !followsOperator && assignment[k + 1] != '=') return k;
  }
  return std::string::npos;
}

}  // namespace

class Coefficient::Expression {
 public:
  Expression(const std::string& formula, const std::string& context) {
    try {
      parser_.DefineConst("pi", pi);
      for (int k = 0; k < 3; ++k) parser_.DefineVar(std::string(1, "xyz"[k]), &x_[k]);
      parser_.SetExpr(formula);
      int values = 0;
      const double first = *parser_.Eval(values);
      require(values == 1, context, " has ", values, " values. The decimal mark is a point.");
      if (parser_.GetUsedVar().empty()) constant_ = first;
    } catch (const mu::ParserError& error) {
      fail(context, " cannot be read: ", printable(error.GetMsg()),
           "\nWrite EXPRESSION or GROUP=EXPRESSION, in x, y and z, such as \"1+sin(pi*x)^2\", ",
           "and quote it if it has spaces.");
    }
  }

  bool isConstant() const { return constant_.has_value(); }
  double at(const Point& x) {
    if (constant_) return *constant_;
    x_ = x;
    return parser_.Eval();
  }

 private:
  mu::Parser parser_;
  Point x_;
  std::optional<double> constant_;
};

Coefficient::Coefficient(std::string option, const Assignments& assignments, const Labels& labels,
                         int dimension, double fallback, Range range)
    : option_(std::move(option)),
      fallback_(fallback),
      range_(range),
      termOf_(labels.regions.size(), -1) {
  for (const bool byGroup : {false, true}) {
    for (const std::string& assignment : assignments) {
      const size_t sign = assignmentSign(assignment, labels, dimension);
      if ((sign != std::string::npos) != byGroup) continue;
      const std::string context = option_ + ' ' + excerpt(assignment);
      const std::string group(trimmed(assignment.substr(0, byGroup ? sign : 0)));
      const std::vector<int> groups = labels.find(group, dimension);
      require(!groups.empty() || group.find('=') == std::string::npos, context,
              " holds several assignments. Give each as a word of its own, or in a file on a line ",
              "of its own.");
      require(!byGroup || !groups.empty(), context, " names no group of dimension ", dimension,
              ".\nThe groups are: ", labels.listing(dimension), ".");
      const std::vector<bool> isInside = labels.regionsIn(groups);
      for (size_t region = 0; region < termOf_.size(); ++region) {
        if (!byGroup || isInside[region]) termOf_[region] = static_cast<int>(terms_.size());
      }
      terms_.push_back(
          {assignment, groups,
           std::make_shared<Expression>(assignment.substr(byGroup ? sign + 1 : 0), context)});
    }
  }
}

double Coefficient::operator()(int region, const Point& x) const {
  if (precedence(region) == 0) return fallback_;
  const Term& term = terms_[termOf_[region]];
  const double value = term.expression->at(x);
  if (std::isfinite(value) &&
      (range_ == Range::Any || value > 0 || (range_ == Range::NonNegative && value == 0))) {
    return value;
  }
  fail(option_, ' ', excerpt(term.assignment), " is ", value, " at ", x, ". It must be ",
       range_ == Range::Any        ? "finite."
       : range_ == Range::Positive ? "positive."
                                   : "zero or positive.");
}

bool Coefficient::isConstantPerRegion() const {
  return std::all_of(terms_.begin(), terms_.end(),
                     [](const Term& term) { return term.expression->isConstant(); });
}

void Coefficient::requireGroupsAmong(const std::vector<bool>& isPresent,
                                     const std::string& place) const {
  for (const Term& term : terms_) {
    require(term.groups.empty() || std::any_of(term.groups.begin(), term.groups.end(),
                                               [&](int group) { return isPresent[group]; }),
            option_, ' ', excerpt(term.assignment), " would have no effect: no part of ", place,
            " is in that group.");
  }
}

void Coefficient::requireUse(const std::vector<int>& regions,
                             const std::function<bool(int)>& isUsed,
                             const std::string& reason) const {
  std::map<int, bool> termIsUsed;
  for (const int region : regions) {
    if (precedence(region) > 0) termIsUsed[termOf_[region]] |= isUsed(region);
  }
  for (const auto& [term, used] : termIsUsed) {
    require(used, option_, ' ', excerpt(terms_[term].assignment),
            " would have no effect: ", reason);
  }
}

}  // namespace TraceCap::model
