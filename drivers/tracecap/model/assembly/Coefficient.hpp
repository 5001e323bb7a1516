#pragma once

#include <functional>

#include "model/assembly/Formula.hpp"
#include "model/assembly/Physics.hpp"

namespace TraceCap::model {

/// A function on a mesh, given region by region.
class Coefficient {
 public:
  /// A conductivity is positive, and may be a tensor. A conductance may be zero or infinite.
  enum class Range { Any, NonNegative, Conductivity, Conductance };
  /// How an assignment chooses its place. A later kind goes before an earlier one.
  enum class Scope { Nowhere, Everywhere, Group, Condition };

  explicit Coefficient(double constant) : fallback_(constant) {}
  Coefficient(std::function<double(const Site&)> function, bool isConstantPerCell)
      : function_(std::move(function)), isConstantPerCell_(isConstantPerCell) {}

  /// \param option     the user's name for it, for errors
  /// \param dimension  of the groups that the assignments name
  /// \param fallback   the value where nothing is assigned
  Coefficient(std::string option, const Assignments& assignments, const Mesh& mesh, int dimension,
              double fallback, Range range = Range::Any);

  /// These throw on this rank alone if the value is missing or out of range.
  double operator()(const Site& site) const { return diagonal(site)[0]; }
  Point diagonal(const Site& site) const;

  bool isZero() const { return !function_ && terms_.empty() && fallback_ == 0; }
  /// Whether every assignment that holds anywhere is this number.
  bool isAssignedOnly(double value) const;
  bool isConstantPerCell() const { return isConstantPerCell_; }

  /// 0 where nothing is assigned; otherwise higher for the assignment that takes precedence.
  int precedence(int region) const { return terms_.empty() ? 0 : termOf_[region] + 1; }
  Scope scope(int region) const {
    return precedence(region) > 0 ? terms_[termOf_[region]].scope : Scope::Nowhere;
  }

  /// Throws if an assignment names no group for which isPresent holds.
  void requireGroupsAmong(const std::vector<bool>& isPresent, const std::string& place) const;
  /// Throws if an assignment holds in some of the regions, but in none of those that use it.
  void requireUse(const std::vector<int>& regions, const std::function<bool(int)>& isUsed,
                  const std::string& reason) const;
  /// If it is assigned, but not in all of these regions.
  std::optional<std::string> noteOnFallback(const std::vector<int>& regions,
                                            const Labels& labels) const;

 private:
  struct Term {
    std::string assignment;
    std::vector<int> groups;
    Scope scope;
    Formula formula;
  };

  std::string option_;
  double fallback_ = 0;
  Range range_ = Range::Any;
  std::vector<Term> terms_;
  std::vector<int> termOf_;
  std::function<double(const Site&)> function_;
  bool isConstantPerCell_ = true;
};

}  // namespace TraceCap::model
