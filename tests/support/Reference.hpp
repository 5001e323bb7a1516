// Small systems that every rank holds whole, built and solved without any of TraceCap's code.
#pragma once

#include <map>
#include <vector>

namespace TraceCap::test {

using Values = std::vector<double>;
using Sparse = std::map<std::pair<int, int>, double>;

Sparse transpose(const Sparse& a);
Sparse times(double factor, Sparse a);
Sparse plus(Sparse a, const Sparse& b);
Sparse multiply(const Sparse& a, const Sparse& b);
Values multiply(const Sparse& a, const Values& x, size_t rows);

/// Solves by equilibrated LU with iterative refinement.
Values solveDense(const Sparse& a, const Values& b);

/// |a - b| / |b|
double distance(const Values& a, const Values& b);
/// max |a - b| over the range of a
double errorOverRange(const Values& a, const Values& b);
Values randomValues(size_t count, unsigned seed);

/// Linear elements on n equal cells of (0, 1), without the two ends.
Sparse intervalStiffness(int n);
Sparse intervalMass(int n);

struct PlainSystem {
  int fieldCount() const { return static_cast<int>(b.size()); }
  int size(int field) const { return static_cast<int>(b[field].size()); }
  std::vector<Values> directSolution() const;
  /// All blocks as one matrix, field after field.
  Sparse stacked() const;
  PlainSystem reordered(const std::vector<int>& order) const;

  std::map<std::pair<int, int>, Sparse> blocks;
  std::vector<Values> b;
};

/// The five-point Laplacian on the unit square, coupled to curves along the grid's edges.
struct Lattice {
  enum class Dirichlet { Symmetric, RowsOnly };

  PlainSystem system() const;
  std::vector<Values> coordinates() const;

  int cells = 16;
  double epsilon = 1;
  double kappa = 1;
  double kappa1 = 1;
  /// 0 gives the line y = 1/2; any other seed gives random walks, some of which float.
  unsigned seed = 0;
  double boundaryValue = 0;
  Dirichlet dirichlet = Dirichlet::Symmetric;
  /// On the diagonal of the Dirichlet rows.
  double fixedDiagonal = 1;
  int walks = 4;
  /// The boundary value rises by this along x.
  double boundarySlope = 0;
  double source = 1;
};

/// A plane grid of springs with both diagonals, hinged to a wall on its left, under its own weight.
struct Truss {
  int nodes() const { return columns * rows; }
  PlainSystem system() const;
  std::vector<Values> coordinates() const;
  std::vector<Values> rigidBodyModes() const;

  int columns;
  int rows;
};

}  // namespace TraceCap::test
