// A way to apply functions of a pencil. Each FractionalMethod is one implementation.
#pragma once

#include "fractional/TraceCap_Pencil.hpp"
#include "fractional/TraceCap_SparsePencil.hpp"

namespace TraceCap::detail {

class Calculus {
 public:
  virtual ~Calculus() = default;

  /// U f(Lambda) U^T
  virtual Op function(const SpectralFunction& f) const = 0;

  /// The M of U^T M U = I.
  virtual MatrixPtr mass() const = 0;

  virtual std::vector<double> eigenvalues() const = 0;
};

using CalculusPtr = std::shared_ptr<const Calculus>;
using PencilPtr = std::shared_ptr<const SparsePencil>;

CalculusPtr makeCalculus(const PencilPtr& pencil, const FractionalOptions& options);

CalculusPtr eigenpairs(const MatrixPtr& A, const MatrixPtr& M);
CalculusPtr lumpedEigenpairs(const MatrixPtr& A, const MatrixPtr& M);
CalculusPtr rationalCalculus(const PencilPtr& pencil, double tolerance);

}  // namespace TraceCap::detail
