// What the reader finds out about a system, row by row. None of it depends on how the application
// has grouped, ordered, signed or scaled its fields.
//
// With x_j = unit_j y_j, and row i times weight_i unit_i, the system is about symmetric, the primal
// rows have a positive diagonal, and every coupling leaves y = 1 on them at rest.
#pragma once

#include "TraceCap_Hints.hpp"
#include "core/TraceCap_Collective.hpp"
#include "core/TraceCap_Threads.hpp"
#include "sparse/TraceCap_Operators.hpp"
#include "sparse/TraceCap_Pieces.hpp"
#include "system/TraceCap_Kernel.hpp"

namespace TraceCap::detail {

/// A dual row is a multiplier's or a flux's. A fixed row holds nothing but its diagonal.
enum class Side : char { Primal, Dual, Fixed };

/// What a row is in a flow. The last three are the potentials: a velocity's pressure, that of a
/// flux, and the same on a wall between the two flows.
enum class Kind : char { Other, Velocity, Flux, Pressure, Head, Wall };
inline constexpr int kindCount = 6;

/// Of a bulk that is itself a saddle point. All is empty for any other.
struct Flow {
  bool exists = false;
  /// Per local column.
  std::vector<Kind> kind;
  /// That of a velocity, and of what is tied to one component alone; else -1.
  std::vector<signed char> component;
  int components = 0;
  /// Whether the velocity's rows join the components, as the symmetric gradient does.
  bool joinsComponents = false;
  bool isByNode = true;
  /// Of the fluxes' weighted block; null if there are none.
  Op fluxInverse;
  /// Such as "a velocity of 2 components with its pressure".
  std::string description;
};

/// Each costs two vectors, and an application of the preconditioner in the setup.
inline constexpr double mostDenseRows = 64;

/// What a row does to the constants.
enum class Hold : char { None, Anchor, Dirichlet };

/// The rows of one field whose diagonal has one sign, or is zero.
struct Part {
  static constexpr int perField = 3;

  /// Rows that are not fixed, and those of them that touch no other part's but dense ones.
  double rows = 0;
  double uncoupledRows = 0;
  /// The lowest of the parts that are coupled to this one throughout a volume, or itself.
  int volume = 0;
  /// Parts that act on each other have one tier. Between tiers, couplings act one way.
  int tier = 0;
};

struct Anatomy {
  LO rowCount() const { return firstRows.back(); }
  int fieldCount() const { return static_cast<int>(firstRows.size()) - 1; }
  const Comm& comm() const { return *matrix->getRowMap()->getComm(); }

  int fieldOf(LO j) const { return part[j] / Part::perField; }
  bool isPrimal(LO j) const { return side[j] == Side::Primal; }
  bool isFlow() const { return flow.exists; }
  Kind kind(LO j) const { return isFlow() ? flow.kind[j] : Kind::Other; }
  bool isPotential(LO j) const { return kind(j) >= Kind::Pressure; }
  /// The rows of one part and one kind, with walls among the heads.
  int group(LO j) const {
    return part[j] * kindCount + static_cast<int>(std::min(kind(j), Kind::Head));
  }
  /// Whether it is a velocity or a flux.
  bool isDriven(LO j) const { return kind(j) == Kind::Velocity || kind(j) == Kind::Flux; }
  /// Whether a flow's method eliminates it, so that neither the band nor the cycle sees it.
  bool isEliminated(LO j) const { return kind(j) >= Kind::Flux && kind(j) != Kind::Wall; }
  double unit(LO j) const { return pieceUnit[pieces.of(j)]; }
  /// Whether part P is more of a bulk than Q.
  bool leads(int P, int Q) const {
    return std::tuple(parts[P].uncoupledRows, parts[P].rows, Q) >
           std::tuple(parts[Q].uncoupledRows, parts[Q].rows, P);
  }
  bool isOneWay(LO i, LO j) const { return parts[part[i]].tier != parts[part[j]].tier; }
  /// Whether an entry belongs to a coupling along an interface.
  bool crossesInterface(LO i, LO j) const {
    return side[i] != Side::Fixed && side[j] != Side::Fixed && isDense[i] == 0 && isDense[j] == 0 &&
           parts[part[i]].volume != parts[part[j]].volume &&
           !(isFlow() && (isEliminated(i) || isEliminated(j) ||
                          (kind(i) == kind(j) && kind(i) != Kind::Other)));
  }

  /// Whether the signs are those of a positive definite system. Collective.
  bool isDefinite() const {
    bool areAll = true;
    for (LO i = 0; i < rowCount(); ++i) areAll = areAll && side[i] != Side::Dual && weight[i] > 0;
    return onAllRanks(comm(), areAll);
  }

  /// Per row: valueAt(its place in the cycle) if it is a primal row of the cycle, else 0.
  template <class ValueAt>
  std::vector<double> onRows(ValueAt valueAt) const {
    std::vector<double> values(rowCount());
    for (LO i = 0, at = 0; i < rowCount(); at += isInCycle[i++] ? 1 : 0) {
      if (isInCycle[i] && isPrimal(i)) values[i] = valueAt(at);
    }
    return values;
  }
  size_t modeCount() const {
    return hints.nullSpace.is_null() ? 0 : hints.nullSpace->getNumVectors();
  }
  /// One of the hints' modes on all rows, with a largest value of 1. Collective.
  std::vector<double> mode(size_t k) const {
    const double size = sizeOf(*hints.nullSpace->getVector(k));
    return onRows([&, known = hints.nullSpace->getData(k)](LO at) {
      return size > 0 ? known[at] / size : 0;
    });
  }

  /// All fields as one matrix: on each rank its rows of the first field, then of the second.
  MatrixPtr matrix;
  /// Of each field, and then the end.
  std::vector<LO> firstRows;
  std::vector<Part> parts;
  /// The rows that reach another field or another rank.
  std::vector<LO> borderRows;
  /// The rows that have an entry in another part. Of a flow, only those at an interface.
  std::vector<LO> coupledRows;
  /// The fixed rows, and those with a Dirichlet penalty, whose diagonal dwarfs the rest.
  std::vector<LO> dirichletRows;

  // Per local column of the matrix: its own rows, and then the ghosts.
  std::vector<double> diagonal;
  std::vector<Side> side;
  std::vector<short> part;
  /// Whether the row or the column is one of a few that reach much of the system.
  std::vector<char> isDense;
  std::vector<double> weight;
  /// The D of TraceCap_Solver.hpp, for the rows. That of the unknowns is D / |weight|.
  std::vector<double> scaling;

  /// The connected pieces of each primal part. Every other row is a piece by itself.
  Pieces pieces;
  std::vector<double> pieceUnit;
  /// Per row, within its piece.
  std::vector<Hold> hold;
  /// Whether no Dirichlet condition or reaction holds the piece, to six digits.
  std::vector<bool> floats;

  /// Once the rows have their weights, and apart from the columns of fixed rows.
  bool isSymmetric = false;

  /// Per row: whether it shares the one multigrid. The hints are for those rows, in their units.
  std::vector<bool> isInCycle;
  Hints hints;
  /// False for an elastic body whose rotations are not known.
  bool hasAllModes = true;

  Flow flow;
  Kernel kernel;
};

}  // namespace TraceCap::detail
