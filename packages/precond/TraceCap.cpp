// Registration with Teko and Stratimikos.
#include "TraceCap.hpp"

#include <Stratimikos_MueLuHelpers.hpp>
#include <Thyra_Ifpack2PreconditionerFactory.hpp>

#include "detail/TraceCap_CheckedTeko.hpp"
#include "detail/TraceCap_ExactSchurStrategy.hpp"
#include "detail/TraceCap_FractionalStrategy.hpp"
#include "detail/TraceCap_QCapStrategy.hpp"
#include "detail/TraceCap_SingleFieldFactory.hpp"
#include "detail/TraceCap_StrategyFactory.hpp"
#include "detail/TraceCap_ThyraSolver.hpp"
#include "detail/TraceCap_WCapStrategy.hpp"

namespace TraceCap {
namespace {

using namespace detail;
using Builder = Stratimikos::DefaultLinearSolverBuilder;
using AnyFactory = Thyra::PreconditionerFactoryBase<double>;

std::vector<std::string>& registeredTypes() {
  static std::vector<std::string> types;
  return types;
}

template <class Factory>
void addToTeko(const std::string& name) {
  auto& types = registeredTypes();
  if (std::find(types.begin(), types.end(), name) == types.end()) types.push_back(name);
  Teko::PreconditionerFactory::addPreconditionerFactory(name,
                                                        Teuchos::rcp(new Teko::AutoClone<Factory>));
}

template <class Strategy>
void addStrategy() {
  addToTeko<StrategyFactoryWith<Strategy>>(Strategy().traits().name);
}

// Linking or preloading the library is enough for an application that already uses Teko.
const bool registeredOnLoad = (registerStrategies(), true);

}  // namespace

void registerStrategies() {
  addStrategy<QCapStrategy>();
  addStrategy<WCapStrategy>();
  addStrategy<FractionalStrategy>();
  addStrategy<ExactSchurStrategy>();
  addToTeko<MultigridFactory>(multigridType);
  addToTeko<DirectFactory>(directType);
}

void enable(Builder& builder, const RCP<Teko::RequestHandler>& requests) {
  registerStrategies();
  const auto known = builder.getValidParameters();
  const auto lacks = [&](const char* name) {
    return !known->sublist("Preconditioner Types").isParameter(name);
  };
  if (lacks("MueLu")) Stratimikos::enableMueLu(builder);
  if (lacks("Ifpack2")) {
    using Ifpack2Factory = Thyra::Ifpack2PreconditionerFactory<Matrix>;
    builder.setPreconditioningStrategyFactory(
        Teuchos::abstractFactoryStd<AnyFactory, Ifpack2Factory>(), "Ifpack2");
  }
  // Teko sees only what was registered before it.
  if (lacks("Teko")) {
    addCheckedTeko(builder, requests);
  } else if (!requests.is_null()) {
    handOver(requests, builder);
  }
  if (!known->sublist("Linear Solver Types").isParameter("TraceCap")) addThyraSolver(builder);
}

RCP<const Teuchos::ParameterList> validParameters(const std::string& type) {
  requireOneOf(type, registeredTypes(), "TraceCap: the type");
  return Teko::PreconditionerFactory::buildPreconditionerFactory(type, {})->getValidParameters();
}

}  // namespace TraceCap
