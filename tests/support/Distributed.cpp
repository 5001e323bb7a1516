#include "Distributed.hpp"

#include <Teuchos_XMLParameterListCoreHelpers.hpp>
#include <Thyra_DefaultProductMultiVector.hpp>
#include <Thyra_DefaultProductVectorSpace.hpp>
#include <Thyra_PreconditionerFactoryHelpers.hpp>

namespace TraceCap::test {
namespace {

using Extraction = Thyra::TpetraOperatorVectorExtraction<double, LO, GO, Node>;

}  // namespace

LinearOp blocked(int count, const std::map<std::pair<int, int>, LinearOp>& blocks) {
  const auto op = Thyra::defaultBlockedLinearOp<double>();
  op->beginBlockFill(count, count);
  for (const auto& [at, block] : blocks) op->setBlock(at.first, at.second, block);
  op->endBlockFill();
  return op;
}

System::System(PlainSystem whole, std::vector<Layout> fieldLayouts)
    : plain(std::move(whole)), layouts(std::move(fieldLayouts)) {
  for (auto k = static_cast<int>(layouts.size()); k < plain.fieldCount(); ++k) {
    layouts.push_back(Layout::even(plain.size(k)));
  }
  for (const auto& [at, block] : plain.blocks) {
    blocks[at] = asThyra(block, layouts[at.first], layouts[at.second]);
  }
}

System System::scrambled(const PlainSystem& whole, unsigned seed) {
  std::vector<Layout> layouts;
  layouts.reserve(whole.fieldCount());
  for (int k = 0; k < whole.fieldCount(); ++k) {
    layouts.push_back(Layout::scrambled(whole.size(k), 10 * seed + k));
  }
  return System(whole, layouts);
}

Thyras System::vector(const std::vector<Values>& fields) const {
  Teuchos::Array<Thyras> parts;
  Teuchos::Array<RCP<const Thyra::VectorSpaceBase<double>>> spaces;
  for (size_t k = 0; k < fields.size(); ++k) {
    parts.push_back(Thyra::createMultiVector(layouts[k].distribute({fields[k]})));
    spaces.push_back(parts.back()->range());
  }
  return Thyra::defaultProductMultiVector<double>(Thyra::productVectorSpace<double>(spaces()),
                                                  parts());
}

std::vector<Values> System::gather(const Thyra::MultiVectorBase<double>& x, size_t column) const {
  const auto& product = dynamic_cast<const Thyra::ProductMultiVectorBase<double>&>(x);
  std::vector<Values> fields;
  fields.reserve(layouts.size());
  for (int k = 0; k < plain.fieldCount(); ++k) {
    fields.push_back(layouts[k].gather(
        *Extraction::getConstTpetraMultiVector(product.getMultiVectorBlock(k)), column));
  }
  return fields;
}

Solution System::solve(Solver& solver) const {
  const Thyras x = vector(plain.b);
  Thyra::assign(x.ptr(), 0.0);
  const SolveResult result = solver.solve(*vector(plain.b), *x);
  return {result, gather(*x)};
}

Solution System::solve(const ParameterList& list, const SuppliedData& supplied) const {
  Solver solver(list, requestHandler(supplied));
  solver.setTolerance(1e-10);
  solver.setOperator(op());
  return solve(solver);
}

LinearOp System::preconditioner(const ParameterList& list, const SuppliedData& supplied) const {
  Stratimikos::DefaultLinearSolverBuilder builder;
  enable(builder, requestHandler(supplied));
  builder.setParameterList(Teuchos::rcp(new ParameterList(list)));
  return Thyra::prec(*builder.createPreconditioningStrategy(""), op())->getUnspecifiedPrecOp();
}

ParameterList& library(ParameterList& list) {
  return list.sublist("Preconditioner Types").sublist("Teko").sublist("Inverse Factory Library");
}

ParameterList& belosSettings(ParameterList& list) {
  ParameterList& belos = list.sublist("Linear Solver Types").sublist("Belos");
  return belos.sublist("Solver Types").sublist(belos.get<std::string>("Solver Type"));
}

ParameterList& entry(ParameterList& list) { return library(list).sublist("Coupled"); }

ParameterList shipped(const std::string& name) {
  ParameterList list = *Teuchos::getParametersFromXmlFile(TRACECAP_XML_DIR "/" + name + ".xml");
  library(list).sublist("Multigrid").set("Type", "TraceCap Multigrid").set("coarse: max size", 40);
  return list;
}

testing::AssertionResult solves(const PlainSystem& system, const Solution& solution,
                                int mostIterations) {
  if (!solution.result.converged || solution.result.iterations > mostIterations) {
    return testing::AssertionFailure()
           << solution.result.iterations << " iterations, residual "
           << solution.result.relativeResidual << ". " << solution.result.advice;
  }
  const std::vector<Values> exact = system.directSolution();
  for (size_t k = 0; k < exact.size(); ++k) {
    const double error = distance(solution.x[k], exact[k]);
    if (!(error < 1e-6)) {
      return testing::AssertionFailure() << "field " << k << " is off by " << error;
    }
  }
  return testing::AssertionSuccess();
}

std::string errorOf(const std::function<void()>& work) {
  try {
    work();
  } catch (const Error& error) {
    return error.what();
  }
  return "no error";
}

}  // namespace TraceCap::test
