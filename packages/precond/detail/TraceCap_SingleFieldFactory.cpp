#include "detail/TraceCap_SingleFieldFactory.hpp"

#include <Teuchos_DefaultSerialComm.hpp>

#include "detail/TraceCap_BlockMatrix.hpp"
#include "detail/TraceCap_Collective.hpp"
#include "detail/TraceCap_Components.hpp"
#include "detail/TraceCap_ErrorTunnel.hpp"
#include "detail/TraceCap_Preconditioner.hpp"

namespace TraceCap::detail {
namespace {

/// Inside a block preconditioner the handler's answers may be meant for another block.
Hints hintsFor(const Map& map, const SuppliedData& supplied) {
  const GO rows = globalSize(map);
  Hints hints;
  if (!supplied.nullSpace.is_null()) {
    if (globalSize(*supplied.nullSpace->getMap()) != rows) return hints;
    hints.nullSpace = supplied.nullSpace;
  }
  if (!supplied.coordinates.is_null()) {
    const GO nodes = globalSize(*supplied.coordinates->getMap());
    if (nodes > 0 && rows % nodes == 0) hints.coordinates = supplied.coordinates;
  }
  return hints;
}

}  // namespace

void SingleFieldFactory::initializeFromParameterList(const Teuchos::ParameterList& list) {
  reportingToTeko("TraceCap: ", [&] { inverse_ = Inverse(kind_, list); });
}

RCP<const Teuchos::ParameterList> SingleFieldFactory::getValidParameters() const {
  if (kind_ == Inverse::Kind::Direct) return Teuchos::parameterList();
  return Teuchos::parameterList(defaultMueLuSettings(Teuchos::rcp(new Teuchos::SerialComm<int>)));
}

LinearOp SingleFieldFactory::buildPreconditionerOperator(
    LinearOp& op, Teko::PreconditionerState& /*state*/) const {
  LinearOp result;
  reportingToTeko("TraceCap: ", [&] {
    const RCP<const Comm> comm = commOf(op);
    SuppliedData supplied;
    together(*comm, [&] { supplied = requestData(getRequestHandler()); });
    together(*comm, [&] {
      const auto blocks = std::make_shared<const BlockMatrix>(op, Description());
      require(blocks->fieldCount() == 1, '"', multigridType, "\" and \"", directType,
              "\" invert one matrix, and this operator has ", blocks->fieldCount(), " fields.");
      const MatrixPtr& A = blocks->block(0, 0);
      require(!annihilatesConstants(*A), "the matrix is singular: it has no Dirichlet condition, ",
              "and no reaction term that survives rounding.");
      const FieldAction action = actionOf(inverse_.of(A, hintsFor(*A->getRowMap(), supplied)));
      result = Teuchos::rcp(new Preconditioner(op, {blocks, action, "", Symmetry::General}));
    });
  });
  return result;
}

}  // namespace TraceCap::detail
