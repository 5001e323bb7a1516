// Between Thyra, which applications and Teko speak, and Tpetra, in which we compute.
#pragma once

#include <Thyra_LinearOpBase.hpp>
#include <Thyra_MultiVectorBase.hpp>

#include "sparse/TraceCap_Operators.hpp"

namespace TraceCap::detail {

using ThyraVectors = Thyra::MultiVectorBase<double>;
using ThyraSpace = RCP<const Thyra::VectorSpaceBase<double>>;

/// One Tpetra multivector per field.
using Fields = std::vector<MultiVector>;

/// The blocks of a product multivector, or a plain one as a single field. They are views.
Fields fieldsOf(const ThyraVectors& x);

/// Views of one column.
Fields columnOf(const Fields& x, size_t column);

/// Undoes fieldsOf for a vector of `space`.
RCP<ThyraVectors> thyraView(const ThyraSpace& space, const Fields& fields);

/// The maps of a space's fields, in the order of fieldsOf.
std::vector<MapPtr> mapsOf(const ThyraSpace& space);

enum class Symmetry { Symmetric, General };

/// Overwrites y with F x, for one column.
using FieldAction = std::function<void(const Fields& x, Fields& y)>;

/// A Thyra operator that applies an action to each column, which is also its transpose.
class FieldOperator : public Thyra::LinearOpBase<double> {
 public:
  FieldOperator(ThyraSpace range, ThyraSpace domain, FieldAction action)
      : range_(std::move(range)), domain_(std::move(domain)), action_(std::move(action)) {}

  ThyraSpace range() const override { return range_; }
  ThyraSpace domain() const override { return domain_; }

 protected:
  bool opSupportedImpl(Thyra::EOpTransp /*mode*/) const override { return true; }
  void applyImpl(Thyra::EOpTransp mode, const ThyraVectors& x, const Teuchos::Ptr<ThyraVectors>& y,
                 double alpha, double beta) const override;

 private:
  ThyraSpace range_;
  ThyraSpace domain_;
  FieldAction action_;
};

/// On one field, whose map need only have the operator's local sizes.
FieldAction actionOf(const Op& op);

/// A symmetric operator, seen through any map with its local sizes.
LinearOp thyraOperator(const MapPtr& map, const Op& op);

LinearOp thyraMatrix(const MatrixPtr& matrix);

/// A blocked operator with one map per field, where null is zero. A single block stays a matrix.
LinearOp thyraBlocks(const std::vector<std::vector<MatrixPtr>>& blocks,
                     const std::vector<MapPtr>& maps);

/// Has the spaces of a blocked operator, but holds the blocks as one matrix, in their Stacking.
class StackedBlocks final : public FieldOperator {
 public:
  StackedBlocks(const MatrixPtr& all, const std::vector<MapPtr>& maps);

  MatrixPtr matrix;

 private:
  bool opSupportedImpl(Thyra::EOpTransp mode) const override { return mode == Thyra::NOTRANS; }
};

/// A square Thyra operator on Tpetra vectors.
Op tpetraOperator(const MapPtr& map, const LinearOp& op);

/// The entries behind a Tpetra matrix, a diagonal or an identity, however scaled, transposed or
/// summed; null for no operator or a zero one. `name` is for the error about anything else.
MatrixPtr matrixOf(const LinearOp& op, const std::string& name);

}  // namespace TraceCap::detail
