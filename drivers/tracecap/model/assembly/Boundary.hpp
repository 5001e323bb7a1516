#pragma once

#include "model/assembly/Coefficient.hpp"
#include "model/assembly/Space.hpp"

namespace TraceCap::model {

/// The Dirichlet unknowns of a space.
struct FixedValues {
  /// Per owned unknown: 1 or 0, and the value or 0.
  std::vector<double> isFixed;
  std::vector<double> values;
};

/// The conditions on a mesh's boundary facets. Where both kinds are assigned, the one of narrower
/// scope goes first, and otherwise Dirichlet.
class BoundaryConditions {
 public:
  enum class Of { Bulk, Interface };

  /// Refuses a condition that would have no effect.
  /// \param zeroByDefault  whether facets with no condition have the value 0, not the flux 0
  BoundaryConditions(const Space& space, Of field, const Assignments& dirichlet,
                     const Assignments& neumann, bool zeroByDefault);

  const Space& space() const { return space_; }
  FixedValues fixedValues() const;

  /// The facets of a group, or of all if `group` is negative, that have one kind of condition.
  std::vector<Cells> facets(bool withDirichlet, int group = -1) const;

  /// The Neumann data's load on the facets of a group, or of all.
  Vector load(int group = -1) const;
  /// Per owned unknown, whether the user has given it a Neumann condition.
  std::vector<bool> hasNeumannCondition() const;
  bool hasLoad() const { return !neumann_.isZero(); }

  /// Per group, whether it has a facet on any rank.
  const std::vector<bool>& hasFacets() const { return hasFacets_; }

 private:
  bool isDirichlet(int region) const;

  const Space& space_;
  Coefficient dirichlet_;
  Coefficient neumann_;
  bool zeroByDefault_;
  std::vector<bool> hasFacets_;
};

}  // namespace TraceCap::model
