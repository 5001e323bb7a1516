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

void requireNoUncoupledIsland(const TraceSystem& system) {
  std::vector<double> anchors(system.bulkDiagonal.size());
  forEachEntry(*transposed(*system.B),
               [&](LO i, LO, double) { anchors[i] = system.bulkDiagonal[i]; });
  const MatrixPtr anchored =
      matrixSum(*system.A_U, 1, *diagonalMatrix(system.A_U->getRowMap(), anchors));
  require(
      componentsOf(*anchored, zeroToRounding).floatingCount == 0,
      "a part of the bulk has no Dirichlet condition, no reaction term and no contact with the "
      "interface, so the system is singular.\nJoin it to the rest of the mesh, or fix u on it.");
}

void examine(const LinearOp& A, const SuppliedData& supplied, const std::string& fieldOrder,
             Diagnosis& diagnosis) {
  const auto split = fieldSplitOf(A, supplied, {});
  const LinearOp blocked = split.is_null() ? A : split->blocked(*matrixOf(A, "the operator"));
  const FlatSystem flat(blocked);
  diagnosis.fields = describeFields(flat);
  diagnosis.isSymmetric = flat.isSymmetric();

  const TraceSystem system(BlockMatrix(blocked), parseFieldOrder(fieldOrder), supplied);
  const Components bulk = componentsOf(*system.A_U, zeroToRounding);
  diagnosis.bulkFloats = bulk.floatingCount > 0;
  if (diagnosis.bulkFloats) requireNoUncoupledIsland(system);
  if (system.hasInterface()) {
    const Components parts = componentsOf(*system.A, zeroToRounding);
    diagnosis.interface = {parts.count, parts.floatingCount, system.epsilon(), system.sharesSpace};
    require(bulk.floatingCount < bulk.count || parts.floatingCount < parts.count, noAnchorAnywhere);
  }
  if (!system.sharesSpace) {
    system.requirePencil();
    system.requireAnchoredBulk();
  }
  diagnosis.recommendedXml = system.sharesSpace      ? "wcap-fast.xml"
                             : system.hasInterface() ? "qcap-fast.xml"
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
