#pragma once

#include "sparse/TraceCap_ThyraBridge.hpp"
#include "system/TraceCap_Csr.hpp"
#include "system/TraceCap_Requests.hpp"

namespace TraceCap::detail {

/// Our methods read the blocks as one matrix. Teko's own need them apart.
enum class Storage { Stacked, Blocks };

/// A checked copy of a CsrSystem, as a Thyra application would hold it. All calls are collective.
struct ImportedSystem {
  ImportedSystem(const CsrSystem& system, const RCP<const Comm>& comm, Storage storage);

  /// Checks the shape of vectors that hold this rank's rows of each block in turn, and gives it to
  /// `blocks`, which are empty or from an earlier call.
  void fit(size_t localRows, size_t count, const std::string& name, Fields& blocks) const;
  void copyIn(const Columns<const double>& stacked, const std::string& name, Fields& blocks) const;
  static void copyOut(const Fields& blocks, const Columns<double>& stacked);

  /// One per block row.
  std::vector<MapPtr> maps;
  LinearOp op;
  SuppliedData supplied;
};

}  // namespace TraceCap::detail
