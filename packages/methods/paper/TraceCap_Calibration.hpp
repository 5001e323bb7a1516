// Measuring the Schur complement instead of assuming it, which holds for any units, coefficients
// and codimension.
#pragma once

#include "fractional/TraceCap_Pencil.hpp"
#include "fractional/TraceCap_SparsePencil.hpp"
#include "methods/paper/TraceCap_TraceSystem.hpp"

namespace TraceCap::detail {

/// B invBulk B^T + N invInterface N^T + Z. With a null invInterface that term is left out.
Op schurComplement(const TraceSystem& system, const Op& invBulk, const Op& invInterface);

/// The f for which S ~ (M U) f(Lambda) (M U)^T: q^T S q for waves q of at most eight lengths,
/// joined smoothly in log f over log lambda.
SpectralFunction measuredSymbol(const Op& S, const SparsePencil& pencil, GO bulkSize);

inline SpectralFunction reciprocal(const SpectralFunction& f) {
  return [f](double lambda) { return 1 / f(lambda); };
}

/// A + sigma M on the parts of the interface where A is singular, and A elsewhere. With
/// 1 / sigma the response of `bulkSchur` to the constants on those parts, the shift adds no more
/// energy than the bulk already ties to them.
MatrixPtr anchoredStiffness(const TraceSystem& system, const Op& bulkSchur);

}  // namespace TraceCap::detail
