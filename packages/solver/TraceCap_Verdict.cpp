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
  for (const MultiVector& values : system.split(x)) {
    const size_t k = fields_.size();
    const auto [low, high] = rangeOf(values);
    const double size = std::max({high, -low, 0.0});
    const double range = values.getGlobalLength() > 1 ? high - low : size;
    const Field& field =
        fields_.emplace_back(Field{errors[k], floor.empty() ? 0 : floor[k], range, size});
    if (size == 0 || !(field.error() <= std::max(target * range, fourDigits * size))) continue;
    const bool isConstant = range <= floorScatter * field.error();
    leastVariation = std::min(leastVariation, (isConstant ? size : range) / system.fieldUnit(k));
  }
  for (size_t k = 0; k < fields_.size() && leastVariation < HUGE_VAL; ++k) {
    fields_[k].others = leastVariation * system.fieldUnit(k);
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
  std::vector<SolveResult::Field> report;
  for (const Field& field : fields_) {
    const Grade grade = field.grade(target_);
    const double error = field.error();
    const double range = std::max(field.range, DBL_EPSILON * field.size);
    const double relative = range > 0 ? error / range : error > 0 ? 1 : 0;
    report.push_back({relative, error, grade != Grade::Right && grade != Grade::Unfinished});
  }
  return report;
}

std::string Verdict::faults() const {
  std::string faults;
  for (size_t k = 0; k < fields_.size(); ++k) {
    const Field& field = fields_[k];
    if (field.grade(target_) <= Grade::Zero) continue;
    faults += text(faults.empty() ? "Field " : ", field ", k, " may be off by ",
                   std::setprecision(2), field.error(), " in values of up to ", field.size);
  }
  return faults + '.';
}

std::string Verdict::note() const {
  std::string note;
  for (size_t k = 0; k < fields_.size(); ++k) {
    const Field& field = fields_[k];
    const Grade grade = field.grade(target_);
    if (grade != Grade::Limited && grade != Grade::Zero) continue;
    const int digits = digitsOf(field.error(), field.range);
    note += text(note.empty() ? "Rounding leaves " : ", ", "field ", k, std::setprecision(2));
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
