// Each field's error in the maximum norm, against its range. A small residual does not bound it
// when a few rows dominate |D b|.
#pragma once

#include "solver/TraceCap_Solver.hpp"
#include "system/TraceCap_FlatSystem.hpp"

namespace TraceCap::detail {

/// One number per field.
using Sizes = std::vector<double>;

Sizes largestPerField(const FlatSystem& system, const Vector& x);

struct Estimate {
  Sizes errors;
  /// Whether P reduced this residual well, as a close inverse does.
  bool isSharp;
};

/// Those of A^-1 r, from one application of P:
///
///   |z| + |D^2 (r - A z)|,   z = P r.
///
/// The second term adds what a block diagonal or triangular P does not pass between the fields.
Estimate estimatedErrors(const FlatSystem& system, const Op& P, const Vector& r);

/// The least |D r| of a field, over that of all. Fields where r is zero do not count.
double smallestShare(const FlatSystem& system, const Vector& r);

class FieldErrors {
 public:
  /// \param target  relative to the ranges of x
  /// \param floor   the errors that rounding causes; empty if `errors` include them
  FieldErrors(const FlatSystem& system, const Vector& x, Sizes errors, double target,
              Sizes floor = {});

  /// The largest ratio of an error to what is asked of it: the target, or a few times the floor.
  double excess() const { return excessOver(4); }
  bool areWithinTarget() const { return excessOver(0) <= 1; }
  bool areWithinReach(double timesFloor) const { return excessOver(timesFloor) <= 1; }
  /// Whether each field is within the target, or else constant as far as rounding lets one tell.
  bool areWithinTargetOrConstant() const;
  /// Whether, floor and all, each field is within the target of its range or at least of its size.
  bool areRight() const;

  std::vector<SolveResult::Field> report() const;

 private:
  double excessOver(double timesFloor) const;

  Sizes errors_;
  Sizes floor_;
  Sizes ranges_;
  Sizes sizes_;
  double target_;
};

}  // namespace TraceCap::detail
