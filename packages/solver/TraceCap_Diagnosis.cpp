#include "solver/TraceCap_Diagnosis.hpp"

#include "core/TraceCap_Collective.hpp"
#include "core/TraceCap_Components.hpp"
#include "methods/TraceCap_Catalogue.hpp"
#include "system/TraceCap_Balance.hpp"
#include "system/TraceCap_FlatSystem.hpp"
#include "system/TraceCap_Roles.hpp"
#include "system/TraceCap_TraceSystem.hpp"

namespace TraceCap {
namespace {

using namespace detail;

std::vector<Diagnosis::Field> describeFields(const FlatSystem& system) {
  const Comm& comm = *system.matrix()->getRangeMap()->getComm();
  std::vector<Diagnosis::Field> fields;
  for (const MultiVector& weights : system.split(system.freeWeights())) {
    double fixed = 0;
    double smallest = std::numeric_limits<double>::infinity();
    double largest = 0;
    for (const double d : valuesOf(weights)) {
      fixed += d == 0 ? 1 : 0;
      if (d == 0) continue;
      smallest = std::min(smallest, 1 / (d * d));
      largest = std::max(largest, 1 / (d * d));
    }
    largest = globalMax(comm, largest);
    fields.push_back({static_cast<GO>(weights.getGlobalLength()),
                      static_cast<GO>(globalSum(comm, fixed)),
                      std::min(largest, globalMin(comm, smallest)), largest});
  }
  return fields;
}

void describeCoupling(const System& system, Diagnosis& diagnosis) {
  requireFields(system);
  const Balance balance(system);
  const auto partsOf = [&](int k) { return componentsOf(*system.block(k, k), zeroToRounding); };
  diagnosis.bulkFloats = partsOf(balance.primal.front()).floatingCount > 0;
  if (balance.primal.size() < 2) return;
  const int v = balance.primal[1];
  const Components parts = partsOf(v);
  const std::vector<bool>& isFixed = system.field(v).isFixed;
  const auto fixed = static_cast<GO>(
      globalSum(*system.field(v).map->getComm(),
                static_cast<double>(std::count(isFixed.begin(), isFixed.end(), true))));
  diagnosis.interface = {parts.count - fixed, parts.floatingCount, std::abs(balance.unit[v]),
                         false};
  try {
    const TraceSystem trace(system, {3});
    diagnosis.interface = {componentsOf(*trace.A, zeroToRounding).count, parts.floatingCount,
                           trace.epsilon(), trace.sharesSpace};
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
    const auto blocks = std::make_shared<Reading>(A, Description{supplied, fieldOrder});
    const FlatSystem flat(blocks);
    diagnosis.fields = describeFields(flat);
    diagnosis.isSymmetric = flat.isSymmetric();
    for (int k = 0; k < blocks->fieldCount(); ++k) diagnosis.fields[k].role = blocks->field(k).role;
    describeCoupling(*blocks, diagnosis);
    const Recommendation best = recommendationFor(*blocks);
    diagnosis.recommendedXml = best.xml;
    diagnosis.reason = best.reason;
  } catch (const Error& error) {
    diagnosis.problem = error.what();
  }
  return diagnosis;
}

}  // namespace TraceCap
