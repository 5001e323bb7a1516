#include "solver/TraceCap.hpp"

#include <Teko_PreconditionerFactory.hpp>

#include "core/TraceCap_Parameters.hpp"
#include "solver/TraceCap_ThyraSolver.hpp"
#include "teko/TraceCap_Registration.hpp"

namespace TraceCap {

void enable(Stratimikos::DefaultLinearSolverBuilder& builder,
            const RCP<Teko::RequestHandler>& requests) {
  detail::registerBuiltInTypes();
  detail::addPreconditioners(builder, requests);
  if (!builder.getValidParameters()->sublist("Linear Solver Types").isParameter("TraceCap")) {
    detail::addThyraSolver(builder);
  }
}

RCP<const Teuchos::ParameterList> validParameters(const std::string& type) {
  detail::requireOneOf(type, detail::registeredTypes(), "TraceCap: the type");
  return Teko::PreconditionerFactory::buildPreconditionerFactory(type, {})->getValidParameters();
}

}  // namespace TraceCap
