#include "model/assembly/FieldEquation.hpp"

#include "model/assembly/Assembler.hpp"
#include "model/assembly/Groups.hpp"
#include "sparse/TraceCap_Operators.hpp"

namespace TraceCap::model {

using detail::transformed;
using detail::valuesOf;
using detail::vectorOf;

Coefficient coefficientOn(const Space& space, const std::string& place, const std::string& option,
                          const Assignments& values, double fallback, Coefficient::Range range,
                          std::vector<std::string>& notes) {
  const Mesh& mesh = space.mesh();
  Coefficient coefficient(option, values, mesh, mesh.dimension, fallback, range);
  if (values.empty()) return coefficient;
  const std::vector<int> regions = regionsPresent(mesh.labels, mesh.cells, *space.map()->getComm());
  coefficient.requireGroupsAmong(groupsOf(mesh.labels, regions), place);
  if (const auto note = coefficient.noteOnFallback(regions, mesh.labels)) notes.push_back(*note);
  return coefficient;
}

FieldEquation::FieldEquation(const Space& space, BoundaryConditions::Of field,
                             const Physics& physics, const Vector& neumann, double defaultSource,
                             double defaultReaction) {
  using Range = Coefficient::Range;
  const bool isBulk = field == BoundaryConditions::Of::Bulk;
  const auto given = [&](const std::string& option, const Assignments& ofBulk,
                         const Assignments& ofInterface, double fallback, Range range) {
    return isBulk ? coefficientOn(space, "the bulk", option, ofBulk, fallback, range, notes)
                  : coefficientOn(space, "the interface", option + '1', ofInterface, fallback,
                                  range, notes);
  };
  const Coefficient c =
      given("--reaction", physics.reaction, physics.reaction1, defaultReaction, Range::NonNegative);
  const Coefficient f =
      given("--source", physics.source, physics.source1, defaultSource, Range::Any);
  kappa = given("--kappa", physics.kappa, physics.kappa1, 1, Range::Conductivity);
  matrix = assembleMatrix(space, space, kappa, c);
  absorption = assembleAbsorption(space, kappa, c);
  load = assembleLoad(space, space.mesh().cells, f);
  sources = sumOf(load);
  neumannInflow = sumOf(neumann);
  load.update(1, neumann, 1);
}

FluxMeter::Equations FieldEquation::forFluxes(const FixedValues& fixed,
                                              const MatrixPtr& coupling) const {
  return {transformed(*matrix, [&](LO i, LO, double a) { return fixed.isFixed[i] * a; }),
          valuesOf(load),
          fixed.isFixed,
          coupling,
          valuesOf(absorption),
          sources,
          neumannInflow};
}

void FieldEquation::addTo(BlockSystem& system, const Space& space, const FixedValues& fixed) const {
  const Matrix& A = *matrix;
  std::vector<double> rhs =
      valuesOf(detail::productMinus(matrix, vectorOf(space.map(), fixed.values), load));
  for (size_t i = 0; i < rhs.size(); ++i) {
    rhs[i] = fixed.isFixed[i] != 0 ? fixed.values[i] : -rhs[i];
  }
  const std::vector<double> isFixed = onColumnsOf(A, fixed.isFixed);
  system.blocks[system.size()][system.size()] = transformed(A, [&](LO i, LO j, double a) {
    return isFixed[i] + isFixed[j] == 0 ? a : i == j ? 1.0 : 0.0;
  });
  system.fields.push_back(fieldOf(space, vectorOf(space.map(), rhs)));
}

BlockSystem::Field fieldOf(const Space& space, const MultiVector& rhs) {
  std::vector<Id> keys(space.ownedCount());
  for (LO i = 0; i < space.ownedCount(); ++i) keys[i] = space.key(i);
  return {rhs, keys};
}

}  // namespace TraceCap::model
