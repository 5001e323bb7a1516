#include "teko/TraceCap_Registration.hpp"

#include "methods/TraceCap_Catalogue.hpp"
#include "teko/TraceCap_CheckedTeko.hpp"
#include "teko/TraceCap_Factories.hpp"
#include "teko/TraceCap_NamedInverses.hpp"

namespace TraceCap {
namespace {

using namespace detail;
using FactoryMaker = std::function<RCP<Teko::PreconditionerFactory>()>;

std::vector<std::string>& typeNames() {
  static std::vector<std::string> types;
  return types;
}

/// Teko clones an entry of its registry, and casts the clone to a factory.
class Registration final : public Teko::Cloneable {
 public:
  explicit Registration(FactoryMaker make) : make_(std::move(make)) {}
  RCP<Teko::Cloneable> clone() const override {
    return Teuchos::rcp_dynamic_cast<Teko::Cloneable>(make_(), true);
  }

 private:
  FactoryMaker make_;
};

void addToTeko(const std::string& type, const FactoryMaker& make) {
  auto& types = typeNames();
  if (std::find(types.begin(), types.end(), type) == types.end()) types.push_back(type);
  Teko::PreconditionerFactory::addPreconditionerFactory(type, Teuchos::rcp(new Registration(make)));
}

// Linking or preloading the library is enough for an application that already uses Teko.
const bool registeredOnLoad = (registerBuiltInTypes(), true);

}  // namespace

void addStrategy(const std::string& type, StrategyMaker make) {
  addToTeko(type, [type, make = std::move(make)] { return strategyFactory(type, make); });
}

void detail::registerBuiltInTypes() {
  if (!typeNames().empty()) return;
  for (const auto& [type, make] : builtInStrategies()) addStrategy(type, make);
  for (const char* type : {multigridType, directType}) {
    addToTeko(type, [type] { return inverseFactory(type); });
  }
}

const std::vector<std::string>& detail::registeredTypes() { return typeNames(); }

}  // namespace TraceCap
