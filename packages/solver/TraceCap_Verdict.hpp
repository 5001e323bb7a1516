// Whether each field is right. TraceCap_Solver.hpp states the rule.
#pragma once

#include "solver/TraceCap_Estimator.hpp"
#include "solver/TraceCap_Solver.hpp"

namespace TraceCap::detail {

/// Of its size, a field that rounding limits may be off by this: four right digits.
constexpr double fourDigits = 1e-4;

class Verdict {
 public:
  /// \param errors  against the exact solution of the system as it is stored
  /// \param floor   what rounding the system's entries does to that; empty if `errors` include it
  /// \param target  the error that a field may have, over its range
  Verdict(const ScaledSystem& system, const Vector& x, const Sizes& errors, const Sizes& floor,
          double target);

  bool isSuccess() const;
  /// The largest ratio of an error to the one below which iterating gains nothing.
  double excess() const;
  /// Whether a field is wrong that no iteration could put right.
  bool isLostToRounding() const;
  bool takesAFieldForZero() const;

  /// Each field has the figures of its worst quantity.
  std::vector<SolveResult::Field> report() const;
  /// Names the fields that are wrong, with their errors.
  std::string faults() const;
  /// Names those that rounding has limited; empty if there are none.
  std::string note() const;

 private:
  enum class Grade { Right, Limited, Zero, Unfinished, Lost };

  struct Field {
    double error() const;
    /// The error that is worth iterating for.
    double aim(double target) const;
    Grade grade(double target) const;

    Quantities::Quantity quantity;
    double ownError;
    double floor;
    double range;
    double size;
    /// The least variation of another field that is right, in this one's units.
    double others = 0;
  };

  /// One for each quantity.
  std::vector<Field> fields_;
  double target_;
};

}  // namespace TraceCap::detail
