// A preconditioning method that XML can name. Ours are written against this header too.
#pragma once

#include <functional>
#include <memory>
#include <string>

#include "TraceCap_Recommendation.hpp"
#include "TraceCap_System.hpp"

namespace TraceCap {

namespace detail {
class Fallback;
}

/// The inverses that the user has chosen. A string key that ends in "Inverse Type" names one.
class Inverses {
 public:
  virtual ~Inverses() = default;

  /// Approximates the inverse of a matrix whose ids are contiguous. Under "Reuse", each call
  /// for a key refreshes what the same call made in the last build. Null if the key is "Auto",
  /// which leaves it to the method; for the bulk, that means multigrid.
  virtual RCP<const Operator> invert(const std::string& key, const RCP<const Matrix>& A,
                                     const Hints& hints) = 0;

  virtual bool isExact(const std::string& key) const = 0;
};

/// Each preconditioner has an object of its own, whose members may keep things for the next build.
class Strategy {
 public:
  struct Result {
    /// x ~ A^-1 r, with one vector of one column per field. It must overwrite all of x.
    std::function<void(const std::vector<MultiVector>& r, std::vector<MultiVector>& x)> apply;
    /// Whether it is meant for MINRES and CG, given a symmetric system.
    bool isSymmetricPositiveDefinite = false;
    /// Whether TraceCap::Solver may try CG before GMRES: it satisfies the constraints exactly, and
    /// is symmetric positive definite on residuals that do too.
    bool allowsCg = false;
    /// In place of `apply`: the same on one vector, in which each rank has its rows of the first
    /// field, then of the second.
    RCP<const Operator> onStacked{};
    /// How many unknowns it has factored.
    GO directUnknowns = 0;
    /// For a strategy that leaves the work to another: which, and why.
    Recommendation choice{};
    /// Auto's direct solve. Once it is taken, it replaces the above.
    std::shared_ptr<detail::Fallback> fallback{};
  };

  virtual ~Strategy() = default;

  /// Adds the method's keys, with their defaults and documentation. "Bulk Inverse Type",
  /// "Field Order", "Field Sizes", "Components" and "Reuse" are there already.
  virtual void declareKeys(Teuchos::ParameterList& /*keys*/) const {}

  /// Collective. The system lives as long as the result, and `inverses` as long as this object.
  /// \param keys  all that were declared, each in the type of its default
  virtual Result build(const System& system, const Teuchos::ParameterList& keys,
                       Inverses& inverses) = 0;
};

using StrategyMaker = std::function<std::unique_ptr<Strategy>()>;

/// Makes `type` a "Type" of Teko's inverse library, in place of any of that name.
void addStrategy(const std::string& type, StrategyMaker make);

}  // namespace TraceCap
