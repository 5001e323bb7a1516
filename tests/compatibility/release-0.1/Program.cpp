// Uses every public header of release 0.1. It must compile and pass unchanged in every later one.
// Usage: XML_DIR
#include <Teuchos_XMLParameterListCoreHelpers.hpp>
#include <Thyra_LinearOpWithSolveFactoryHelpers.hpp>
#include <Thyra_TpetraThyraWrappers.hpp>
#include <Thyra_VectorStdOps.hpp>
#include <Tpetra_Core.hpp>
#include <Tpetra_CrsMatrix.hpp>
#include <TraceCap.hpp>
#include <TraceCap_Diagnosis.hpp>
#include <TraceCap_Error.hpp>
#include <TraceCap_FieldSplit.hpp>
#include <TraceCap_Pencil.hpp>
#include <TraceCap_Requests.hpp>
#include <TraceCap_Solver.hpp>
#include <TraceCap_Spectrum.hpp>
#include <TraceCap_Types.hpp>
#include <iostream>

namespace {

using namespace TraceCap;

constexpr GO n = 15;
constexpr double h = 1.0 / (n + 1);
int failures = 0;

void expect(bool holds, const std::string& what) {
  if (!holds) std::cerr << "Broken: " << what << '\n';
  failures += holds ? 0 : 1;
}

template <class Value>
RCP<const Matrix> matrixOf(GO size, Value value) {
  const auto map = Teuchos::rcp(new Map(size, 0, Tpetra::getDefaultComm()));
  const auto A = Teuchos::rcp(new Matrix(map, 8));
  for (GO i = map->getMinGlobalIndex(); i <= map->getMaxGlobalIndex(); ++i) {
    for (GO j = 0; j < size; ++j) {
      if (const double a = value(i, j); a != 0) A->insertGlobalValues(i, 1, &a, &j);
    }
  }
  A->fillComplete();
  return A;
}

double stiffness(GO i, GO j) { return i == j ? 2 / h : std::abs(i - j) == 1 ? -1 / h : 0; }
double mass(GO i, GO j) { return i == j ? 4 * h / 6 : std::abs(i - j) == 1 ? h / 6 : 0; }

/// The square's five-point Laplacian, a curve across its middle, and a multiplier.
double coupled(GO row, GO column) {
  const GO i = std::max(row, column);
  const GO j = std::min(row, column);
  const GO v = n * n;
  const GO p = v + n;
  if (i < v) return i == j ? 4 : i - j == n || (i - j == 1 && i % n > 0) ? -1 : 0;
  if (i < p) return j >= v ? stiffness(i - v, j - v) : 0;
  if (j < v) return j / n == n / 2 ? mass(i - p, j % n) : 0;
  return j < p ? -mass(i - p, j - v) : 0;
}

void usePencil() {
  const Pencil pencil(matrixOf(n, stiffness), matrixOf(n, mass),
                      FractionalOptions{FractionalMethod::Eigenpairs, 0.1, 100});
  const double c = std::cos(M_PI * h);
  expect(std::abs(pencil.eigenvalues().front() - 6 * (1 - c) / (2 + c) / h / h) < 1e-9, "Pencil");
  const auto x = Thyra::createMember(pencil.norm(0.5)->range());
  const auto y = x->clone_v();
  const SpectralFunction f = inverseOfPowers({Power{1, 0.5}});
  for (const LinearOp& inverse : {pencil.inverseNorm({{1, 0.5}}), pencil.function(f)}) {
    Thyra::put_scalar(1.0, x.ptr());
    Thyra::apply(*pencil.norm(0.5), Thyra::NOTRANS, *x, y.ptr());
    Thyra::apply(*inverse, Thyra::NOTRANS, *y, x.ptr());
    expect(std::abs(Thyra::sum(*x) - n) < 1e-9, "Pencil::inverseNorm");
  }
}

void useSolvers(const std::string& folder) {
  const RCP<const Matrix> matrix = matrixOf(n * n + 2 * n, coupled);
  const LinearOp A = Thyra::createConstLinearOp<double, LO, GO, Node>(matrix);
  SuppliedData data;
  data.fields =
      Teuchos::rcp(new FieldSplit(FieldSplit::fromSizes(matrix->getRowMap(), {n * n, n, n})));
  expect(requestData(requestHandler(data)).fields->fieldCount() == 3, "requestData");

  const Diagnosis diagnosis = diagnose(data.fields->blocked(*matrix));
  expect(diagnosis.problem.empty() && diagnosis.isSymmetric && !diagnosis.bulkFloats &&
             diagnosis.fields.at(1).size == n && diagnosis.interface->sharesSpace &&
             diagnosis.recommendedXml == "wcap-fast.xml",
         "diagnose");

  const auto x = Thyra::createMember(A->range());
  const auto b = x->clone_v();
  Thyra::put_scalar(1.0, x.ptr());
  Thyra::apply(*A, Thyra::NOTRANS, *x, b.ptr());
  const auto isOne = [&] { return Thyra::max(*x) < 1.001 && Thyra::min(*x) > 0.999; };
  for (const std::string name : {"wcap-fast", "qcap-fast", "qcap", "wcap-exact", "schur-exact"}) {
    const auto list = Teuchos::getParametersFromXmlFile(folder + "/" + name + ".xml");
    Solver solver(*list, requestHandler(data));
    int reports = 0;
    solver.setMonitor([&](int, double) { ++reports; });
    solver.setTolerance(1e-10);
    solver.setOperator(A);
    Thyra::put_scalar(0.0, x.ptr());
    const SolveResult result = solver.solve(*b, *x);
    expect(result.converged && result.iterations > 0 && result.relativeResidual <= 1e-10 &&
               !result.isAtRoundingLevel && result.advice.empty() && reports > 1 && isOne(),
           "Solver with " + name);
    if (name == "schur-exact") {
      const FlatView view = solver.symmetricView();
      const SpectralBounds all =
          boundsOf(allEigenvalues(*view.system, *view.preconditioner, *view.weights));
      const SpectralBounds ends =
          extremeEigenvalues(view.system, view.preconditioner, *view.weights, Wanted::Ends, 1e-6);
      expect(
          std::abs(all.conditionNumber() - 2.618) < 1e-3 && std::abs(ends.maxAbs() - 1.618) < 1e-3,
          "the spectrum");
    }

    Stratimikos::DefaultLinearSolverBuilder builder;
    enable(builder, requestHandler(data));
    builder.setParameterList(list);
    Thyra::put_scalar(0.0, x.ptr());
    Thyra::solve<double>(*Thyra::linearOpWithSolve(*builder.createLinearSolveStrategy(""), A),
                         Thyra::NOTRANS, *b, x.ptr());
    expect(isOne(), "Stratimikos with " + name);
  }
}

void useBulkList(const std::string& folder) {
  const LinearOp A = Thyra::createConstLinearOp<double, LO, GO, Node>(matrixOf(n, stiffness));
  const auto b = Thyra::createMember(A->range());
  const auto x = b->clone_v();
  Thyra::put_scalar(h, b.ptr());
  Thyra::put_scalar(0.0, x.ptr());
  Solver solver(*Teuchos::getParametersFromXmlFile(folder + "/bulk-only.xml"));
  solver.setOperator(A);
  expect(solver.solve(*b, *x).converged && std::abs(Thyra::max(*x) - 0.125) < 1e-8, "bulk-only");
}

}  // namespace

int main(int argc, char** argv) {
  const Tpetra::ScopeGuard trilinos(&argc, &argv);
  registerStrategies();
  for (const char* type : {"Q-cap", "W-cap", "Fractional", "Exact Schur"}) {
    for (const char* key :
         {"Bulk Inverse Type", "Interface Inverse Type", "Structure", "Fractional Method",
          "Weights", "Epsilon", "Rational Tolerance", "Gather Limit", "Mass Inverse Type",
          "Mass Tolerance", "Band Layers", "Field Order", "Field Sizes", "Reuse"}) {
      expect(validParameters(type)->isParameter(key), key);
    }
  }
  try {
    validParameters("X-cap");
    expect(false, "Error");
  } catch (const Error&) {
  }
  usePencil();
  useSolvers(argv[1]);
  useBulkList(argv[1]);
  return failures;
}
