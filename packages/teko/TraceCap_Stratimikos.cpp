// MueLu and Ifpack2 make this file slow to compile, so it holds nothing else.
#include <Stratimikos_MueLuHelpers.hpp>
#include <Thyra_Ifpack2PreconditionerFactory.hpp>

#include "teko/TraceCap_CheckedTeko.hpp"
#include "teko/TraceCap_Registration.hpp"

namespace TraceCap::detail {

void addPreconditioners(Stratimikos::DefaultLinearSolverBuilder& builder,
                        const RCP<Teko::RequestHandler>& requests) {
  const auto known = builder.getValidParameters();
  const auto lacks = [&](const char* name) {
    return !known->sublist("Preconditioner Types").isParameter(name);
  };
  if (lacks("MueLu")) Stratimikos::enableMueLu(builder);
  if (lacks("Ifpack2")) {
    builder.setPreconditioningStrategyFactory(
        Teuchos::abstractFactoryStd<Thyra::PreconditionerFactoryBase<double>,
                                    Thyra::Ifpack2PreconditionerFactory<Matrix>>(),
        "Ifpack2");
  }
  // Teko sees only what was registered before it.
  if (lacks("Teko")) {
    addCheckedTeko(builder, requests);
  } else if (!requests.is_null()) {
    handOver(requests, builder);
  }
}

}  // namespace TraceCap::detail
