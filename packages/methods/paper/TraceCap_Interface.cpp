#include "methods/paper/TraceCap_Interface.hpp"

#include "core/TraceCap_Parameters.hpp"
#include "inverse/TraceCap_PolynomialInverse.hpp"
#include "inverse/direct/TraceCap_DirectSolver.hpp"

namespace TraceCap::detail {
namespace {

using Teuchos::ParameterList;

/// In the order of FractionalMethod.
const std::vector<std::string> methodWords{"Auto", "Eigenpairs", "Lumped Eigenpairs", "Rational"};

}  // namespace

void declarePaperKeys(ParameterList& keys, const std::string& otherStructure) {
  declareInterfaceInverse(keys);
  declareChoice(keys, "Structure", {"Diagonal", otherStructure},
                "Only Diagonal is symmetric, as MINRES needs.");
  declareChoice(keys, "Fractional Method", methodWords,
                "How the interface's fractional norms are applied.");
  declareChoice(keys, "Weights", {"Calibrated", "Paper"},
                "Measure the Schur complement, or use the paper's formula.");
  keys.set("Epsilon", 0.0, "The coupling parameter; 0 reads it off the coupling block.");
  keys.set("Rational Tolerance", FractionalOptions().tolerance,
           "The relative error of the rational fit.");
  declareGatherLimit(keys);
  declareChoice(keys, "Mass Inverse Type", {"Auto", "Direct", "Chebyshev", "Jacobi"},
                R"(Auto is direct up to "Gather Limit", and Chebyshev beyond.)");
  keys.set("Mass Tolerance", 1e-3,
           "The relative error of an iterative M^-1. Factorized always iterates to rounding.");
  keys.set("Band Layers", 0,
           "Adds a direct solve on this many layers of bulk around the interface.");
}

bool isDiagonal(const ParameterList& keys) {
  return keys.get<std::string>("Structure") == "Diagonal";
}

bool hasPaperWeights(const ParameterList& keys) {
  return keys.get<std::string>("Weights") == "Paper";
}

InverseBuilder interfaceInverter(const ParameterList& keys, Inverses& inverses) {
  return [&inverses, limit = gatherLimitOf(keys)](const MatrixPtr& matrix, double tolerance) {
    const Op named = inverses.invert(interfaceInverseKey, matrix, {});
    return named.is_null() ? interfaceInverse(matrix, tolerance, limit) : named;
  };
}

Op invertMass(const ParameterList& keys, const MatrixPtr& M, double tolerance) {
  const auto& type = keys.get<std::string>("Mass Inverse Type");
  if (type == "Auto") return massInverse(M, tolerance, gatherLimitOf(keys));
  if (type == "Direct") return directInverse(M, gatherLimitOf(keys));
  return polynomialInverse(M, jacobiOf(*M),
                           type == "Jacobi" ? Polynomial::Richardson : Polynomial::Chebyshev,
                           tolerance);
}

GO directUnknownsOf(const TraceSystem& system, const ParameterList& keys, const Inverses& inverses,
                    GO bulkRows) {
  const GO interface = globalSize(*system.B->getRangeMap());
  const bool isGathered = interface <= gatherLimitOf(keys) || inverses.isExact(interfaceInverseKey);
  return (inverses.isExact(bulkInverseKey) ? globalSize(*system.B->getDomainMap()) : bulkRows) +
         (isGathered ? interface : 0);
}

Op FractionalInverse::build(const TraceSystem& system, const MatrixPtr& stiffness,
                            const ParameterList& keys, Inverses& inverses,
                            const ChooseFunction& choose) {
  const auto method =
      std::find(methodWords.begin(), methodWords.end(), keys.get<std::string>("Fractional Method"));
  const FractionalOptions options{static_cast<FractionalMethod>(method - methodWords.begin()),
                                  fractionOf(keys, "Rational Tolerance"), gatherLimitOf(keys)};
  const bool reuse = keys.get<bool>("Reuse");
  return function_.get(
      reuse, {system.A_U(), system.A, system.B, system.Z, stiffness, system.M_Q}, [&] {
        const auto pencil = std::make_shared<SparsePencil>(
            stiffness, system.M_Q, invertMass(keys, system.M_Q, SparsePencil::roughly),
            interfaceInverter(keys, inverses), system.noise);
        const CalculusPtr calculus = calculus_.get(reuse, {stiffness, system.M_Q},
                                                   [&] { return makeCalculus(pencil, options); });
        return calculus->function(choose(*pencil));
      });
}

}  // namespace TraceCap::detail
