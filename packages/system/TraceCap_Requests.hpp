// What an application may tell the preconditioners beyond the blocks of its operator.
#pragma once

#include <memory>

#include "TraceCap_Types.hpp"

namespace Teko {
class RequestHandler;
}

namespace TraceCap {

class FieldSplit;

/// Each member is optional, and is asked of Teko's RequestHandler at every build, with the type and
/// the name given here. An application with callbacks of its own may answer those directly,
/// with or without the const.
struct SuppliedData {
  /// "Interface Stiffness" and "Interface Mass": the pencil of the multiplier's space, the first a
  /// whole H^1 matrix. Fractional needs them; so does Q-cap if that space is not the interface's.
  LinearOp interfaceStiffness;
  LinearOp interfaceMass;
  /// "Trace Matrix": T, from the bulk to the interface. It spares W-cap recovering T from B.
  LinearOp trace;
  /// "Coordinates" and "Null Space" of one bulk field, or of all in their order, for multigrid. The
  /// first has a row per node, or per unknown, or is one flat column.
  RCP<const MultiVector> coordinates;
  RCP<const MultiVector> nullSpace;
  /// "Field Split": the fields of a monolithic matrix.
  RCP<const FieldSplit> fields;
  /// "Uncoupled Bulk" and "Uncoupled Interface": in penalty form, both diagonal blocks without the
  /// penalty. They are also found if each block is a Thyra sum with the penalty as one term.
  LinearOp uncoupledBulk{};
  LinearOp uncoupledInterface{};
};

/// A handler that answers from `data`.
RCP<Teko::RequestHandler> requestHandler(const SuppliedData& data);

/// A handler that answers from what `data` holds at each build.
RCP<Teko::RequestHandler> liveRequestHandler(const std::shared_ptr<const SuppliedData>& data);

namespace detail {
/// Asks a handler, which may be null, for each member.
SuppliedData requestData(const RCP<Teko::RequestHandler>& handler);
}  // namespace detail

}  // namespace TraceCap
