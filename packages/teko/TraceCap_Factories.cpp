#include "teko/TraceCap_Factories.hpp"

#include <Teuchos_DefaultSerialComm.hpp>

#include "core/TraceCap_Collective.hpp"
#include "core/TraceCap_Parameters.hpp"
#include "core/TraceCap_Poll.hpp"
#include "core/TraceCap_Timer.hpp"
#include "core/compat/TraceCap_ErrorTunnel.hpp"
#include "inverse/multigrid/TraceCap_MueLuSettings.hpp"
#include "system/TraceCap_FieldOrder.hpp"
#include "system/TraceCap_NodeHints.hpp"
#include "teko/TraceCap_NamedInverses.hpp"
#include "teko/TraceCap_Preconditioner.hpp"

namespace TraceCap::detail {
namespace {

using Teuchos::ParameterList;

/// Asks for the supplied data, and brings every error to all ranks and past Teko.
class ReportingFactory : public Teko::PreconditionerFactory, public Teko::Cloneable {
 public:
  explicit ReportingFactory(std::string prefix) : prefix_(std::move(prefix)) {}

  /// Teko asks only its registry for clones, but takes them through this base.
  RCP<Teko::Cloneable> clone() const final { return Teuchos::null; }

  void initializeFromParameterList(const ParameterList& list) final {
    reportingToTeko(prefix_, [&] { configure(list); });
  }

  LinearOp buildPreconditionerOperator(LinearOp& op, Teko::PreconditionerState& state) const final {
    const ScopedTimer timer("Preconditioner::build");
    LinearOp result;
    reportingToTeko(prefix_, [&] {
      SuppliedData supplied;
      collectively(*commOf(op), mayCommunicate,
                   [&] { supplied = requestData(getRequestHandler()); });
      collectively(*commOf(op), mayCommunicate, [&] {
        result = Teuchos::rcp(new Preconditioner(op, build(op, supplied, state)));
      });
    });
    state.setInitialized(true);
    return result;
  }

 private:
  virtual void configure(const ParameterList& list) = 0;
  virtual Preconditioner::Content build(const LinearOp& op, const SuppliedData& supplied,
                                        Teko::PreconditionerState& state) const = 0;

  std::string prefix_;
};

class StrategyFactory final : public ReportingFactory {
 public:
  StrategyFactory(const std::string& type, StrategyMaker make)
      : ReportingFactory("TraceCap " + type + ": "), type_(type), make_(std::move(make)) {}

  std::string description() const override { return "TraceCap " + type_; }

  RCP<const ParameterList> getValidParameters() const override {
    const auto keys = Teuchos::parameterList(type_);
    keys->set("Bulk Inverse Type", "Multigrid",
              R"("Multigrid", "Direct", an entry of the inverse library, or a Stratimikos name.)");
    keys->set("Field Order", "", R"(The blocks' roles, such as "Interface, Bulk, Multiplier".)");
    keys->set("Field Sizes", Teuchos::Array<int>(),
              "The rows of each field in a monolithic matrix, counted along its global ids.");
    keys->set("Components", 0, R"(Unknowns per bulk node; 0 reads that off the "Coordinates".)");
    keys->set("Reuse", false, "Keep the costly parts of the preconditioner between builds.");
    make_()->declareKeys(*keys);
    return keys;
  }

  RCP<Teko::PreconditionerState> buildPreconditionerState() const override {
    return Teuchos::rcp(new State);
  }

 private:
  /// What one preconditioner keeps from build to build.
  struct State final : Teko::PreconditionerState {
    std::optional<NamedInverses> inverses;
    std::unique_ptr<Strategy> strategy;
  };

  void configure(const ParameterList& list) override {
    keys_ = conformed(list, *getValidParameters());
    [[maybe_unused]] const FieldOrder isValid(keys_.get<std::string>("Field Order"));
    inverses_.emplace(keys_, *getInverseLibrary());
  }

  Preconditioner::Content build(const LinearOp& op, const SuppliedData& supplied,
                                Teko::PreconditionerState& given) const override {
    State forThisBuild;
    auto* kept = dynamic_cast<State*>(&given);
    State& state = kept != nullptr ? *kept : forThisBuild;
    if (state.strategy == nullptr) {
      state.inverses = inverses_.value();
      state.strategy = make_();
    }
    const auto& sizes = keys_.get<Teuchos::Array<int>>("Field Sizes");
    const auto system =
        std::make_shared<const Reading>(op, Description{supplied,
                                                        keys_.get<std::string>("Field Order"),
                                                        {sizes.begin(), sizes.end()},
                                                        keys_.get<int>("Components")});
    poll();
    state.inverses->startBuild();
    const Strategy::Result result = state.strategy->build(*system, keys_, *state.inverses);

    const auto action = [system, result](const MultiVector& r, MultiVector& x) {
      const ScopedTimer timer("Preconditioner::apply");
      if (result.fallback && result.fallback->isTaken()) {
        return result.fallback->inverse()->apply(r, x);
      }
      if (!result.onStacked.is_null()) return result.onStacked->apply(r, x);
      Fields fields = system->split(x);
      result.apply(system->split(r), fields);
    };
    return {system,
            columnByColumn(linearOperator(system->stackedMap(), action)),
            result.choice.type.empty() ? Recommendation{type_, "", ""} : result.choice,
            result.isSymmetricPositiveDefinite ? Symmetry::Symmetric : Symmetry::General,
            result.allowsCg,
            result.directUnknowns,
            result.fallback};
  }

  std::string type_;
  StrategyMaker make_;
  ParameterList keys_;
  std::optional<NamedInverses> inverses_;
};

class InverseFactory final : public ReportingFactory {
 public:
  explicit InverseFactory(std::string type)
      : ReportingFactory("TraceCap: "), type_(std::move(type)) {}

  /// Multigrid gives our settings, and takes any other key of MueLu's too.
  RCP<const ParameterList> getValidParameters() const override {
    if (type_ == directType) return Teuchos::parameterList();
    return Teuchos::parameterList(defaultMueLuSettings(Teuchos::rcp(new Teuchos::SerialComm<int>)));
  }

 private:
  void configure(const ParameterList& list) override { make_ = inverseOfType(type_, list); }

  Preconditioner::Content build(const LinearOp& op, const SuppliedData& supplied,
                                Teko::PreconditionerState& /*state*/) const override {
    // Inside a block preconditioner the handler's answers may be meant for another block.
    const Hints given{supplied.coordinates, supplied.nullSpace};
    Description description;
    if (shapeOf(given, 1, op->range()->dim())) {
      description.supplied.coordinates = given.coordinates;
      description.supplied.nullSpace = given.nullSpace;
    }
    const auto system = std::make_shared<const Reading>(op, description);
    require(system->fieldCount() == 1, '"', type_, "\" inverts one matrix, and this operator has ",
            system->fieldCount(), " fields.");
    const MatrixPtr& A = system->block(0, 0);
    require(system->anatomy().kernel.dimension() == 0,
            "the matrix is singular: it has no Dirichlet ",
            "condition, and no reaction term that survives rounding.\nThe type \"Auto\" solves it ",
            "if its data balance.");
    const std::shared_ptr<Inverse> inverse = make_(false);
    return {system,          inverse->build(A, system->field(0).hints),
            {type_, "", ""}, Symmetry::General,
            false,           inverse->isExact() ? globalSize(*A->getRowMap()) : 0};
  }

  std::string type_;
  InverseMaker make_;
};

}  // namespace

RCP<Teko::PreconditionerFactory> strategyFactory(const std::string& type,
                                                 const StrategyMaker& make) {
  return Teuchos::rcp(new StrategyFactory(type, make));
}

RCP<Teko::PreconditionerFactory> inverseFactory(const std::string& type) {
  return Teuchos::rcp(new InverseFactory(type));
}

}  // namespace TraceCap::detail
