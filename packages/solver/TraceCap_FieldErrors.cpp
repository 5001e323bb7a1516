#include "solver/TraceCap_FieldErrors.hpp"

#include "core/TraceCap_Maps.hpp"

namespace TraceCap::detail {

Sizes largestPerField(const FlatSystem& system, const Vector& x) {
  Sizes sizes;
  for (const MultiVector& field : system.split(x)) sizes.push_back(field.getVector(0)->normInf());
  // A maximum passes over NaN.
  if (!std::isfinite(x.norm1())) sizes.assign(sizes.size(), HUGE_VAL);
  return sizes;
}

Estimate estimatedErrors(const FlatSystem& system, const Op& P, const Vector& r) {
  Vector z(r.getMap());
  P->apply(r, z);
  Vector rest(r.getMap(), false);
  system.matrix()->apply(z, rest);
  rest.update(1, r, -1);
  const bool isSharp = system.norm(rest) <= system.norm(r) / 2;
  for (int power = 0; power < 2; ++power) rest.elementWiseMultiply(1, system.scaling(), rest, 0);

  Sizes errors = largestPerField(system, z);
  const Sizes more = largestPerField(system, rest);
  for (size_t k = 0; k < errors.size(); ++k) errors[k] += more[k];
  return {errors, isSharp};
}

double smallestShare(const FlatSystem& system, const Vector& r) {
  Vector scaled(r.getMap(), false);
  scaled.elementWiseMultiply(1 / system.norm(r), system.scaling(), r, 0);
  double share = 1;
  for (const MultiVector& field : system.split(scaled)) {
    const double norm = field.getVector(0)->norm2();
    if (norm > 0) share = std::min(share, norm);
  }
  return share;
}

FieldErrors::FieldErrors(const FlatSystem& system, const Vector& x, Sizes errors, double target,
                         Sizes floor)
    : errors_(std::move(errors)), floor_(std::move(floor)), target_(target) {
  floor_.resize(errors_.size());
  for (const MultiVector& field : system.split(x)) {
    const auto [low, high] = rangeOf(field);
    sizes_.push_back(std::max(high, -low));
    ranges_.push_back(std::max(high - low, std::numeric_limits<double>::epsilon() * sizes_.back()));
  }
}

double FieldErrors::excessOver(double timesFloor) const {
  double excess = 0;
  for (size_t k = 0; k < errors_.size(); ++k) {
    if (errors_[k] == 0) continue;
    const double ratio = errors_[k] / std::max(target_ * ranges_[k], timesFloor * floor_[k]);
    excess = ratio <= excess ? excess : std::isnan(ratio) ? HUGE_VAL : ratio;
  }
  return excess;
}

bool FieldErrors::areWithinTargetOrConstant() const {
  for (size_t k = 0; k < errors_.size(); ++k) {
    const bool isConstant =
        ranges_[k] <= floor_[k] && errors_[k] <= std::min(10 * floor_[k], target_ * sizes_[k]);
    if (!(errors_[k] <= target_ * ranges_[k] || isConstant)) return false;
  }
  return true;
}

bool FieldErrors::areRight() const {
  for (size_t k = 0; k < errors_.size(); ++k) {
    if (!(std::max(errors_[k], floor_[k]) <= target_ * std::max(ranges_[k], sizes_[k]))) {
      return false;
    }
  }
  return true;
}

std::vector<SolveResult::Field> FieldErrors::report() const {
  std::vector<SolveResult::Field> fields;
  for (size_t k = 0; k < errors_.size(); ++k) {
    const double error = std::max(errors_[k], floor_[k]);
    const double relative = ranges_[k] > 0 ? error / ranges_[k] : error > 0 ? 1 : 0;
    fields.push_back({relative, error, relative > target_ && errors_[k] <= 100 * floor_[k]});
  }
  return fields;
}

}  // namespace TraceCap::detail
