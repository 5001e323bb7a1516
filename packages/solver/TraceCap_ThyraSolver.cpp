#include "solver/TraceCap_ThyraSolver.hpp"

#include <Teuchos_AbstractFactoryStd.hpp>
#include <Teuchos_ParameterListAcceptorDefaultBase.hpp>
#include <Thyra_LinearOpSourceBase.hpp>
#include <Thyra_LinearOpWithSolveBase.hpp>
#include <Thyra_MultiVectorStdOps.hpp>

#include "core/TraceCap_Collective.hpp"
#include "core/TraceCap_Parameters.hpp"
#include "solver/TraceCap_SolverCore.hpp"

namespace TraceCap::detail {
namespace {

using Source = RCP<const Thyra::LinearOpSourceBase<double>>;
using AnySolver = Thyra::LinearOpWithSolveBase<double>;
using AnyPreconditioner = RCP<const Thyra::PreconditionerBase<double>>;

using Criteria = Thyra::SolveCriteria<double>;

/// The residual's norm, alone or over that of the right-hand side or of the first residual.
bool isSupported(const Thyra::SolveMeasureType& measure) {
  return measure.useDefault() || (measure.numerator == Thyra::SOLVE_MEASURE_NORM_RESIDUAL &&
                                  measure.denominator != Thyra::SOLVE_MEASURE_NORM_RESIDUAL &&
                                  measure.denominator != Thyra::SOLVE_MEASURE_NORM_SOLUTION);
}

bool isSupported(const Teuchos::Ptr<const Criteria>& criteria) {
  return criteria.is_null() ||
         (isSupported(criteria->solveMeasureType) && criteria->numeratorReductionFunc.is_null() &&
          criteria->denominatorReductionFunc.is_null());
}

std::vector<double> normsOf(const ThyraVectors& x) {
  std::vector<double> norms(x.domain()->dim());
  Thyra::norms_2(x, Teuchos::ArrayView<double>(norms));
  return norms;
}

class ThyraSolver final : public AnySolver {
 public:
  explicit ThyraSolver(const Krylov& krylov) : core(krylov, Teuchos::null) {}

  ThyraSpace range() const override { return source.is_null() ? ThyraSpace() : op()->range(); }
  ThyraSpace domain() const override { return source.is_null() ? ThyraSpace() : op()->domain(); }

  /// A solve leaves its probe and its recycled vectors for the next.
  mutable SolverCore core;
  /// What the factory was given, which it must be able to hand back.
  Source source;
  Source approximation;
  AnyPreconditioner external;

 private:
  LinearOp op() const { return source->getOp(); }

  bool opSupportedImpl(Thyra::EOpTransp mode) const override { return op()->opSupported(mode); }

  void applyImpl(Thyra::EOpTransp mode, const ThyraVectors& x, const Teuchos::Ptr<ThyraVectors>& y,
                 double alpha, double beta) const override {
    op()->apply(mode, x, y, alpha, beta);
  }

  bool solveSupportsSolveMeasureTypeImpl(Thyra::EOpTransp mode,
                                         const Thyra::SolveMeasureType& measure) const override {
    return solveSupports(mode) && isSupported(measure);
  }

  bool solveSupportsNewImpl(Thyra::EOpTransp mode,
                            const Teuchos::Ptr<const Criteria> criteria) const override {
    return solveSupports(mode) && isSupported(criteria);
  }

  std::vector<double> residualNorms(const ThyraVectors& b, const ThyraVectors& x) const {
    const auto r = b.clone_mv();
    op()->apply(Thyra::NOTRANS, x, r.ptr(), -1, 1);
    return normsOf(*r);
  }

  std::vector<double> denominatorsOf(const Thyra::SolveMeasureType& measure, const ThyraVectors& b,
                                     const ThyraVectors& x) const {
    if (measure.denominator == Thyra::SOLVE_MEASURE_NORM_RHS) return normsOf(b);
    if (measure.denominator == Thyra::SOLVE_MEASURE_NORM_INIT_RESIDUAL) return residualNorms(b, x);
    return std::vector<double>(b.domain()->dim(), 1);
  }

  Thyra::SolveStatus<double> solveImpl(Thyra::EOpTransp mode, const ThyraVectors& b,
                                       const Teuchos::Ptr<ThyraVectors>& x,
                                       const Teuchos::Ptr<const Criteria> criteria) const override {
    require(Thyra::real_trans(mode) == Thyra::NOTRANS, "TraceCap: a transposed solve is not ",
            "supported.\nInitialize another solver with Thyra::adjoint of the operator.");
    require(isSupported(criteria),
            "TraceCap: these solve criteria are not supported.\nMeasure the ",
            "residual's 2-norm, alone or over that of the right-hand side or the first residual.");
    SolverCore::Overrides overrides;
    std::vector<double> denominators;
    // As with Belos, the list's tolerance holds unless the caller says what it measures.
    if (!criteria.is_null() && !criteria->solveMeasureType.useDefault()) {
      const double tolerance =
          criteria->requestedTol >= 0 ? criteria->requestedTol : core.krylov.tolerance();
      denominators = denominatorsOf(criteria->solveMeasureType, b, *x);
      for (const double size : denominators) overrides.plainResiduals.push_back(tolerance * size);
      const bool isRelative = criteria->solveMeasureType.denominator != Thyra::SOLVE_MEASURE_ONE;
      if (isRelative && tolerance > 0) overrides.tolerance = std::min(tolerance, 0.9);
    }
    if (!criteria.is_null() && !criteria->extraParameters.is_null()) {
      overrides.iterationLimit = Teuchos::ParameterList(*criteria->extraParameters)
                                     .get("Maximum Iterations", core.krylov.iterationLimit());
    }
    const SolveResult result = core.solve(b, *x, overrides);

    Thyra::SolveStatus<double> status;
    status.solveStatus =
        result.converged ? Thyra::SOLVE_STATUS_CONVERGED : Thyra::SOLVE_STATUS_UNCONVERGED;
    status.achievedTol = denominators.empty() ? result.relativeResidual : 0;
    const std::vector<double> norms = denominators.empty() ? denominators : residualNorms(b, *x);
    for (size_t k = 0; k < norms.size(); ++k) {
      if (norms[k] != 0) {
        status.achievedTol = std::max(status.achievedTol, norms[k] / denominators[k]);
      }
    }
    status.message = result.converged ? result.note : result.advice;
    status.extraParameters = Teuchos::parameterList();
    status.extraParameters->set("Iteration Count", result.iterations);
    Teuchos::Array<double> estimates;
    for (const auto& field : result.fields) estimates.push_back(field.errorEstimate);
    status.extraParameters->set("Error Estimates", estimates);
    status.extraParameters->set("Notes", Teuchos::Array<std::string>(result.notes));
    return status;
  }
};

class ThyraSolverFactory final : public Thyra::LinearOpWithSolveFactoryBase<double>,
                                 public Teuchos::ParameterListAcceptorDefaultBase {
 public:
  using Factory = RCP<SolverCore::Factory>;

  void setParameterList(const RCP<Teuchos::ParameterList>& list) override {
    setMyParamList(list);
    const auto whole = parentOf(parentOf(list));
    krylov_.emplace(whole.is_null() ? Teuchos::ParameterList() : *whole);
  }
  RCP<const Teuchos::ParameterList> getValidParameters() const override {
    return Teuchos::parameterList();
  }
  std::string description() const override { return "TraceCap::Solver"; }

  bool acceptsPreconditionerFactory() const override { return true; }
  void setPreconditionerFactory(const Factory& factory, const std::string& name) override {
    factory_ = factory;
    factoryName_ = name;
  }
  Factory getPreconditionerFactory() const override { return factory_; }
  void unsetPreconditionerFactory(Factory* factory, std::string* name) override {
    handBack(factory_, factory);
    handBack(factoryName_, name);
  }
  bool supportsPreconditionerInputType(Thyra::EPreconditionerInputType type) const override {
    return type == Thyra::PRECONDITIONER_INPUT_TYPE_AS_OPERATOR || !factory_.is_null();
  }
  bool isCompatible(const Thyra::LinearOpSourceBase<double>& source) const override {
    return factory_.is_null() || factory_->isCompatible(source);
  }

  RCP<AnySolver> createOp() const override {
    return Teuchos::rcp(new ThyraSolver(krylov_ ? *krylov_ : Krylov({})));
  }

  void initializeOp(const Source& source, AnySolver* solver,
                    Thyra::ESupportSolveUse /*use*/) const override {
    emptied(solver, source).core.setOperator(source->getOp(), factory_.getConst());
  }

  /// Keeps the preconditioner as it is, if there is one and the operator has its spaces.
  void initializeAndReuseOp(const Source& source, AnySolver* solver) const override {
    auto& ours = dynamic_cast<ThyraSolver&>(*solver);
    const LinearOp P = ours.core.thyraPreconditioner();
    if (P.is_null() || !P->domain()->isCompatible(*source->getOp()->range())) {
      return initializeOp(source, solver, Thyra::SUPPORT_SOLVE_UNSPECIFIED);
    }
    ours.source = source;
    ours.core.setOperator(source->getOp(), P);
  }

  void initializePreconditionedOp(const Source& source, const AnyPreconditioner& preconditioner,
                                  AnySolver* solver,
                                  Thyra::ESupportSolveUse /*use*/) const override {
    ThyraSolver& ours = emptied(solver, source);
    ours.external = preconditioner;
    ours.core.setOperator(source->getOp(), operatorOf(*preconditioner));
  }

  void initializeApproxPreconditionedOp(const Source& source, const Source& approximation,
                                        AnySolver* solver,
                                        Thyra::ESupportSolveUse use) const override {
    require(!factory_.is_null(), "TraceCap: the parameter list names no \"Preconditioner Type\".");
    const auto preconditioner = factory_->createPrec();
    factory_->initializePrec(approximation, preconditioner.get(), use);
    ThyraSolver& ours = emptied(solver, source);
    ours.approximation = approximation;
    ours.core.setOperator(source->getOp(), operatorOf(*preconditioner));
  }

  void uninitializeOp(AnySolver* solver, Source* source, AnyPreconditioner* preconditioner,
                      Source* approximation, Thyra::ESupportSolveUse* use) const override {
    auto& ours = dynamic_cast<ThyraSolver&>(*solver);
    handBack(ours.source, source);
    handBack(ours.external, preconditioner);
    handBack(ours.approximation, approximation);
    if (use != nullptr) *use = Thyra::SUPPORT_SOLVE_FORWARD_ONLY;
  }

 private:
  template <class T>
  static void handBack(T& held, T* to) {
    T value = std::exchange(held, T());
    if (to != nullptr) *to = std::move(value);
  }

  ThyraSolver& emptied(AnySolver* solver, const Source& source) const {
    uninitializeOp(solver, nullptr, nullptr, nullptr, nullptr);
    auto& ours = dynamic_cast<ThyraSolver&>(*solver);
    ours.source = source;
    return ours;
  }

  std::optional<Krylov> krylov_;
  Factory factory_;
  std::string factoryName_;
};

}  // namespace

void addThyraSolver(Stratimikos::DefaultLinearSolverBuilder& builder) {
  builder.setLinearSolveStrategyFactory(
      Teuchos::abstractFactoryStd<Thyra::LinearOpWithSolveFactoryBase<double>,
                                  ThyraSolverFactory>(),
      "TraceCap");
}

}  // namespace TraceCap::detail
