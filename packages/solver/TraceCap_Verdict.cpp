#include "solver/TraceCap_Verdict.hpp"

#include <cfloat>
#include <iomanip>

#include "core/TraceCap_Require.hpp"

namespace TraceCap::detail {
namespace {

/// Beside the others, a field without right digits counts as zero below the first share. It is not
/// told from zero below the second.
constexpr double negligible = 1e-6;
constexpr double unresolved = 1e-14;
/// The floor is one sample of a random error, which may be this much too low or too high.
constexpr double floorScatter = 100;

int digitsOf(double error, double size) {
  return error < size ? static_cast<int>(std::log10(size / error)) : 0;
}

}  // namespace

double Verdict::Field::error() const { return std::max({ownError, floor, DBL_EPSILON / 2 * size}); }

double Verdict::Field::aim(double target) const {
  return std::max({target * range, floor / floorScatter, DBL_EPSILON * size, unresolved * others});
}

Verdict::Grade Verdict::Field::grade(double target) const {
  if (error() <= target * range) return Grade::Right;
  if (!(ownError <= std::max(floorScatter * floor, aim(target)))) return Grade::Unfinished;
  if (error() <= fourDigits * size) return Grade::Limited;
  if (size + error() <= negligible * others) return Grade::Zero;
  return floor > fourDigits * size ? Grade::Lost : Grade::Unfinished;
}

Verdict::Verdict(const ScaledSystem& system, const Vector& x, const Sizes& errors,
                 const Sizes& floor, double target)
    : target_(target) {
  double leastVariation = HUGE_VAL;
  for (const auto& [low, high] : system.quantities().ranges(x)) {
    const size_t k = fields_.size();
    const Quantities::Quantity& quantity = system.quantities()[k];
    const double size = std::max({high, -low, 0.0});
    const double range = quantity.rows > 1 ? high - low : size;
    const Field& field =
        fields_.emplace_back(Field{quantity, errors[k], floor.empty() ? 0 : floor[k], range, size});
    if (size == 0 || !(field.error() <= std::max(target * range, fourDigits * size))) continue;
    const bool isConstant = range <= floorScatter * field.error();
    leastVariation = std::min(leastVariation, (isConstant ? size : range) / quantity.unit);
  }
  for (size_t k = 0; k < fields_.size() && leastVariation < HUGE_VAL; ++k) {
    fields_[k].others = leastVariation * fields_[k].quantity.unit;
  }
}

bool Verdict::isSuccess() const {
  return std::all_of(fields_.begin(), fields_.end(),
                     [&](const Field& field) { return field.grade(target_) <= Grade::Zero; });
}

double Verdict::excess() const {
  double excess = 0;
  for (const Field& field : fields_) {
    if (field.ownError > 0) excess = std::max(excess, field.ownError / field.aim(target_));
  }
  return excess;
}

bool Verdict::isLostToRounding() const {
  return std::any_of(fields_.begin(), fields_.end(),
                     [&](const Field& field) { return field.grade(target_) == Grade::Lost; });
}

bool Verdict::takesAFieldForZero() const {
  return std::any_of(fields_.begin(), fields_.end(),
                     [&](const Field& field) { return field.grade(target_) == Grade::Zero; });
}

std::vector<SolveResult::Field> Verdict::report() const {
  std::vector<SolveResult::Field> report(fields_.back().quantity.field + 1);
  for (const Field& field : fields_) {
    const Grade grade = field.grade(target_);
    const double error = field.error();
    const double range = std::max(field.range, DBL_EPSILON * field.size);
    const double relative = range > 0 ? error / range : error > 0 ? 1 : 0;
    SolveResult::Field& worst = report[field.quantity.field];
    if (relative < worst.errorEstimate) continue;
    worst = {relative, error, grade != Grade::Right && grade != Grade::Unfinished};
  }
  return report;
}

std::string Verdict::faults() const {
  std::string faults;
  for (const Field& field : fields_) {
    if (field.grade(target_) <= Grade::Zero) continue;
    faults += text(faults.empty() ? "F" : ", f", field.quantity.name.substr(1), " may be off by ",
                   std::setprecision(2), field.error(), " in values of up to ", field.size);
  }
  return faults + '.';
}

std::string Verdict::note() const {
  std::string note;
  for (const Field& field : fields_) {
    const Grade grade = field.grade(target_);
    if (grade != Grade::Limited && grade != Grade::Zero) continue;
    const int digits = digitsOf(field.error(), field.range);
    note += text(note.empty() ? "Rounding leaves " : ", ", field.quantity.name);
    note += grade == Grade::Zero ? text(" zero beside the others (within ", std::setprecision(2),
                                        field.size + field.error(), ")")
            : digits > 0         ? text(" with ", counted(digits, "digit"), " of its range (error ",
                                        std::setprecision(2), field.error(), ")")
                                 : text(" constant, with ", digitsOf(field.error(), field.size),
                                        " digits (error ", std::setprecision(2), field.error(), ")");
  }
  return note.empty() ? note : note + '.';
}

}  // namespace TraceCap::detail
