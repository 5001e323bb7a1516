#include "teko/TraceCap_CheckedTeko.hpp"

#include <Teko_PreconditionerFactory.hpp>
#include <Teko_StratimikosFactory.hpp>

#include "core/TraceCap_Parameters.hpp"
#include "core/TraceCap_Require.hpp"
#include "core/compat/TraceCap_ErrorTunnel.hpp"
#include "teko/TraceCap_Preconditioner.hpp"

namespace TraceCap::detail {
namespace {

using Builder = Stratimikos::DefaultLinearSolverBuilder;
using Teuchos::ParameterList;

/// What the factories of one builder are made from.
struct TekoSource {
  RCP<Builder> builder;
  RCP<Teko::RequestHandler> requests;
};

class CheckedTekoFactory final : public Teko::StratimikosFactory {
 public:
  explicit CheckedTekoFactory(std::shared_ptr<TekoSource> source)
      : Teko::StratimikosFactory(source->builder, source->requests),
        stratimikos_(source->builder->getValidParameters()),
        source_(std::move(source)) {}

  TekoSource& source() const { return *source_; }

  void setParameterList(const RCP<ParameterList>& list) override {
    requireKnownKeys(*list, *getValidParameters(), "TraceCap: the list \"Teko\"");
    if (const auto whole = parentOf(parentOf(list)); !whole.is_null()) {
      method_ = belosMethodOf(*whole);
    }
    Teko::StratimikosFactory::setParameterList(list);
  }

  void initializePrec(const RCP<const Thyra::LinearOpSourceBase<double>>& op,
                      Thyra::PreconditionerBase<double>* preconditioner,
                      const Thyra::ESupportSolveUse use) const override {
    requireKnownNames();
    throughErrorTunnel([&] { Teko::StratimikosFactory::initializePrec(op, preconditioner, use); });
    if (needsSymmetry(method_)) requireDefinite(operatorOf(*preconditioner), method_);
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
    const auto& chosen = getParameterList()->get<std::string>("Inverse Type");
    const auto isAmong = [&](const auto& names) {
      return std::count(names.begin(), names.end(), chosen) > 0;
    };
    require(isAmong(inverses) || !isAmong(types),
            "TraceCap: Teko's \"Inverse Type\" is the type \"", chosen,
            "\".\nName a list of the \"Inverse Factory Library\" that has this \"Type\".");
    requireOneOf(chosen, inverses, "TraceCap: Teko's \"Inverse Type\"");
  }

  std::string method_;
  RCP<const ParameterList> stratimikos_;
  std::shared_ptr<TekoSource> source_;
};

class CheckedTekoMaker final
    : public Teuchos::AbstractFactory<Thyra::PreconditionerFactoryBase<double>> {
 public:
  explicit CheckedTekoMaker(TekoSource source)
      : source_(std::make_shared<TekoSource>(std::move(source))) {}
  obj_ptr_t create() const override { return Teuchos::rcp(new CheckedTekoFactory(source_)); }

 private:
  std::shared_ptr<TekoSource> source_;
};

}  // namespace

void addCheckedTeko(Builder& builder, const RCP<Teko::RequestHandler>& requests) {
  // Teko changes the builder that it is given, so it gets a copy.
  builder.setPreconditioningStrategyFactory(
      Teuchos::rcp(new CheckedTekoMaker({Teuchos::rcp(new Builder(builder)), requests})), "Teko");
}

void handOver(const RCP<Teko::RequestHandler>& requests, Builder builder) {
  // A builder neither replaces nor shows its entries, but their products lead back to them.
  builder.setParameterList(Teuchos::parameterList());
  const auto factory = builder.createPreconditioningStrategy("Teko");
  if (const auto* ours = dynamic_cast<CheckedTekoFactory*>(factory.get())) {
    ours->source().requests = requests;
    return;
  }
  const auto* teko = dynamic_cast<Teko::StratimikosFactory*>(factory.get());
  require(
      teko != nullptr && teko->getRequestHandler().get() == requests.get(),
      "TraceCap::enable cannot give a request handler to the Teko that this builder has already.\n"
      "Pass the handler to Teko::addTekoToStratimikosBuilder, or leave that call out.");
}

}  // namespace TraceCap::detail
