#include "solver/TraceCap_Diagnosis.hpp"

#include "core/TraceCap_Collective.hpp"
#include "core/TraceCap_Components.hpp"
#include "system/TraceCap_FlatSystem.hpp"
#include "system/TraceCap_TraceSystem.hpp"
#include "methods/TraceCap_Catalogue.hpp"
#include "system/TraceCap_Anchors.hpp"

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

void describeCoupling(const TraceSystem& system, Diagnosis& diagnosis) {
  diagnosis.bulkFloats = componentsOf(*system.A_U, zeroToRounding).floatingCount > 0;
  if (!system.hasInterface()) return;
  const Components parts = componentsOf(*system.A, zeroToRounding);
  diagnosis.interface = {parts.count, parts.floatingCount, system.epsilon(), system.sharesSpace};
}

}  // namespace

Diagnosis diagnose(const LinearOp& A, const SuppliedData& supplied, const std::string& fieldOrder) {
  Diagnosis diagnosis;
  try {
    const auto blocks =
        std::make_shared<Reading>(A, Description{supplied, fieldOrder});
    const FlatSystem flat(blocks);
    diagnosis.fields = describeFields(flat);
    diagnosis.isSymmetric = flat.isSymmetric();
    describeCoupling(TraceSystem(*blocks), diagnosis);
requireAnchored(*blocks);
diagnosis.recommendedXml = recommend(*blocks).xml;
  } catch (const Error& error) {
    diagnosis.problem = error.what();
  }
  return diagnosis;
}

}  // namespace TraceCap
