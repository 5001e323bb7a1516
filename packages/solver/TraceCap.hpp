// TraceCap: Teko preconditioners for fields in a bulk that are tied to fields on an interface, such
// as
//
//   [ A_U   0   B^T ] [u]   [b_u]
//   [  0    A   -M  ] [v] = [b_v],     B = epsilon M T,  T the trace matrix.
//   [  B   -M    0  ] [p]   [b_p]
//
// XML selects them by name. "Auto" chooses among "Embedded", which takes any coupling in any
// grouping, and the paper's "Q-cap", "W-cap" and "Fractional". "Exact Schur" is a reference.
#pragma once

#include <Stratimikos_DefaultLinearSolverBuilder.hpp>

#include "TraceCap_CsrSolver.hpp"
#include "TraceCap_Diagnosis.hpp"
#include "TraceCap_Error.hpp"
#include "TraceCap_FieldSplit.hpp"
#include "TraceCap_Messages.hpp"
#include "TraceCap_Pencil.hpp"
#include "TraceCap_Requests.hpp"
#include "TraceCap_Solver.hpp"
#include "TraceCap_Spectrum.hpp"
#include "TraceCap_Strategy.hpp"
#include "TraceCap_Version.hpp"

namespace TraceCap {

/// Adds MueLu, Ifpack2, Teko and the "Linear Solver Type" "TraceCap" to the builder, each unless it
/// is there already, and registers our names. Errors raised through this Teko arrive whole, as
/// TraceCap::Error. Safe to repeat.
///
/// \param requests  answers Teko's and our requests, in place of
/// any handler given here before
void enable(Stratimikos::DefaultLinearSolverBuilder& builder,
            const RCP<Teko::RequestHandler>& requests = Teuchos::null);

/// The keys of one of our types, with their defaults and documentation.
RCP<const Teuchos::ParameterList> validParameters(const std::string& type);

}  // namespace TraceCap
