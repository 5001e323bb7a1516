// Solves on the interface, and the keys that choose them.
#pragma once

#include "fractional/TraceCap_Calculus.hpp"
#include "inverse/TraceCap_Reuse.hpp"
#include "methods/TraceCap_Strategy.hpp"
#include "system/TraceCap_TraceSystem.hpp"

namespace TraceCap::detail {

inline constexpr const char* bulkInverseKey = "Bulk Inverse Type";

void declareGatherLimit(Teuchos::ParameterList& keys);
GO gatherLimitOf(const Teuchos::ParameterList& keys);

/// The paper's four methods were released with one set of keys, so each accepts the others'.
void declarePaperKeys(Teuchos::ParameterList& keys, const std::string& otherStructure);
bool isDiagonal(const Teuchos::ParameterList& keys);
bool hasPaperWeights(const Teuchos::ParameterList& keys);

InverseBuilder interfaceInverter(const Teuchos::ParameterList& keys, Inverses& inverses);
Op invertMass(const Teuchos::ParameterList& keys, const MatrixPtr& M, double tolerance);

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
