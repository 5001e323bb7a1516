#include "model/assembly/Coefficient.hpp"

#include <map>

#include "model/formats/Scanner.hpp"

namespace TraceCap::model {
namespace {

/// The last "=" that follows a group's name, or is no part of a comparison.
size_t assignmentSign(const std::string& assignment, const GroupFinder& find) {
  for (size_t k = assignment.size(); k-- > 1;) {
    if (assignment[k] == '=' && !find(assignment.substr(0, k)).empty()) return k;
    if (isAssignmentSign(assignment, k)) return k;
  }
  return std::string::npos;
}

bool isWithin(Coefficient::Range range, double value) {
  using Range = Coefficient::Range;
  if (range == Range::Conductance) return value >= 0;
  return std::isfinite(value) &&
         (range == Range::Any || value > 0 || (range == Range::NonNegative && value == 0));
}

}  // namespace

Coefficient::Coefficient(std::string option, const Assignments& assignments, const Mesh& mesh,
                         int dimension, double fallback, Range range)
    : option_(std::move(option)), fallback_(fallback), range_(range) {
  if (assignments.empty()) return;
  const Labels& labels = mesh.labels;
  const GroupFinder find(labels, dimension);
  for (const std::string& assignment : assignments) {
    const size_t sign = assignmentSign(assignment, find);
    const bool byGroup = sign != std::string::npos;
    const std::string context = option_ + ' ' + excerpt(assignment);
    const std::string group(trimmed(assignment.substr(0, byGroup ? sign : 0)));
    const std::vector<int>& groups = find(group);
    if (byGroup && groups.empty()) {
      require(group.find('=') == std::string::npos, context,
              " holds several assignments. Give each as a word of its own, or in a file on a line "
              "of its own.");
      fail(context, " names no group of dimension ", dimension,
           ".\nThe groups are: ", labels.listing(dimension), ".");
    }
    const Scope scope = !byGroup                                 ? Scope::Everywhere
                        : labels.groups[groups[0]].isByCondition ? Scope::Condition
                                                                 : Scope::Group;
    terms_.push_back(
        {assignment, groups, scope, Formula(assignment.substr(sign + 1), mesh, context)});
    require(!terms_.back().formula.isTensor() || range == Range::Conductivity, context,
            " is a tensor, which only a kappa may be.");
    isConstantPerCell_ = isConstantPerCell_ && terms_.back().formula.isConstantPerCell();
  }

  std::stable_sort(terms_.begin(), terms_.end(),
                   [](const Term& a, const Term& b) { return a.scope < b.scope; });
  int everywhere = -1;
  std::vector<int> termOfGroup(labels.groups.size(), -1);
  for (int t = 0; t < static_cast<int>(terms_.size()); ++t) {
    if (terms_[t].scope == Scope::Everywhere) everywhere = t;
    for (const int group : terms_[t].groups) termOfGroup[group] = t;
  }
  for (const Region& region : labels.regions) {
    int& term = termOf_.emplace_back(everywhere);
    for (const int group : region.groups) term = std::max(term, termOfGroup[group]);
  }
}

Point Coefficient::diagonal(const Site& site) const {
  if (precedence(site.region()) == 0) {
    const double value = function_ ? function_(site) : fallback_;
    return {value, value, value};
  }
  const Term& term = terms_[termOf_[site.region()]];
  const Point values = term.formula(site);
  for (const double value : values) {
    if (isWithin(range_, value)) continue;
    if (const auto label = term.formula.missingAt(site)) {
      fail(option_, ' ', excerpt(term.assignment), " needs ", excerpt(*label), " at ", site.point,
           ", where the file gives no clear number.\nComplete the file, or set the value by "
           "groups.");
    }
    fail(option_, ' ', excerpt(term.assignment), " is ", value, " at ", site.point, ". It must be ",
         range_ == Range::Any            ? "finite."
         : range_ == Range::Conductivity ? "positive."
                                         : "zero or positive.");
  }
  return values;
}

bool Coefficient::isAssignedOnly(double value) const {
  return std::all_of(termOf_.begin(), termOf_.end(),
                     [&](int term) { return term < 0 || terms_[term].formula.isConstant(value); });
}

std::optional<std::string> Coefficient::noteOnFallback(const std::vector<int>& regions,
                                                       const Labels& labels) const {
  const auto bare = std::find_if(regions.begin(), regions.end(),
                                 [&](int region) { return precedence(region) == 0; });
  if (terms_.empty() || fallback_ == 0 || bare == regions.end()) return {};
  const std::vector<int>& groups = labels.regions[*bare].groups;
  return text(option_, " is set for some groups, and is still ",
              std::isinf(fallback_) ? "infinite" : text(fallback_), " elsewhere",
              groups.empty() ? "" : ", as in " + excerpt(labels.groups[groups[0]].label()),
              ". Give a value without a group too.");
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
