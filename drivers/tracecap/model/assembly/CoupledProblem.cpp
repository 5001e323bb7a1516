#include "model/assembly/CoupledProblem.hpp"

#include "core/TraceCap_Collective.hpp"
#include "model/assembly/Assembler.hpp"
#include "model/assembly/Sleeve.hpp"
#include "model/assembly/Trace.hpp"
#include "sparse/TraceCap_Operators.hpp"
#include "sparse/TraceCap_Pieces.hpp"

namespace TraceCap::model {
namespace {

using detail::transformed;
using detail::valuesOf;
using detail::vectorOf;
using Of = BoundaryConditions::Of;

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

/// An end on the bulk's Dirichlet boundary has its value from there, and takes no inflow.
Vector inflowAtFreeEnds(const BoundaryConditions& ends, const FixedValues& fixed) {
  const auto atFreeEnds = [&](const Vector& given) {
    std::vector<double> values = valuesOf(given);
    for (size_t i = 0; i < values.size(); ++i) values[i] *= 1 - fixed.isFixed[i];
    Vector kept = vectorOf(given.getMap(), values);
    require(
        kept.norm1() > 0 || given.norm1() == 0,
        "--end-neumann would have no effect: those ends lie on a Dirichlet boundary, which fixes "
        "v there.\nGive that side a --neumann condition, or the wall a --conductance.");
    return kept;
  };
  const Vector inflow = ends.load();
  // An inflow of 0 must have an effect too.
  const std::vector<bool> isGiven = ends.hasNeumannCondition();
  atFreeEnds(vectorOf(inflow.getMap(), std::vector<double>(isGiven.begin(), isGiven.end())));
  return atFreeEnds(inflow);
}

/// Where the interface meets a Dirichlet boundary, v = epsilon u, unless a node `isExempt`. Returns
/// the trace's rows there.
MatrixPtr inherit(const MatrixPtr& atNodes, const FixedValues& fixedU, double epsilon,
                  const std::vector<bool>& isExempt, FixedValues& fixedV) {
  FixedValues inherited = inheritedValues(atNodes, fixedU, epsilon);
  for (size_t i = 0; i < fixedV.values.size(); ++i) {
    if (fixedV.isFixed[i] != 0 || isExempt[i]) inherited.isFixed[i] = 0;
    if (inherited.isFixed[i] == 0) continue;
    fixedV.isFixed[i] = 1;
    fixedV.values[i] = inherited.values[i];
  }
  return transformed(*atNodes, [&](LO i, LO, double t) { return inherited.isFixed[i] * t; });
}

/// Sets the blocks between the multiplier and field k, and moves their fixed columns to the
/// multiplier's right-hand side. Returns those columns.
MatrixPtr addCoupling(int k, const MatrixPtr& whole, const FixedValues& fixed,
                      BlockSystem& system) {
  const std::vector<double> isFixed = onColumnsOf(*whole, fixed.isFixed);
  system.blocks[2][k] =
      transformed(*whole, [&](LO, LO j, double b) { return (1 - isFixed[j]) * b; });
  system.blocks[k][2] = detail::transposed(*system.blocks[2][k]);
  MatrixPtr columns = transformed(*whole, [&](LO, LO j, double b) { return isFixed[j] * b; });
  columns->apply(vectorOf(whole->getDomainMap(), fixed.values), system.fields[2].rhs,
                 Teuchos::NO_TRANS, -1, 1);
  return columns;
}

/// The matrices that give the jump epsilon T u - E v on the space W.
struct Traces {
  Traces(const Domain& domain, const Space& U, const Space& V, const Space& W)
      : T(domain.coupling == Coupling::Fitted ? fittedTrace(W, U) : interpolatedTrace(W, U)),
        E(fittedTrace(W, V)),
        atNodes(T) {
    if (!domain.lips) return;
    const MatrixPtr sum = detail::transposed(*E);
    const std::vector<double> sides = detail::rowSumsOf(*sum);
    meanOfSides = transformed(*sum, [&](LO i, LO, double one) { return one / sides[i]; });
    atNodes = detail::matrixProduct(*meanOfSides, *T);
  }

  MatrixPtr T;
  MatrixPtr E;
  /// u at the nodes of V.
  MatrixPtr atNodes;
  /// From W to V, where the bulk is cut.
  MatrixPtr meanOfSides;
};

/// The paper's f = g = 1 drive a problem only if nothing else does.
double defaultSourceOf(const Physics& physics, const Mesh& bulk, const Mesh& interface) {
  const auto drives = [](const char* option, const Assignments& values, const Mesh& mesh,
                         int codimension) {
    return !Coefficient(option, values, mesh, mesh.dimension - codimension, 0).isAssignedOnly(0);
  };
  return drives("--source", physics.source, bulk, 0) ||
                 drives("--dirichlet", physics.dirichlet, bulk, 1) ||
                 drives("--neumann", physics.neumann, bulk, 1) ||
                 drives("--source1", physics.source1, interface, 0) ||
                 drives("--end-dirichlet", physics.endDirichlet, interface, 1) ||
                 drives("--end-neumann", physics.endNeumann, interface, 1)
             ? 0
             : 1;
}

/// What stands between u and v.
struct Tie {
  Tie(const Domain& domain, const Physics& physics, const Space& W,
      std::vector<std::string>& notes) {
    bool isExact = false;
    if (!physics.conductance.empty()) {
      G = coefficientOn(W, "the interface", "--conductance", physics.conductance, HUGE_VAL,
                        Coefficient::Range::Conductance, notes);
      isExact = G->scope(0) == Coefficient::Scope::Everywhere && G->isAssignedOnly(HUGE_VAL);
    }
    if (isExact) G.reset();
    const bool hasCircles = domain.coupling == Coupling::Averaged;
    const bool mayHaveSleeve =
        hasCircles || (domain.coupling == Coupling::Interpolated && domain.bulk->dimension == 2);
    require(mayHaveSleeve || !physics.thinVessels.value_or(false),
            "--thin-vessels on needs a --network, in 3D with radii.");
    hasSleeve = mayHaveSleeve && physics.thinVessels.value_or(!isExact);
    if (hasSleeve && physics.isForPapersMethod && !physics.thinVessels && !(G && hasCircles)) {
      hasSleeve = false;
      notes.emplace_back(
          "Q-cap and W-cap need the network tied to the bulk as it stands, which may pass too much "
          "on a mesh that ignores it. Leave out --xml for the corrected model.");
    }
    isWall = G || (hasSleeve && hasCircles);
  }

  /// The user's, unless it is infinite everywhere.
  std::optional<Coefficient> G;
  bool hasSleeve;
  /// Whether v differs from epsilon u however fine the mesh.
  bool isWall;
};

/// The whole conductance, unless it is infinite everywhere. For vessels, T becomes the mean over
/// the circles that go with it.
std::optional<Coefficient> conductanceOf(const Tie& tie, const Domain& domain, const Space& W,
                                         const Space& U, const Coefficient& kappa, double epsilon,
                                         MatrixPtr& T) {
  std::optional<Sleeve> sleeve;
  if (tie.hasSleeve) sleeve.emplace(W.mesh(), U, kappa);
  if (domain.coupling == Coupling::Averaged) {
    const ValuesAt weights = [&](auto& points) { return conductivitiesAt(points, U, kappa); };
    T = sleeve ? averagedTrace(W, U, sleeve->radii(), domain.cellSize, weights)
               : averagedTrace(W, U, radiiOf(W.mesh()), domain.cellSize, {});
  }
  return sleeve ? sleeve->inSeriesWith(tie.G, epsilon) : tie.G;
}

void requireAnchor(const FieldEquation& bulk, const FixedValues& fixedU,
                   const FieldEquation& interface, const FixedValues& fixedV, double epsilon) {
  const auto countOf = [](const FieldEquation& equation, const FixedValues& fixed) {
    return vectorOf(equation.load.getMap(), fixed.isFixed).norm1();
  };
  const double inBulk = countOf(bulk, fixedU);
  const double onInterface = countOf(interface, fixedV);
  require(inBulk + bulk.absorption.norm1() > 0 ||
              (epsilon != 0 && onInterface + interface.absorption.norm1() > 0),
          "the problem has no Dirichlet condition and no reaction term, so its solution is known ",
          "only up to a constant, and exists only if the sources sum to zero.\nSet --dirichlet, ",
          "--end-dirichlet, --reaction or --reaction1 somewhere.");
  require(
      inBulk + onInterface > 0 || !detail::annihilatesConstants(*bulk.matrix) ||
          !detail::annihilatesConstants(*interface.matrix),
      "the problem has no Dirichlet condition, and the reaction is lost in rounding: it is below ",
      "1e-14 of the conduction across a cell.\nSet --dirichlet or --end-dirichlet somewhere, or ",
      "raise the reaction.");
}

Problem boundaryMultiplierProblem(const Space& U, const Space& Q, const Physics& physics) {
  require(physics.kappa1.empty() && physics.reaction1.empty() && physics.source1.empty() &&
              physics.endDirichlet.empty() && physics.endNeumann.empty() &&
              physics.conductance.empty(),
          "--geometry boundary has no field on the interface, so it takes no options for one.");
  const BoundaryConditions boundary(U, Of::Bulk, {}, physics.neumann, false);
  const Mesh& edge = Q.mesh();
  const Coefficient g("--dirichlet", physics.dirichlet, edge, edge.dimension, 0);
  Physics ofBulk = physics;
  ofBulk.dirichlet.clear();
  const double source = g.isAssignedOnly(0) ? defaultSourceOf(ofBulk, U.mesh(), edge) : 0;
  const FieldEquation bulk(U, Of::Bulk, physics, boundary.load(), source, 1);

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
  require(!domain.lips || !physics.conductance.empty(),
          "--cut needs a --conductance. Without one, u equals v on both sides and cannot jump.");
  const Space U(domain.bulk, degrees.fields, domain.comm);
  const Space V(domain.interface, degrees.fields, domain.comm);
  if (domain.coupling == Coupling::BoundaryMultiplier) {
    return boundaryMultiplierProblem(U, V, physics);
  }
  const Space W = domain.lips ? Space(domain.lips, degrees.fields, domain.comm) : V;
  const Space Q = degrees.multiplier == degrees.fields
                      ? W
                      : Space(domain.interface, degrees.multiplier, domain.comm);
  const double epsilon = physics.epsilon;
  Traces traces(domain, U, V, W);

  const BoundaryConditions boundary(U, Of::Bulk, physics.dirichlet, physics.neumann,
                                    physics.dirichlet.empty());
  const BoundaryConditions ends(V, Of::Interface, physics.endDirichlet, physics.endNeumann, false);
  const FixedValues fixedU = boundary.fixedValues();
  FixedValues fixedV = ends.fixedValues();
  Problem problem{{}, {U, V, Q}, {}, 0, domain.notes};
  const Tie tie(domain, physics, W, problem.notes);
  // Behind a wall that leaks, an end can have a flux of its own anywhere.
  const MatrixPtr endsOnBoundary =
      inherit(traces.atNodes, fixedU, epsilon,
              tie.isWall ? ends.hasNeumannCondition() : std::vector<bool>(V.ownedCount()), fixedV);
  const double source = defaultSourceOf(physics, U.mesh(), V.mesh());
  const FieldEquation bulk(U, Of::Bulk, physics, boundary.load(), source);
  const FieldEquation interface(V, Of::Interface, physics, inflowAtFreeEnds(ends, fixedV), source);
  requireAnchor(bulk, fixedU, interface, fixedV, epsilon);

  for (const FieldEquation* equation : {&bulk, &interface}) {
    problem.notes.insert(problem.notes.end(), equation->notes.begin(), equation->notes.end());
  }
  if (const auto note = noteOnEndsNearBoundary(V, *traces.atNodes, fixedU, fixedV)) {
    problem.notes.push_back(*note);
  }
  if (tie.G && endsOnBoundary->getGlobalNumEntries() > 0) {
    problem.notes.emplace_back(
        "where the interface meets a Dirichlet boundary, it takes that value past its wall. To "
        "close those ends, give --end-neumann 0.");
  }
  problem.bounds.include(bulk, fixedU, 1);
  problem.bounds.include(interface, fixedV, epsilon == 0 ? 0 : 1 / epsilon);

  const auto G = conductanceOf(tie, domain, W, U, bulk.kappa, epsilon, traces.T);
  const Wall wall(Q, W, G, valuesOf(detail::product(traces.E, vectorOf(V.map(), fixedV.isFixed))));
  require(!wall.couplesNothing() || !G,
          "the conductance is zero everywhere, so nothing is coupled.\n",
          "For a tight barrier, make --conductance and --kappa1 small, but not zero.");
  require(!wall.couplesNothing(),
          "every node of the interface has a Dirichlet condition, so nothing is coupled.\n",
          "Refine the mesh, or choose an interface that does not lie in the Dirichlet boundary.");

  BlockSystem& system = problem.system;
  bulk.addTo(system, U, fixedU);
  interface.addTo(system, V, fixedV);
  system.fields.push_back(fieldOf(Q, Vector(Q.map())));
  system.blocks[2][2] = wall.ownBlock();
  const MatrixPtr fixedB =
      addCoupling(0, detail::scaled(detail::matrixProduct(*wall.coupling(), *traces.T), epsilon),
                  fixedU, system);
  const MatrixPtr fixedN = addCoupling(
      1, detail::scaled(detail::matrixProduct(*wall.coupling(), *traces.E), -1), fixedV, system);
  if (degrees.multiplier != degrees.fields) {
    system.interfaceStiffness = assembleMatrix(Q, Q, Coefficient(1), Coefficient(0));
    system.interfaceMass = assembleMass(Q, Q);
  }
  problem.fluxes.emplace(boundary, ends, bulk.forFluxes(fixedU, fixedB),
                         interface.forFluxes(fixedV, fixedN), endsOnBoundary, epsilon);
  problem.transport =
      std::make_shared<TransportMeter>(V, interface.kappa, wall, traces.meanOfSides, epsilon);
  return problem;
}

}  // namespace TraceCap::model
