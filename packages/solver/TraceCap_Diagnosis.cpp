#include "solver/TraceCap_Diagnosis.hpp"

#include "core/TraceCap_Collective.hpp"
#include "methods/TraceCap_Auto.hpp"
#include "methods/paper/TraceCap_TraceSystem.hpp"
#include "system/TraceCap_Flow.hpp"
#include "system/TraceCap_Reading.hpp"

namespace TraceCap {
namespace {

using namespace detail;

Diagnosis::Field describeField(const System& system, int k) {
  const Anatomy& a = system.anatomy();
  double fixed = 0;
  double smallest = HUGE_VAL;
  double largest = 0;
  for (LO i = a.firstRows[k]; i < a.firstRows[k + 1]; ++i) {
    fixed += a.side[i] == Side::Fixed ? 1 : 0;
    if (a.side[i] == Side::Fixed) continue;
    const double scale = std::abs(a.weight[i]) / a.scaling[i] / a.scaling[i];
    smallest = std::min(smallest, scale);
    largest = std::max(largest, scale);
  }
  largest = globalMax(a.comm(), largest);
  return {globalSize(*system.field(k).map),
          static_cast<GO>(globalSum(a.comm(), fixed)),
          std::min(largest, globalMin(a.comm(), smallest)),
          largest,
          system.field(k).role,
          flowIn(a, k)};
}

bool isSymmetricAsGiven(const Anatomy& a) {
  double low = HUGE_VAL;
  double high = -HUGE_VAL;
  for (LO i = 0; i < a.rowCount(); ++i) {
    if (a.side[i] == Side::Fixed) continue;
    low = std::min(low, a.weight[i]);
    high = std::max(high, a.weight[i]);
  }
  low = globalMin(a.comm(), low);
  return globalMax(a.comm(), high) - low <= symmetryTolerance * std::abs(low) && a.isSymmetric;
}

void describePieces(const System& system, Diagnosis& diagnosis) {
  const Anatomy& a = system.anatomy();
  const auto rowsWith = [&](Role role) {
    return a.pieces.sums(
        [&](LO i) { return a.isPrimal(i) && system.field(a.fieldOf(i)).role == role ? 1 : 0; });
  };
  const std::vector<double> inBulk = rowsWith(Role::Bulk);
  diagnosis.bulkFloats =
      a.pieces.count([&](LO piece) { return inBulk[piece] > 0 && a.floats[piece]; }) > 0;
  if (system.fieldsWith(Role::Interface).empty()) return;

  const std::vector<double> rows = rowsWith(Role::Interface);
  std::vector<double> units;
  for (LO i = 0; i < a.rowCount(); ++i) {
    if (rows[a.pieces.of(i)] > 0) units.push_back(std::abs(a.unit(i)));
  }
  diagnosis.interface = {
      a.pieces.count([&](LO piece) { return rows[piece] > 0; }),
      a.pieces.count([&](LO piece) { return rows[piece] > 0 && a.floats[piece]; }),
      globalMedian(a.comm(), units), false};
  try {
    const TraceSystem trace(system, {3});
    diagnosis.interface->epsilon = trace.epsilon();
    diagnosis.interface->sharesSpace = trace.sharesSpace;
  } catch (const Error&) {
    // It does not have the paper's form, which is no fault.
  }
}

}  // namespace

Recommendation recommend(const LinearOp& A, const SuppliedData& supplied) {
  return recommendationFor(Reading(A, {supplied}));
}

Diagnosis diagnose(const LinearOp& A, const SuppliedData& supplied, const std::string& fieldOrder) {
  Diagnosis diagnosis;
  try {
    const Reading system(A, {supplied, fieldOrder});
    for (int k = 0; k < system.fieldCount(); ++k) {
      diagnosis.fields.push_back(describeField(system, k));
    }
    diagnosis.isSymmetric = isSymmetricAsGiven(system.anatomy());
    diagnosis.freeMotions = system.anatomy().kernel.dimension();
    describePieces(system, diagnosis);
    const Recommendation best = recommendationFor(system);
    diagnosis.recommendedXml = best.xml;
    diagnosis.reason = best.reason;
  } catch (const Error& error) {
    diagnosis.problem = error.what();
  }
  return diagnosis;
}

}  // namespace TraceCap
