// An application's blocks in the one form that the strategies know:
//
//   [ A_U   0   B^T ]        [ A_U  B^T ]
//   [  0    A  -N^T ]   or   [  B   -Z  ]
//   [  B   -N   -Z  ]
//
// with the fields in this order, the constraint's sign undone, and the Dirichlet unknowns of the
// interface and the multiplier left out. Those of the bulk stay, to spare a copy of A_U. Where the
// multiplier has the interface's space, the two get one numbering and N is the mass matrix M.
#pragma once

#include "sparse/TraceCap_Renumbering.hpp"
#include "sparse/TraceCap_Sparse.hpp"
#include "sparse/TraceCap_ThyraBridge.hpp"
#include "system/TraceCap_System.hpp"

namespace TraceCap::detail {

/// Vectors of the three fields. With two fields, v is empty.
struct TraceVectors {
  MultiVector u;
  MultiVector v;
  MultiVector p;
};

/// Solves for x approximately. x.u is storage to overwrite; x.v and x.p are to be assigned.
using TraceSolve = std::function<void(const TraceVectors& r, TraceVectors& x)>;

inline constexpr const char* orEmbedded =
    "\nThe type \"Embedded\", as in embedded.xml, serves other couplings from their blocks alone.";

class TraceSystem {
 public:
  /// The fields have the usual order unless their roles were stated.
  explicit TraceSystem(const System& blocks, const std::vector<int>& fieldCounts = {2, 3});

  bool hasInterface() const { return !A.is_null(); }

  const MapPtr& bulkMap() const { return u_.map; }
  /// A_U + increment, with one copy of A_U.
  MatrixPtr bulkPlus(const MatrixPtr& increment) const;

  /// The usual ratio of B's row sums to N's, which is epsilon where T reproduces constants.
  double epsilon() const;

  /// Whether Z outweighs the rest of the Schur complement's diagonal somewhere, as a leaky wall's
  /// does. W-cap takes the constraint for exact, and does not suit such a system.
  bool hasSoftConstraint() const;

  /// Throws unless the pencil of the multiplier's space is known.
  void requirePencil() const;
  /// Throws if the bulk floats.
  void requireAnchoredBulk() const;

  /// Extends `solve` to the application's vectors, with their order, sign and Dirichlet rows.
  FieldAction onUserFields(const TraceSolve& solve, Symmetry symmetry) const;

  // NOLINTBEGIN(readability-identifier-naming): these are the symbols of the equations.
  /// It may have to be cut out of the system, which is collective.
  const MatrixPtr& A_U() const { return blocks_->block(u_.block, u_.block); }
  MatrixPtr A;
  MatrixPtr B;
  MatrixPtr N;
  /// Null if zero.
  MatrixPtr Z;
  /// The multiplier's pencil: (A, N) if the space is shared, else as supplied, else null.
  MatrixPtr A_Q;
  MatrixPtr M_Q;
  /// Null unless supplied.
  MatrixPtr T;
  // NOLINTEND(readability-identifier-naming)

  bool sharesSpace = false;
  /// Whether A_U maps the constants on some part of the bulk to zero.
  bool bulkFloats = false;
  /// What the whole system leaves undetermined, in words; empty if it is regular.
  std::string freeMotion;
  /// In the system that was read, which must outlive this.
  const double* bulkDiagonal = nullptr;
  Hints hints;
  /// One random value per multiplier, the same on any number of ranks.
  std::vector<double> noise;

 private:
  /// How one of the application's fields enters.
  struct Part {
    int block = -1;
    MapPtr map;
    Renumbering free;
    std::vector<std::pair<LO, double>> fixedRows;
  };

  Part partOf(const System& blocks, int block, bool keepsNumbering) const;
  void readInterface(const System& blocks);
  void matchInterfaceToMultiplier(const Matrix& coupling);
  void readSupplied(const SuppliedData& supplied);

  const System* blocks_;
  /// The advice for blocks that are not where they should be.
  const char* checkOrder_;
  Part u_;
  Part v_;
  Part p_;
  /// The application's constraint rows and multiplier columns are ours times these.
  double rowSign_ = 1;
  double columnFactor_ = 1;
};

}  // namespace TraceCap::detail
