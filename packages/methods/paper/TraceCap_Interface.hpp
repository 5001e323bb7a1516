// Solves on the interface, and the keys that choose them.
#pragma once

#include "fractional/TraceCap_Calculus.hpp"
#include "inverse/TraceCap_Reuse.hpp"
#include "methods/TraceCap_Keys.hpp"
#include "methods/TraceCap_Strategy.hpp"
#include "methods/paper/TraceCap_TraceSystem.hpp"

namespace TraceCap::detail {

/// The paper's four methods were released with one set of keys, so each accepts the others'.
void declarePaperKeys(Teuchos::ParameterList& keys, const std::string& otherStructure);
bool isDiagonal(const Teuchos::ParameterList& keys);
bool hasPaperWeights(const Teuchos::ParameterList& keys);

InverseBuilder interfaceInverter(const Teuchos::ParameterList& keys, Inverses& inverses);
Op invertMass(const Teuchos::ParameterList& keys, const MatrixPtr& M, double tolerance);

/// A solve that factors some of the bulk's rows.
struct BulkSolve {
  Op op;
  GO bulkRows = 0;
};

/// Those rows, or all of an exact inverse, and the interface's where its matrices are gathered.
GO directUnknownsOf(const TraceSystem& system, const Teuchos::ParameterList& keys,
                    const Inverses& inverses, GO bulkRows);

/// U f(Lambda) U^T for the pencil (stiffness, M_Q). Under "Reuse" it keeps eigenpairs and poles.
class FractionalInverse {
 public:
  using ChooseFunction = std::function<SpectralFunction(const SparsePencil&)>;

  Op build(const TraceSystem& system, const MatrixPtr& stiffness,
           const Teuchos::ParameterList& keys, Inverses& inverses, const ChooseFunction& choose);

 private:
  Kept<CalculusPtr> calculus_;
  Kept<Op> function_;
};

}  // namespace TraceCap::detail
