#pragma once

#include "TraceCap_Diagnosis.hpp"
#include "detail/TraceCap_BlockMatrix.hpp"

namespace TraceCap::detail {

struct Recommendation {
  std::string type;
  std::string xml;
};

/// Fills in what it learns of the coupling, and throws if no method of ours applies.
Recommendation examine(const BlockMatrix& blocks, Diagnosis& diagnosis);

}  // namespace TraceCap::detail
