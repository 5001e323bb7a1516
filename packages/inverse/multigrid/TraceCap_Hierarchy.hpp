// The levels of a scalar matrix, and the cycle through them.
#pragma once

#include <deque>

#include "inverse/TraceCap_Inverse.hpp"
#include "inverse/multigrid/TraceCap_Advection.hpp"
#include "inverse/multigrid/TraceCap_Smoother.hpp"
#include "inverse/multigrid/TraceCap_Transfer.hpp"

namespace TraceCap::detail {

struct Level {
  explicit Level(Halo unknowns) : halo(std::move(unknowns)) {}

  /// They are made when first used, in memory that the setup has finished with.
  template <class Real>
  LevelVectors<Real>& vectors() {
    auto& own = std::get<LevelVectors<Real>>(storage);
    for (Array<Real>* values : {&own.b, &own.x, &own.work}) {
      if (values->empty()) *values = paddedArray<Real>(halo.size());
    }
    return own;
  }

  Halo halo;
  /// Neither on a level that is left to another solver.
  SlicedMatrix matrix;
  std::optional<Smoother> smoother;
  bool isAdvected = false;

  /// To the next level, if there is one.
  Prolongator prolongator;
  Restriction restriction;
  std::optional<LocalIndices> coarseIndices;
  bool correctsTwice = false;

  std::tuple<LevelVectors<float>, LevelVectors<double>> storage;
};

/// All calls are collective. The levels hold factor() A, with the finest in the order().
class Hierarchy {
 public:
  struct Settings {
    /// For the levels of up to `smallestLevel` rows.
    InverseMaker coarseSolver;
    GO smallestLevel;
    /// For the transfers from advected levels; 0 not to look for any.
    float advectedOmega;
  };

  explicit Hierarchy(Settings settings) : settings_(std::move(settings)) {}

  /// False if a diagonal entry is zero, the values span more than floats can, or a rank has more
  /// rows than a word of R can count.
  bool build(const Matrix& A);
  /// With new values on the same graph, and the transfers as they are.
  bool refresh(const Matrix& A);
  /// Whether no coarse level's smoother blows an error up.
  bool isStable() const;
  bool isSymmetric() const { return isSymmetric_; }

  Level& finest() { return levels_.front(); }
  double factor() const { return factor_; }
  const Ordering& order() const { return order_; }

  /// Runs `before`, which may set the finest level's b, then a cycle for its x, and then `after`.
  template <class Real>
  void cycle(const Sweeps& before, const Sweeps& after) {
    visit<Real>(0, true, before, after);
  }

 private:
  bool setMatrix(Level& level, const Rows& A);
  /// Adds the next level and returns its matrix; nothing if smoothing alone serves this one.
  std::optional<RowStore> coarsen(const Advection& advection);
  void leaveToCoarseSolver(const Rows& A);
  template <class Real>
  void visit(size_t l, bool fromZero, const Sweeps& before, const Sweeps& after);

  Settings settings_;
  bool isSymmetric_ = true;
  double factor_ = 1;
  Ordering order_;
  std::deque<Level> levels_;
  Op coarseSolver_;
  std::array<Vector, 2> coarseVectors_;
};

}  // namespace TraceCap::detail
