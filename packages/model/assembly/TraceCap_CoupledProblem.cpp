#include "assembly/TraceCap_CoupledProblem.hpp"

#include "assembly/TraceCap_Assembler.hpp"
#include "assembly/TraceCap_Trace.hpp"
#include "core/TraceCap_Collective.hpp"
#include "core/TraceCap_Components.hpp"
#include "core/TraceCap_Operators.hpp"

namespace TraceCap::model {
namespace {

using detail::transformed;
using detail::valuesOf;
using detail::vectorOf;
using Of = BoundaryConditions::Of;
using Range = Coefficient::Range;

/// One field's diffusion-reaction equation, before Dirichlet conditions.
struct FieldEquation {
  /// \param suffix  of the options' names: "" or "1"
  FieldEquation(const Space& space, const std::string& suffix, const Assignments& kappa,
                const Assignments& reaction, const Assignments& source, const Vector& neumann,
                double defaultReaction = 0) {
    const Mesh& mesh = space.mesh();
    const std::vector<bool> isPresent =
        groupsPresent(mesh.labels, mesh.cells, *space.map()->getComm());
    const auto coefficient = [&](const char* name, const Assignments& values, double fallback,
                                 Range range) {
      Coefficient c(name + suffix, values, mesh.labels, mesh.dimension, fallback, range);
      c.requireGroupsAmong(isPresent, suffix.empty() ? "the bulk" : "the interface");
      return c;
    };
    const Coefficient c = coefficient("--reaction", reaction, defaultReaction, Range::NonNegative);
    const Coefficient f = coefficient("--source", source, 1, Range::Any);
    const Coefficient k = coefficient("--kappa", kappa, 1, Range::Positive);
    matrix = assembleMatrix(space, space, k, c);
    absorption = assembleAbsorption(space, k, c);
    load = assembleLoad(space, mesh.cells, f);
    sources = sumOf(load);
    neumannInflow = sumOf(neumann);
    load.update(1, neumann, 1);
  }

  FluxMeter::Equations forFluxes(const FixedValues& fixed) const {
    return {transformed(*matrix, [&](LO i, LO, double a) { return fixed.isFixed[i] * a; }),
            valuesOf(load),
            fixed.isFixed,
            valuesOf(absorption),
            sources,
            neumannInflow};
  }

  MatrixPtr matrix;
  Vector load;
  Vector absorption;
  double sources = 0;
  double neumannInflow = 0;
};

BlockSystem::Field fieldOf(const Space& space, const MultiVector& rhs) {
  std::vector<Id> keys(space.ownedCount());
  for (LO i = 0; i < space.ownedCount(); ++i) keys[i] = space.key(i);
  return {rhs, keys};
}

std::vector<double> onColumnsOf(const Matrix& matrix, const std::vector<double>& values) {
  return detail::fetch(matrix.getDomainMap(), values, matrix.getColMap());
}

/// Moves the fixed columns to the right-hand side, and makes the fixed rows identity rows.
void addDiagonalBlock(const Space& space, const FieldEquation& equation, const FixedValues& fixed,
                      BlockSystem& system) {
  const Matrix& A = *equation.matrix;
  std::vector<double> rhs = valuesOf(
      detail::productMinus(equation.matrix, vectorOf(space.map(), fixed.values), equation.load));
  for (size_t i = 0; i < rhs.size(); ++i) {
    rhs[i] = fixed.isFixed[i] != 0 ? fixed.values[i] : -rhs[i];
  }
  const std::vector<double> isFixed = onColumnsOf(A, fixed.isFixed);
  system.blocks[system.size()][system.size()] = transformed(A, [&](LO i, LO j, double a) {
    return isFixed[i] + isFixed[j] == 0 ? a : i == j ? 1.0 : 0.0;
  });
  system.fields.push_back(fieldOf(space, vectorOf(space.map(), rhs)));
}

/// The unknowns of an interface space that the bulk's Dirichlet unknowns alone determine.
FixedValues inheritedValues(const MatrixPtr& T, const FixedValues& bulk, double epsilon) {
  const std::vector<double> isFixed = onColumnsOf(*T, bulk.isFixed);
  std::vector<double> freeWeight(detail::localSize(*T->getRowMap()));
  detail::forEachEntry(
      *T, [&](LO i, LO j, double t) { freeWeight[i] += (1 - isFixed[j]) * std::abs(t); });
  FixedValues fixed{{}, valuesOf(detail::product(T, vectorOf(T->getDomainMap(), bulk.values)))};
  for (size_t i = 0; i < freeWeight.size(); ++i) {
    fixed.isFixed.push_back(freeWeight[i] < 1e-7 ? 1 : 0);
    fixed.values[i] *= epsilon * fixed.isFixed[i];
  }
  return fixed;
}

/// A free end in a cell with Dirichlet unknowns is tied to their values through the trace.
std::vector<std::string> notesOnUnresolvedGaps(const Space& V, const Matrix& T,
                                               const FixedValues& fixedU,
                                               const FixedValues& fixedV) {
  const std::vector<double> isFixed = onColumnsOf(T, fixedU.isFixed);
  std::vector<double> fixedWeight(V.ownedCount());
  detail::forEachEntry(T,
                       [&](LO i, LO j, double t) { fixedWeight[i] += isFixed[j] * std::abs(t); });
  std::vector<Point> ends;
  for (const Cells& cells : V.mesh().boundary) {
    for (size_t e = 0; e < cells.size(); ++e) {
      const LO i = V.unknownsOf(cells, e)[0];
      if (i < V.ownedCount() && fixedV.isFixed[i] == 0 && fixedWeight[i] > 1e-7) {
        ends.push_back(V.position(i));
      }
    }
  }
  ends = detail::allGather(*V.map()->getComm(), ends);
  if (ends.empty()) return {};
  return {text("the network ends within a cell of a Dirichlet boundary without touching it, at ",
               ends.front(),
               ends.size() > 1 ? text(" and ", counted(ends.size() - 1, "more place")) : "",
               ". The mesh cannot resolve such a gap, and the result near it may be far off. ",
               "Refine the mesh, or extend the network to the boundary.")};
}

/// The multiplier is fixed at the nodes where v is. Spaces of different degree share the vertices.
std::vector<double> fixedMultipliers(const Space& Q, const Space& V,
                                     const std::vector<double>& fixedV) {
  if (Q.degree() == V.degree()) return fixedV;
  std::vector<double> fixed(Q.ownedCount());
  for (LO i = 0; i < std::min(Q.ownedCount(), V.ownedCount()) && Q.key(i) == V.key(i); ++i) {
    fixed[i] = fixedV[i];
  }
  return fixed;
}

/// An end on the bulk's Dirichlet boundary has its value from there, and takes no inflow.
Vector inflowAtFreeEnds(const BoundaryConditions& ends, const FixedValues& fixed) {
  const Vector given = ends.load();
  std::vector<double> inflow = valuesOf(given);
  for (size_t i = 0; i < inflow.size(); ++i) inflow[i] *= 1 - fixed.isFixed[i];
  Vector kept = vectorOf(given.getMap(), inflow);
  require(kept.norm1() > 0 || given.norm1() == 0,
          "--end-neumann would have no effect: those ends lie on a Dirichlet boundary, which fixes "
          "v there.\nGive that side a --neumann condition.");
  return kept;
}

/// Adds the constraint v = epsilon T u at the free nodes. Returns B's columns of the fixed u.
MatrixPtr addConstraint(const Space& Q, const MatrixPtr& mass, const MatrixPtr& T, double epsilon,
                        const FixedValues& fixedU, const FixedValues& fixedV,
                        const std::vector<double>& fixedP, BlockSystem& system) {
  const std::vector<double> isFixedV = onColumnsOf(*mass, fixedV.isFixed);
  const MatrixPtr minusM = transformed(
      *mass, [&](LO i, LO j, double m) { return fixedP[i] + isFixedV[j] == 0 ? -m : 0; });
  const MatrixPtr wholeB = detail::scaled(detail::matrixProduct(*minusM, *T), -epsilon);
  const std::vector<double> isFixedU = onColumnsOf(*wholeB, fixedU.isFixed);
  MatrixPtr fixedB = transformed(*wholeB, [&](LO, LO j, double b) { return isFixedU[j] * b; });
  system.blocks[2][0] =
      transformed(*wholeB, [&](LO, LO j, double b) { return (1 - isFixedU[j]) * b; });
  system.blocks[2][1] = minusM;
  system.blocks[2][2] = detail::diagonalMatrix(Q.map(), fixedP);
  system.blocks[0][2] = detail::transposed(*system.blocks[2][0]);
  system.blocks[1][2] = detail::transposed(*minusM);
  Vector lifted(Q.map());
  fixedB->apply(vectorOf(T->getDomainMap(), fixedU.values), lifted, Teuchos::NO_TRANS, -1, 0);
  system.fields.push_back(fieldOf(Q, lifted));
  return fixedB;
}

Problem boundaryMultiplierProblem(const Space& U, const Space& Q, const Physics& physics) {
  require(physics.kappa1.empty() && physics.reaction1.empty() && physics.source1.empty() &&
              physics.endDirichlet.empty() && physics.endNeumann.empty(),
          "--geometry boundary has no field on the interface, so it takes no options for one.");
  const BoundaryConditions boundary(U, Of::Bulk, {}, physics.neumann, false);
  const FieldEquation bulk(U, "", physics.kappa, physics.reaction, physics.source, boundary.load(),
                           1);
  const Mesh& edge = Q.mesh();
  const Coefficient g("--dirichlet", physics.dirichlet, edge.labels, edge.dimension, 0);

  Problem problem{{}, {U, Q}, {}};
  BlockSystem& system = problem.system;
  system.fields = {fieldOf(U, bulk.load), fieldOf(Q, assembleLoad(Q, edge.cells, g))};
  system.interfaceMass = assembleMass(Q, Q);
  system.interfaceStiffness = assembleMatrix(Q, Q, Coefficient(1), Coefficient(1));
  system.blocks[0][0] = bulk.matrix;
  system.blocks[1][0] = detail::matrixProduct(*system.interfaceMass, *fittedTrace(Q, U));
  system.blocks[0][1] = detail::transposed(*system.blocks[1][0]);
  return problem;
}

}  // namespace

Problem assembleProblem(const Domain& domain, const Physics& physics, const Degrees& degrees) {
  const Space U(domain.bulk, degrees.fields, domain.comm);
  const Space V(domain.interface, degrees.fields, domain.comm);
  if (domain.coupling == Coupling::BoundaryMultiplier) {
    return boundaryMultiplierProblem(U, V, physics);
  }
  const Space Q = degrees.multiplier == degrees.fields
                      ? V
                      : Space(domain.interface, degrees.multiplier, domain.comm);
  const double epsilon = physics.epsilon;

  const MatrixPtr atNodes =
      domain.coupling == Coupling::Fitted ? fittedTrace(V, U) : interpolatedTrace(V, U);
  const MatrixPtr T =
      domain.coupling == Coupling::Averaged ? averagedTrace(V, U, domain.cellSize) : atNodes;

  const BoundaryConditions boundary(U, Of::Bulk, physics.dirichlet, physics.neumann,
                                    physics.dirichlet.empty());
  const BoundaryConditions ends(V, Of::Interface, physics.endDirichlet, physics.endNeumann, false);
  const FixedValues fixedU = boundary.fixedValues();
  FixedValues fixedV = ends.fixedValues();
  FixedValues inherited = inheritedValues(atNodes, fixedU, epsilon);
  for (size_t i = 0; i < fixedV.values.size(); ++i) {
    if (fixedV.isFixed[i] != 0) inherited.isFixed[i] = 0;
    if (inherited.isFixed[i] == 0) continue;
    fixedV.isFixed[i] = 1;
    fixedV.values[i] = inherited.values[i];
  }
  const std::vector<double> fixedP = fixedMultipliers(Q, V, fixedV.isFixed);
  require(detail::onAnyRank(*domain.comm, std::count(fixedP.begin(), fixedP.end(), 0.0) > 0),
          "every node of the interface has a Dirichlet condition, so nothing is coupled.\nRefine ",
          "the mesh, or choose an interface that does not lie in the Dirichlet boundary.");

  const FieldEquation bulk(U, "", physics.kappa, physics.reaction, physics.source, boundary.load());
  const FieldEquation interface(V, "1", physics.kappa1, physics.reaction1, physics.source1,
                                inflowAtFreeEnds(ends, fixedV));
  const auto isAnchored = [&](const FieldEquation& equation, const FixedValues& fixed) {
    return equation.absorption.norm1() + vectorOf(equation.load.getMap(), fixed.isFixed).norm1() >
           0;
  };
  require(isAnchored(bulk, fixedU) || (epsilon != 0 && isAnchored(interface, fixedV)),
          "the problem has no Dirichlet condition and no reaction term, so its solution is known ",
          "only up to a constant, and exists only if the sources sum to zero.\nSet --dirichlet, ",
          "--end-dirichlet, --reaction or --reaction1 somewhere.");
  require(
      vectorOf(U.map(), fixedU.isFixed).norm1() + vectorOf(V.map(), fixedV.isFixed).norm1() > 0 ||
          !detail::annihilatesConstants(*bulk.matrix) ||
          !detail::annihilatesConstants(*interface.matrix),
      "the problem has no Dirichlet condition, and the reaction is lost in rounding: it is below ",
      "1e-14 of the conduction across a cell.\nSet --dirichlet or --end-dirichlet somewhere, or ",
      "raise the reaction.");

  Problem problem{{}, {U, V, Q}, {}, 0, domain.notes};
  for (const std::string& note : notesOnUnresolvedGaps(V, *atNodes, fixedU, fixedV)) {
    problem.notes.push_back(note);
  }
  BlockSystem& system = problem.system;
  addDiagonalBlock(U, bulk, fixedU, system);
  addDiagonalBlock(V, interface, fixedV, system);

  const MatrixPtr fixedB =
      addConstraint(Q, assembleMass(Q, V), T, epsilon, fixedU, fixedV, fixedP, system);

  if (degrees.multiplier != degrees.fields) {
    system.interfaceStiffness = assembleMatrix(Q, Q, Coefficient(1), Coefficient(0));
    system.interfaceMass = assembleMass(Q, Q);
  }
  problem.fluxes.emplace(
      boundary, ends, bulk.forFluxes(fixedU), interface.forFluxes(fixedV), fixedB,
      transformed(*atNodes, [&](LO i, LO, double t) { return inherited.isFixed[i] * t; }), epsilon);
  return problem;
}

}  // namespace TraceCap::model
