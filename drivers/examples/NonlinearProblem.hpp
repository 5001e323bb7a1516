// The model problem with a cubic reaction in the bulk, as NOX and Tempus take it:
//
//   f(x) = A x + c u^3 - b.
#pragma once

#include <NOX.H>
#include <NOX_Thyra.H>

#include <Thyra_DefaultAddedLinearOp.hpp>
#include <Thyra_DefaultDiagonalLinearOp.hpp>
#include <Thyra_ProductVectorBase.hpp>
#include <Thyra_StateFuncModelEvaluatorBase.hpp>

#include "ModelProblem.hpp"

namespace example {

class NonlinearProblem : public Thyra::StateFuncModelEvaluatorBase<double> {
 public:
  using Vector = Thyra::VectorBase<double>;
  using Solvers = RCP<const Thyra::LinearOpWithSolveFactoryBase<double>>;

  /// b is made for the given solution.
  NonlinearProblem(const LinearOp& A, const Vector& solution, Solvers solvers)
      : A_(Teuchos::rcp_dynamic_cast<const Blocked>(A, true)),
        b_(filled(A, 0)),
        solvers_(std::move(solvers)) {
    addOperator(solution, *b_);
  }

  RCP<const Thyra::VectorSpaceBase<double>> get_x_space() const override { return A_->domain(); }
  RCP<const Thyra::VectorSpaceBase<double>> get_f_space() const override { return A_->range(); }
  Solvers get_W_factory() const override { return solvers_; }

  RCP<Thyra::LinearOpBase<double>> create_W_op() const override {
    const auto W = Thyra::defaultBlockedLinearOp<double>();
    setJacobian(*filled(A_, 0), *W);
    return W;
  }

  InArgs<double> createInArgs() const override {
    InArgsSetup<double> in;
    in.setModelEvalDescription(description());
    in.setSupports(IN_ARG_x);
    return in;
  }

  /// Newton's method from x. Returns its steps, or -1 if it fails.
  static int solve(const RCP<NonlinearProblem>& problem, Vector& x) {
    const auto settings = Teuchos::parameterList();
    settings->sublist("Printing").set("Output Information", 0);
    const auto stop = Teuchos::rcp(new NOX::StatusTest::Combo(
        NOX::StatusTest::Combo::OR, Teuchos::rcp(new NOX::StatusTest::NormF(1e-12)),
        Teuchos::rcp(new NOX::StatusTest::MaxIters(20))));
    const auto newton = NOX::Solver::buildSolver(
        Teuchos::rcp(new NOX::Thyra::Group(NOX::Thyra::Vector(x), problem)), stop, settings);
    if (newton->solve() != NOX::StatusTest::Converged) return -1;
    Thyra::copy(
        dynamic_cast<const NOX::Thyra::Vector&>(newton->getSolutionGroup().getX()).getThyraVector(),
        Teuchos::ptrFromRef(x));
    return newton->getNumIterations();
  }

 private:
  using Blocked = Thyra::DefaultBlockedLinearOp<double>;
  static constexpr double c = 0.01;

  /// factor u^2
  static RCP<Vector> bulkSquared(double factor, const Vector& x) {
    const auto u = dynamic_cast<const Thyra::ProductVectorBase<double>&>(x).getVectorBlock(0);
    auto square = u->clone_v();
    Thyra::ele_wise_prod_update(factor, *u, square.ptr());
    return square;
  }

  /// f += A x + c u^3
  void addOperator(const Vector& x, Vector& f) const {
    Thyra::apply(*A_, Thyra::NOTRANS, x, Teuchos::ptrFromRef(f), 1.0, 1.0);
    Thyra::ele_wise_prod(
        1.0, *bulkSquared(c, x),
        *dynamic_cast<const Thyra::ProductVectorBase<double>&>(x).getVectorBlock(0),
        dynamic_cast<Thyra::ProductVectorBase<double>&>(f).getNonconstVectorBlock(0).ptr());
  }

  void setJacobian(const Vector& x, Blocked& W) const {
    const LinearOp slope = Thyra::diagonal(bulkSquared(3 * c, x));
    W.beginBlockFill(A_->productRange(), A_->productDomain());
    for (int k = 0; k < 9; ++k) {
      const LinearOp block = A_->getBlock(k / 3, k % 3);
      if (!block.is_null()) W.setBlock(k / 3, k % 3, k == 0 ? Thyra::add(block, slope) : block);
    }
    W.endBlockFill();
  }

  OutArgs<double> createOutArgsImpl() const override {
    OutArgsSetup<double> out;
    out.setModelEvalDescription(description());
    out.setSupports(OUT_ARG_f);
    out.setSupports(OUT_ARG_W_op);
    return out;
  }

  void evalModelImpl(const InArgs<double>& in, const OutArgs<double>& out) const override {
    if (const RCP<Vector> f = out.get_f(); !f.is_null()) {
      Thyra::V_StV(f.ptr(), -1.0, *b_);
      addOperator(*in.get_x(), *f);
    }
    if (const auto W = out.get_W_op(); !W.is_null()) {
      setJacobian(*in.get_x(), dynamic_cast<Blocked&>(*W));
    }
  }

  RCP<const Blocked> A_;
  RCP<Vector> b_;
  Solvers solvers_;
};

}  // namespace example
