// The motions that cost a system no energy: constants, or rigid motions, on each set of pieces that
// the couplings join and nothing anchors. In an enclosed flow, the pressure's level is one too.
#pragma once

#include "sparse/TraceCap_Pieces.hpp"

namespace TraceCap::detail {

struct Anatomy;

/// All calls are collective.
class Kernel {
 public:
  enum class DenseRows { Count, Ignore };

  Kernel() = default;
  Kernel(const Anatomy& anatomy, DenseRows denseRows);

  GO dimension() const { return dimension_; }
  /// Such as "field 0 is known only up to a constant".
  const std::string& description() const { return description_; }

  /// Whether it is known which loads have a solution, which with some kinds of advection it is not.
  bool knowsLoads() const { return !left_.empty(); }

  /// Leaves x orthogonal to the motions.
  void removeFrom(Vector& x) const;
  /// Takes off r what no solution could meet, and returns the largest share of r that this was.
  double balance(Vector& r) const;

  /// The matrix, with springs that hold the motions and are too weak to change anything else.
  MatrixPtr held(const Anatomy& anatomy) const;
  /// The same for the level of a flow's potentials: per row, what to add to the weighted diagonal.
  std::vector<double> leaks(const Anatomy& anatomy) const;

 private:
  /// Per row. On each set it is one of the motions, or zero.
  using Mode = std::vector<double>;

  struct Test;

  std::vector<Mode> freeMotionsAmong(std::vector<Mode> modes, const std::vector<double>& slack,
                                     Test& test) const;
  void addMotions(const Anatomy& anatomy, const std::vector<Mode>& motions,
                  const std::string& name);
  /// False if they cannot be known.
  bool findLoads(std::vector<Mode> motions, Test& test);

  bool moves(LO i) const;
  std::vector<double> dots(const Mode& x, const Mode& y) const;
  /// x -= factor(set) y
  void subtract(const std::vector<double>& factors, const Mode& y, Mode& x) const;
  /// On each set: divides the modes by the root of `squares`, or clears them where that is zero.
  void normalize(const std::vector<double>& squares, Mode& x) const;
  /// Adds what an orthonormal basis lacks of z, and returns on how many sets that is anything.
  GO extendBasis(std::vector<Mode>& basis, Mode z) const;

  Pieces sets_;
  /// Orthonormal; the left ones in the scaled system, for which they keep its D.
  std::vector<Mode> right_;
  std::vector<Mode> left_;
  Mode scaling_;
  GO dimension_ = 0;
  std::string description_;
};

}  // namespace TraceCap::detail
