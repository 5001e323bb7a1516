// The Trilinos types in TraceCap's interface, declared without their heavy definitions.
#pragma once

#include <Teuchos_RCP.hpp>
#include <Tpetra_CrsMatrix_fwd.hpp>
#include <Tpetra_Map_fwd.hpp>
#include <Tpetra_MultiVector_fwd.hpp>
#include <Tpetra_Operator_fwd.hpp>
#include <Tpetra_Vector_fwd.hpp>

namespace Teuchos {
template <class Ordinal>
class Comm;
class ParameterList;
}  // namespace Teuchos

namespace Thyra {
template <class Scalar>
class LinearOpBase;
template <class Scalar>
class MultiVectorBase;
}  // namespace Thyra

namespace TraceCap {

using Teuchos::RCP;

// Tpetra's default ordinals and node, which are Teko's too.
using LO = Tpetra::Details::DefaultTypes::local_ordinal_type;
using GO = Tpetra::Details::DefaultTypes::global_ordinal_type;
using Node = Tpetra::Details::DefaultTypes::node_type;

using Comm = Teuchos::Comm<int>;
using Map = Tpetra::Map<LO, GO, Node>;
using Matrix = Tpetra::CrsMatrix<double, LO, GO, Node>;
using MultiVector = Tpetra::MultiVector<double, LO, GO, Node>;
using Vector = Tpetra::Vector<double, LO, GO, Node>;
using Operator = Tpetra::Operator<double, LO, GO, Node>;

/// The same type as Teko::LinearOp.
using LinearOp = RCP<const Thyra::LinearOpBase<double>>;

}  // namespace TraceCap
