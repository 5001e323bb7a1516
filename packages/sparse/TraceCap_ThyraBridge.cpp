#include "sparse/TraceCap_ThyraBridge.hpp"

#include <Thyra_AddedLinearOpBase.hpp>
#include <Thyra_BlockedLinearOpBase.hpp>
#include <Thyra_DefaultBlockedLinearOp.hpp>
#include <Thyra_DefaultProductMultiVector.hpp>
#include <Thyra_DefaultProductVectorSpace.hpp>
#include <Thyra_DefaultZeroLinearOp.hpp>
#include <Thyra_DiagonalLinearOpBase.hpp>
#include <Thyra_IdentityLinearOpBase.hpp>
#include <Thyra_MultiVectorStdOps.hpp>
#include <Thyra_ScaledAdjointLinearOpBase.hpp>
#include <Thyra_TpetraThyraWrappers.hpp>
#include <Thyra_ZeroLinearOpBase.hpp>

#include "core/TraceCap_Require.hpp"
#include "sparse/TraceCap_Renumbering.hpp"

namespace TraceCap::detail {
namespace {

using Teuchos::rcp_dynamic_cast;
using TpetraSpace = Thyra::TpetraVectorSpace<double, LO, GO, Node>;

constexpr const char* needsTpetra =
    "the operator's vector spaces are not Tpetra's.\nWrap each block with Thyra::tpetraLinearOp, "
    "and give a zero block the spaces of its neighbours or leave it null.";

RCP<ThyraVectors> viewOfNext(const ThyraSpace& space, Fields::const_iterator& next) {
  if (const auto product = rcp_dynamic_cast<const Thyra::DefaultProductVectorSpace<double>>(space);
      !product.is_null()) {
    Teuchos::Array<RCP<ThyraVectors>> blocks;
    for (int k = 0; k < product->numBlocks(); ++k) {
      blocks.push_back(viewOfNext(product->getBlock(k), next));
    }
    return Thyra::defaultProductMultiVector<double>(product, blocks());
  }
  const auto view = Teuchos::rcp(new MultiVector(viewOn(mapsOf(space).front(), *next++)));
  return Thyra::createMultiVector<double, LO, GO, Node>(view, space);
}

MatrixPtr sumOfTerms(const Thyra::AddedLinearOpBase<double>& sum, const std::string& name) {
  std::vector<Entry> entries;
  MatrixPtr last;
  for (int k = 0; k < sum.numOps(); ++k) {
    const MatrixPtr term = matrixOf(sum.getOp(k), name);
    if (term.is_null()) continue;
    last = last.is_null() ? term : onMaps(term, last->getRangeMap(), last->getDomainMap());
    const std::vector<Entry> more = entriesOf(*last);
    entries.insert(entries.end(), more.begin(), more.end());
  }
  if (last.is_null()) return last;
  return assemble(last->getRangeMap(), last->getDomainMap(), std::move(entries));
}

}  // namespace

void FieldOperator::applyImpl(Thyra::EOpTransp mode, const ThyraVectors& x,
                              const Teuchos::Ptr<ThyraVectors>& y, double alpha,
                              double beta) const {
  require(opSupportedImpl(mode), "TraceCap: this operator is not symmetric, and its transpose is ",
          "not supported.\nBuild another from the transposed system.");
  const Fields inputs = fieldsOf(x);
  const Fields outputs = fieldsOf(*y);
  const bool overwrites = alpha == 1 && beta == 0 && &x != y.get();
  for (size_t column = 0; column < inputs.front().getNumVectors(); ++column) {
    Fields output = columnOf(outputs, column);
    Fields result;
    for (const MultiVector& field : output) {
      result.push_back(overwrites ? field : MultiVector(field.getMap(), 1));
    }
    action_(columnOf(inputs, column), result);
    for (size_t k = 0; k < output.size() && !overwrites; ++k) {
      output[k].update(alpha, result[k], beta);
    }
  }
}

Fields columnOf(const Fields& x, size_t column) {
  Fields views;
  for (const MultiVector& field : x) views.push_back(*field.getVector(column));
  return views;
}

Fields fieldsOf(const ThyraVectors& x) {
  if (const auto* product = dynamic_cast<const Thyra::ProductMultiVectorBase<double>*>(&x)) {
    Fields fields;
    for (int k = 0; k < product->productSpace()->numBlocks(); ++k) {
      const Fields inner = fieldsOf(*product->getMultiVectorBlock(k));
      fields.insert(fields.end(), inner.begin(), inner.end());
    }
    return fields;
  }
  using Extraction = Thyra::TpetraOperatorVectorExtraction<double, LO, GO, Node>;
  return {*Extraction::getConstTpetraMultiVector(Teuchos::rcpFromRef(x))};
}

RCP<ThyraVectors> thyraView(const ThyraSpace& space, const Fields& fields) {
  auto next = fields.begin();
  return viewOfNext(space, next);
}

std::vector<MapPtr> mapsOf(const ThyraSpace& space) {
  if (const auto product = rcp_dynamic_cast<const Thyra::ProductVectorSpaceBase<double>>(space);
      !product.is_null()) {
    std::vector<MapPtr> maps;
    for (int k = 0; k < product->numBlocks(); ++k) {
      const std::vector<MapPtr> inner = mapsOf(product->getBlock(k));
      maps.insert(maps.end(), inner.begin(), inner.end());
    }
    return maps;
  }
  const auto tpetra = rcp_dynamic_cast<const TpetraSpace>(space);
  require(!tpetra.is_null(), needsTpetra);
  return {tpetra->getTpetraMap()};
}

FieldAction actionOf(const Op& op) {
  return [op](const Fields& x, Fields& y) {
    MultiVector result = viewOn(op->getRangeMap(), y.front());
    op->apply(viewOn(op->getDomainMap(), x.front()), result);
  };
}

LinearOp thyraOperator(const MapPtr& map, const Op& op) {
  const ThyraSpace space = Thyra::createVectorSpace<double>(map);
  return Teuchos::rcp(new FieldOperator(space, space, actionOf(op)));
}

LinearOp thyraMatrix(const MatrixPtr& matrix) {
  return Thyra::createConstLinearOp<double, LO, GO, Node>(matrix);
}

namespace {

ThyraSpace productSpaceOf(const std::vector<MapPtr>& maps) {
  Teuchos::Array<ThyraSpace> spaces;
  for (const MapPtr& map : maps) spaces.push_back(Thyra::createVectorSpace<double>(map));
  return Thyra::productVectorSpace<double>(spaces());
}

FieldAction stackedProduct(const MatrixPtr& A) {
  return [A](const Fields& x, Fields& y) {
    Vector all(A->getDomainMap(), false);
    double* to = writable(all);
    for (const MultiVector& field : x) {
      to = std::copy_n(valuesIn(field), field.getLocalLength(), to);
    }
    const MultiVector image = product(A, all);
    const double* from = valuesIn(image);
    for (MultiVector& field : y) {
      std::copy_n(from, field.getLocalLength(), writable(field));
      from += field.getLocalLength();
    }
  };
}

}  // namespace

StackedBlocks::StackedBlocks(const MatrixPtr& all, const std::vector<MapPtr>& maps)
    : FieldOperator(productSpaceOf(maps), productSpaceOf(maps), stackedProduct(all)), matrix(all) {}

LinearOp thyraBlocks(const std::vector<std::vector<MatrixPtr>>& blocks,
                     const std::vector<MapPtr>& maps) {
  const auto n = static_cast<int>(maps.size());
  if (n == 1) return thyraMatrix(blocks[0][0]);
  const auto blocked = Thyra::defaultBlockedLinearOp<double>();
  blocked->beginBlockFill(n, n);
  for (int i = 0; i < n; ++i) {
    const auto space = Thyra::createVectorSpace<double>(maps[i]);
    for (int j = 0; j < n; ++j) {
      if (!blocks[i][j].is_null()) {
        blocked->setBlock(i, j, thyraMatrix(blocks[i][j]));
      } else if (i == j) {
        blocked->setBlock(i, i, Thyra::zero<double>(space, space));
      }
    }
  }
  blocked->endBlockFill();
  return blocked;
}

Op tpetraOperator(const MapPtr& map, const LinearOp& op) {
  return linearOperator(map, [op](const MultiVector& x, MultiVector& y) {
    y.putScalar(0);  // An iterative inverse would take y as its first guess.
    Thyra::apply(*op, Thyra::NOTRANS, *thyraView(op->domain(), {x}),
                 thyraView(op->range(), {y}).ptr());
  });
}

MatrixPtr matrixOf(const LinearOp& op, const std::string& name) {
  const Thyra::LinearOpBase<double>* raw = op.get();
  if (raw == nullptr || dynamic_cast<const Thyra::ZeroLinearOpBase<double>*>(raw) != nullptr) {
    return Teuchos::null;
  }
  if (const auto* wrapped = dynamic_cast<const Thyra::ScaledAdjointLinearOpBase<double>*>(raw)) {
    MatrixPtr matrix = matrixOf(wrapped->getOrigOp(), name);
    if (matrix.is_null()) return matrix;
    if (Thyra::real_trans(wrapped->overallTransp()) == Thyra::TRANS) matrix = transposed(*matrix);
    if (wrapped->overallScalar() != 1) matrix = scaled(matrix, wrapped->overallScalar());
    return matrix;
  }
  if (const auto* sum = dynamic_cast<const Thyra::AddedLinearOpBase<double>*>(raw)) {
    return sumOfTerms(*sum, name);
  }
  if (const auto* diagonal = dynamic_cast<const Thyra::DiagonalLinearOpBase<double>*>(raw)) {
    const MultiVector values = fieldsOf(*diagonal->getDiag()).front();
    return diagonalMatrix(values.getMap(), valuesOf(values));
  }
  if (dynamic_cast<const Thyra::IdentityLinearOpBase<double>*>(raw) != nullptr) {
    const MapPtr map = mapsOf(op->range()).front();
    return diagonalMatrix(map, std::vector<double>(localSize(*map), 1));
  }
  if (const auto* blocked = dynamic_cast<const Thyra::BlockedLinearOpBase<double>*>(raw);
      blocked != nullptr && blocked->productRange()->numBlocks() == 1 &&
      blocked->productDomain()->numBlocks() == 1) {
    return matrixOf(blocked->getBlock(0, 0), name);
  }
  const auto* tpetra = dynamic_cast<const Thyra::TpetraLinearOp<double, LO, GO, Node>*>(raw);
  MatrixPtr matrix = tpetra == nullptr
                         ? Teuchos::null
                         : rcp_dynamic_cast<const Matrix>(tpetra->getConstTpetraOperator());
  require(!matrix.is_null(), name, " is not a matrix whose entries can be read, but ",
          op->description(), ".\nAssemble it as a Tpetra::CrsMatrix.");
  require(matrix->isFillComplete(), name,
          " is still being filled.\nCall its fillComplete() first.");
  return matrix;
}

}  // namespace TraceCap::detail
