#include "TraceCap_Diagnosis.hpp"

#include "detail/TraceCap_Collective.hpp"
#include "detail/TraceCap_Components.hpp"
#include "detail/TraceCap_Examination.hpp"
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

/// Per row of `block`, whether it has an entry in a marked column.
std::vector<double> rowsTouching(const Matrix& block, const std::vector<double>& isMarked) {
  const std::vector<double> marks = fetch(block.getDomainMap(), isMarked, block.getColMap());
  std::vector<double> touches(localSize(*block.getRowMap()));
  forEachEntry(block, [&](LO i, LO j, double) { touches[i] = std::max(touches[i], marks[j]); });
  return touches;
}

/// The parts of a field, with those anchored too that the marked multipliers touch.
Components partsTiedTo(const std::vector<double>& isMarked, const Matrix& A,
                       const Matrix& coupling) {
  std::vector<double> anchors = rowsTouching(*transposed(coupling), isMarked);
  const std::vector<double> diagonal = diagonalOf(A);
  for (size_t i = 0; i < anchors.size(); ++i) anchors[i] *= diagonal[i];
  return componentsOf(*matrixSum(A, 1, *diagonalMatrix(A.getRowMap(), anchors)), zeroToRounding);
}

/// Anchoring passes from part to part through the constraints, and must reach all of the bulk.
void requireNoFloatingIsland(const TraceSystem& system) {
  // Without an interface field, each constraint is an anchor itself.
  std::vector<double> isTied(localSize(*system.B->getRowMap()), system.hasInterface() ? 0 : 1);
  const auto floatingParts = [&](const Matrix& A, const Matrix& coupling) {
    Components parts = partsTiedTo(isTied, A, coupling);
    for (double& flag : parts.isFloating) flag = 1 - flag;
    const std::vector<double> reached = rowsTouching(coupling, parts.isFloating);
    for (size_t i = 0; i < isTied.size(); ++i) isTied[i] = std::max(isTied[i], reached[i]);
    return parts.floatingCount;
  };
  for (GO before = -1;;) {
    const GO inInterface = system.hasInterface() ? floatingParts(*system.A, *system.N) : 0;
    const GO inBulk = floatingParts(*system.A_U, *system.B);
    if (inBulk == 0) return;
    require(inBulk + inInterface != before,
            "a part of the bulk has no Dirichlet condition and no reaction term, and the interface "
            "ties it to nothing that has, so the system is singular.\n"
            "Join it to the rest of the mesh, or fix u on it.");
    before = inBulk + inInterface;
  }
}

}  // namespace

Recommendation detail::examine(const BlockMatrix& blocks, Diagnosis& diagnosis) {
  const TraceSystem system(blocks);
  const Components bulk = componentsOf(*system.A_U, zeroToRounding);
  diagnosis.bulkFloats = bulk.floatingCount > 0;
  if (system.hasInterface()) {
    const Components parts = componentsOf(*system.A, zeroToRounding);
    diagnosis.interface = {parts.count, parts.floatingCount, system.epsilon(), system.sharesSpace};
    require(bulk.floatingCount < bulk.count || parts.floatingCount < parts.count, noAnchorAnywhere);
  }
  if (diagnosis.bulkFloats) requireNoFloatingIsland(system);
  if (!system.sharesSpace) {
    system.requirePencil();
    system.requireAnchoredBulk();
  }
  const bool suitsWCap =
      system.sharesSpace && (diagnosis.bulkFloats || !system.hasSoftConstraint());
  return suitsWCap               ? Recommendation{"W-cap", "wcap-fast.xml"}
         : system.hasInterface() ? Recommendation{"Q-cap", "qcap-fast.xml"}
                                 : Recommendation{"Fractional", "boundary-fast.xml"};
}

Diagnosis diagnose(const LinearOp& A, const SuppliedData& supplied, const std::string& fieldOrder) {
  Diagnosis diagnosis;
  try {
    const auto blocks =
        std::make_shared<BlockMatrix>(A, Description{supplied, parseFieldOrder(fieldOrder), {}});
    const FlatSystem flat(blocks);
    diagnosis.fields = describeFields(flat);
    diagnosis.isSymmetric = flat.isSymmetric();
    diagnosis.recommendedXml = examine(*blocks, diagnosis).xml;
  } catch (const Error& error) {
    diagnosis.problem = error.what();
  }
  return diagnosis;
}

}  // namespace TraceCap
