#include "sparse/TraceCap_Operators.hpp"

#include "core/TraceCap_Collective.hpp"

namespace TraceCap::detail {
namespace {

class FunctionOperator final : public Operator {
 public:
  FunctionOperator(MapPtr range, MapPtr domain, Action action)
      : range_(std::move(range)),
        domain_(std::move(domain)),
        action_(std::move(action)),
        result_(range_) {}

  MapPtr getRangeMap() const override { return range_; }
  MapPtr getDomainMap() const override { return domain_; }

  void apply(const MultiVector& x, MultiVector& y, Teuchos::ETransp mode, double alpha,
             double beta) const override {
    require(mode == Teuchos::NO_TRANS, "this TraceCap operator has no transpose.");
    if (alpha == 1 && beta == 0 && &x != &y) return action_(x, y);
    MultiVector& result = result_.like(x);
    action_(x, result);
    y.update(alpha, result, beta);
  }

 private:
  MapPtr range_;
  MapPtr domain_;
  Action action_;
  Workspace result_;
};

class TransposedMatrix final : public Operator {
 public:
  explicit TransposedMatrix(MatrixPtr matrix) : matrix_(std::move(matrix)) {}

  MapPtr getRangeMap() const override { return matrix_->getDomainMap(); }
  MapPtr getDomainMap() const override { return matrix_->getRangeMap(); }

  void apply(const MultiVector& x, MultiVector& y, Teuchos::ETransp mode, double alpha,
             double beta) const override {
    matrix_->apply(x, y, mode == Teuchos::NO_TRANS ? Teuchos::TRANS : Teuchos::NO_TRANS, alpha,
                   beta);
  }

 private:
  MatrixPtr matrix_;
};

MultiVector productAndSum(const Op& B, const MultiVector& x, double beta, const MultiVector& y) {
  MultiVector result(y, Teuchos::Copy);
  B->apply(x, result, Teuchos::NO_TRANS, 1, beta);
  return result;
}

}  // namespace

Op linearOperator(const MapPtr& range, const MapPtr& domain, Action action) {
  return Teuchos::rcp(new FunctionOperator(range, domain, std::move(action)));
}

Op columnByColumn(const Op& op) {
  return linearOperator(op->getRangeMap(), op->getDomainMap(),
                        [op](const MultiVector& x, MultiVector& y) {
                          for (size_t j = 0; j < x.getNumVectors(); ++j) {
                            op->apply(*x.getVector(j), *y.getVectorNonConst(j));
                          }
                        });
}

Op composed(const std::vector<Op>& factors) {
  std::vector<Workspace> results;
  results.reserve(factors.size());
  for (const Op& factor : factors) results.emplace_back(factor->getRangeMap());
  return linearOperator(factors.front()->getRangeMap(), factors.back()->getDomainMap(),
                        [factors, results](const MultiVector& x, MultiVector& y) {
                          const MultiVector* input = &x;
                          for (size_t k = factors.size(); k-- > 0;) {
                            MultiVector& output = k == 0 ? y : results[k].like(x);
                            factors[k]->apply(*input, output);
                            input = &output;
                          }
                        });
}

Op sumOf(const std::vector<Op>& terms) {
  return linearOperator(terms.front()->getRangeMap(), terms.front()->getDomainMap(),
                        [terms](const MultiVector& x, MultiVector& y) {
                          for (size_t k = 0; k < terms.size(); ++k) {
                            terms[k]->apply(x, y, Teuchos::NO_TRANS, 1, k == 0 ? 0 : 1);
                          }
                        });
}

Op transposeOf(const MatrixPtr& matrix) { return Teuchos::rcp(new TransposedMatrix(matrix)); }

Op diagonalOperator(const MapPtr& map, const std::vector<double>& diagonal) {
  return linearOperator(map, [d = vectorOf(map, diagonal)](const MultiVector& x, MultiVector& y) {
    y.elementWiseMultiply(1, d, x, 0);
  });
}

Op selection(const MapPtr& whole, const MapPtr& part, LO offset) {
  return linearOperator(part, whole, [=](const MultiVector& x, MultiVector& y) {
    y.assign(viewOn(part, x, offset));
  });
}

Op embedding(const MapPtr& part, const MapPtr& whole, LO offset) {
  return linearOperator(whole, part, [=](const MultiVector& x, MultiVector& y) {
    y.putScalar(0);
    viewOn(part, y, offset).assign(x);
  });
}

Op jacobiOf(const Matrix& A) {
  std::vector<double> inverse = diagonalOf(A);
  for (double& value : inverse) value = 1 / value;
  return diagonalOperator(A.getRowMap(), inverse);
}

MultiVector product(const Op& B, const MultiVector& x) {
  MultiVector result(B->getRangeMap(), x.getNumVectors());
  B->apply(x, result);
  return result;
}

MultiVector productPlus(const Op& B, const MultiVector& x, const MultiVector& y) {
  return productAndSum(B, x, 1, y);
}

MultiVector productMinus(const Op& B, const MultiVector& x, const MultiVector& y) {
  return productAndSum(B, x, -1, y);
}

double energy(const Op& B, const MultiVector& x) {
  return product(B, x).getVector(0)->dot(*x.getVector(0));
}

Op gatheredOperator(const MapPtr& map, std::function<void(double*)> transform) {
  const Tpetra::Import<LO, GO, Node> toRoot(map, gatheredMap(*map));
  return columnByColumn(linearOperator(
      map, [toRoot, transform = std::move(transform), whole = Vector(toRoot.getTargetMap())](
               const MultiVector& x, MultiVector& y) mutable {
        whole.doImport(x, toRoot, Tpetra::INSERT);
        if (whole.getLocalLength() > 0) transform(writable(whole));
        y.doExport(whole, toRoot, Tpetra::INSERT);
      }));
}

Dense denseOnRoot(const Operator& op) {
  const MapPtr map = op.getDomainMap();
  const Comm& comm = *map->getComm();
  const MapPtr positions = contiguousMap(localSize(*map), map->getComm());
  const int n = static_cast<int>(globalSize(*map));
  Dense dense(comm.getRank() == 0 ? n : 0, comm.getRank() == 0 ? n : 0);
  Vector unit(map);
  Vector image(map);
  for (int j = 0; j < n; ++j) {
    unit.putScalar(0);
    if (positions->isNodeGlobalElement(j)) unit.replaceLocalValue(positions->getLocalElement(j), 1);
    op.apply(unit, image);
    const std::vector<double> column = gatherToRoot(comm, valuesOf(image));
    if (comm.getRank() == 0) std::copy(column.begin(), column.end(), dense[j]);
  }
  return dense;
}

}  // namespace TraceCap::detail
