#include "detail/TraceCap_SingleFieldFactory.hpp"

#include <Teuchos_DefaultSerialComm.hpp>

#include "detail/TraceCap_BlockMatrix.hpp"
#include "detail/TraceCap_Components.hpp"
#include "detail/TraceCap_ErrorTunnel.hpp"
#include "detail/TraceCap_Message.hpp"

namespace TraceCap::detail {

void SingleFieldFactory::initializeFromParameterList(const Teuchos::ParameterList& list) {
  reportingToTeko("TraceCap: ", [&] { inverse_ = Inverse(kind_, list); });
}

RCP<const Teuchos::ParameterList> SingleFieldFactory::getValidParameters() const {
  if (kind_ == Inverse::Kind::Direct) return Teuchos::parameterList();
  return Teuchos::parameterList(
      defaultMultigridSettings(Teuchos::rcp(new Teuchos::SerialComm<int>)));
}

LinearOp SingleFieldFactory::buildPreconditionerOperator(
    LinearOp& op, Teko::PreconditionerState& /*state*/) const {
  LinearOp result;
  reportingToTeko("TraceCap: ", [&] {
    const BlockMatrix blocks(op);
    require(blocks.fieldCount() == 1, '"', multigridType, "\" and \"", directType,
            "\" invert one matrix, and this operator has ", blocks.fieldCount(), " fields.");
    require(!annihilatesConstants(*blocks.block(0, 0)),
            "the matrix is singular: it has no Dirichlet condition and no reaction term.");
    result = thyraOperator(op->domain(), op->range(), Symmetry::General,
                           actionOf(inverse_.of(blocks.block(0, 0))));
  });
  return result;
}

}  // namespace TraceCap::detail
