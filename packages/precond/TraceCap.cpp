// Registration with Teko and Stratimikos.
#include "TraceCap.hpp"

#include <Stratimikos_MueLuHelpers.hpp>
#include <Teko_StratimikosFactory.hpp>
#include <Thyra_Ifpack2PreconditionerFactory.hpp>

#include "detail/TraceCap_ErrorTunnel.hpp"
#include "detail/TraceCap_Message.hpp"
#include "detail/TraceCap_PreconditionerFactory.hpp"

namespace TraceCap {
namespace {

using namespace detail;
using Builder = Stratimikos::DefaultLinearSolverBuilder;
using AnyFactory = Thyra::PreconditionerFactoryBase<double>;

/// Teko's Stratimikos factory, with errors that say what is wrong.
class TekoFactory final : public Teko::StratimikosFactory {
 public:
  TekoFactory(const RCP<Builder>& builder, const RCP<Teko::RequestHandler>& requests)
      : Teko::StratimikosFactory(builder, requests), stratimikos_(builder->getValidParameters()) {}

  void setParameterList(const RCP<Teuchos::ParameterList>& list) override {
    requireKnownKeys(*list, *getValidParameters(), "the list \"Teko\"");
    Teko::StratimikosFactory::setParameterList(list);
  }

  void initializePrec(const RCP<const Thyra::LinearOpSourceBase<double>>& source,
                      Thyra::PreconditionerBase<double>* preconditioner,
                      const Thyra::ESupportSolveUse use) const override {
    requireKnownNames();
    throughErrorTunnel(
        [&] { Teko::StratimikosFactory::initializePrec(source, preconditioner, use); });
  }

 private:
  /// Teko answers an unknown name with a bare assertion.
  void requireKnownNames() const {
    std::vector<std::string> inverses = keysOf(stratimikos_->sublist("Preconditioner Types"));
    for (const auto& name : keysOf(stratimikos_->sublist("Linear Solver Types"))) {
      inverses.push_back(name);
    }
    std::vector<std::string> types;
    Teko::PreconditionerFactory::getPreconditionerFactoryNames(types);
    types.insert(types.end(), inverses.begin(), inverses.end());

    const auto& library = getParameterList()->sublist("Inverse Factory Library");
    for (const auto& name : keysOf(library)) {
      require(library.isSublist(name) && library.sublist(name).isType<std::string>("Type"),
              "TraceCap: \"", name, "\" in Teko's \"Inverse Factory Library\" must be a list ",
              "with a string \"Type\", such as \"Q-cap\".");
      requireOneOf(library.sublist(name).get<std::string>("Type"), types,
                   text("TraceCap: the \"Type\" of \"", name, "\""));
      inverses.push_back(name);
    }
    requireOneOf(getParameterList()->get<std::string>("Inverse Type"), inverses,
                 "TraceCap: Teko's \"Inverse Type\"");
  }

  RCP<const Teuchos::ParameterList> stratimikos_;
};

class TekoFactoryMaker final : public Teuchos::AbstractFactory<AnyFactory> {
 public:
  /// Teko changes the builder that it is given, so it gets a copy.
  TekoFactoryMaker(const Builder& builder, RCP<Teko::RequestHandler> requests)
      : builder_(Teuchos::rcp(new Builder(builder))), requests_(std::move(requests)) {}
  RCP<AnyFactory> create() const override {
    return Teuchos::rcp(new TekoFactory(builder_, requests_));
  }

 private:
  RCP<Builder> builder_;
  RCP<Teko::RequestHandler> requests_;
};

template <class Factory>
void addToTeko(const std::string& name) {
  Teko::PreconditionerFactory::addPreconditionerFactory(name,
                                                        Teuchos::rcp(new Teko::AutoClone<Factory>));
}

template <class Strategy>
void addStrategy() {
  addToTeko<PreconditionerFactoryWith<Strategy>>(Strategy().traits().name);
}

// Linking or preloading the library is enough for an application that already uses Teko.
const bool registeredOnLoad = (registerStrategies(), true);

}  // namespace

void registerStrategies() {
  addStrategy<QCapStrategy>();
  addStrategy<WCapStrategy>();
  addStrategy<FractionalStrategy>();
  addStrategy<ExactSchurStrategy>();
  addToTeko<SingleFieldFactory<Inverse::Kind::Multigrid>>(multigridType);
  addToTeko<SingleFieldFactory<Inverse::Kind::Direct>>(directType);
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
  if (lacks("Teko") || !requests.is_null()) {
    builder.setPreconditioningStrategyFactory(Teuchos::rcp(new TekoFactoryMaker(builder, requests)),
                                              "Teko");
  }
}

RCP<const Teuchos::ParameterList> validParameters(const std::string& type) {
  std::vector<std::string> types;
  Teko::PreconditionerFactory::getPreconditionerFactoryNames(types);
  requireOneOf(type, types, "TraceCap: the type");
  return Teko::PreconditionerFactory::buildPreconditionerFactory(type, {})->getValidParameters();
}

}  // namespace TraceCap
