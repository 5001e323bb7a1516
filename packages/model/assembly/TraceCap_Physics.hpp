// The data of
//
//   -div(kappa grad u)   + c u   + epsilon delta p = f   in the bulk,
//   -div(kappa_1 grad v) + c_1 v - p               = g   on the interface,
//    epsilon u - v                                 = 0   on the interface.
#pragma once

#include <functional>
#include <memory>

#include "geometry/TraceCap_Mesh.hpp"

namespace TraceCap::model {

/// Each is "EXPRESSION" for everywhere, or "GROUP=EXPRESSION", which goes before it. Among equals
/// the last holds. Expressions are muparser's, in x, y and z.
using Assignments = std::vector<std::string>;

struct Physics {
  double epsilon = 1;
  Assignments kappa;
  Assignments kappa1;
  Assignments reaction;
  Assignments reaction1;
  Assignments source;
  Assignments source1;
  /// u, and kappa du/dn, on the outer boundary.
  Assignments dirichlet;
  Assignments neumann;
  /// v, and kappa_1 dv/dn, at the ends of the interface.
  Assignments endDirichlet;
  Assignments endNeumann;
};

/// A function of position, given region by region.
class Coefficient {
 public:
  enum class Range { Any, NonNegative, Positive };

  explicit Coefficient(double constant) : fallback_(constant) {}

  /// \param option     the user's name for it, for errors
  /// \param dimension  of the groups that the assignments name
  /// \param fallback   the value where nothing is assigned
  Coefficient(std::string option, const Assignments& assignments, const Labels& labels,
              int dimension, double fallback, Range range = Range::Any);

  /// Throws on this rank alone if the value is not finite or out of range.
  double operator()(int region, const Point& x) const;

  bool isZero() const { return terms_.empty() && fallback_ == 0; }
  bool isConstantPerRegion() const;

  /// 0 where nothing is assigned; otherwise higher for the assignment that takes precedence.
  int precedence(int region) const { return terms_.empty() ? 0 : termOf_[region] + 1; }
  bool isAssignedByGroup(int region) const {
    return precedence(region) > 0 && !terms_[termOf_[region]].groups.empty();
  }

  /// Throws if an assignment names no group for which isPresent holds.
  void requireGroupsAmong(const std::vector<bool>& isPresent, const std::string& place) const;
  /// Throws if an assignment holds in some of the regions, but in none of those that use it.
  void requireUse(const std::vector<int>& regions, const std::function<bool(int)>& isUsed,
                  const std::string& reason) const;

 private:
  class Expression;
  struct Term {
    std::string assignment;
    std::vector<int> groups;
    std::shared_ptr<Expression> expression;
  };

  std::string option_;
  double fallback_;
  Range range_ = Range::Any;
  std::vector<Term> terms_;
  std::vector<int> termOf_;
};

}  // namespace TraceCap::model
