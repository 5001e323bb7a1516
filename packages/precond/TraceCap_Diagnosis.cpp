#include "TraceCap_Diagnosis.hpp"

#include "TraceCap_FieldSplit.hpp"
#include "detail/TraceCap_Collective.hpp"
#include "detail/TraceCap_Components.hpp"
#include "detail/TraceCap_FlatSystem.hpp"
#include "detail/TraceCap_Settings.hpp"
#include "detail/TraceCap_TraceSystem.hpp"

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

void examine(const LinearOp& A, const SuppliedData& supplied, const std::string& fieldOrder,
             Diagnosis& diagnosis) {
  const auto split = fieldSplitOf(A, supplied, {});
  const LinearOp blocked = split.is_null() ? A : split->blocked(*matrixOf(A, "the operator"));
  const FlatSystem flat(blocked);
  diagnosis.fields = describeFields(flat);
  diagnosis.isSymmetric = flat.isSymmetric();

  const TraceSystem system(BlockMatrix(blocked), parseFieldOrder(fieldOrder), supplied);
  diagnosis.bulkFloats = annihilatesConstants(*system.A_U);
  if (system.hasInterface()) {
    const Components parts = componentsOf(*system.A, zeroToRounding);
    diagnosis.interface = {parts.count, parts.floatingCount, system.epsilon(), system.sharesSpace};
    require(!diagnosis.bulkFloats || parts.floatingCount < parts.count, noAnchorAnywhere);
  }
  if (!system.sharesSpace) {
    system.requirePencil();
    system.requireAnchoredBulk();
  }
  diagnosis.recommendedXml = system.sharesSpace      ? "wcap-fast.xml"
                             : system.hasInterface() ? "qcap-fast.xml"
                             : diagnosis.isSymmetric ? "boundary.xml"
                                                     : "boundary-fast.xml";
}

}  // namespace

Diagnosis diagnose(const LinearOp& A, const SuppliedData& supplied, const std::string& fieldOrder) {
  Diagnosis diagnosis;
  try {
    examine(A, supplied, fieldOrder, diagnosis);
  } catch (const Error& error) {
    diagnosis.problem = error.what();
  }
  return diagnosis;
}

}  // namespace TraceCap
