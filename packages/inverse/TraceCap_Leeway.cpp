#include "inverse/TraceCap_Leeway.hpp"

#include <utility>

namespace TraceCap::detail {
namespace {

thread_local Leeway* openLeeway = nullptr;

}  // namespace

Leeway::Leeway(const Goal* toIterate) : goal_(toIterate), outer_(std::exchange(openLeeway, this)) {}

Leeway::~Leeway() { openLeeway = outer_; }

Leeway* Leeway::current() { return openLeeway; }

Op freeToIterate(const Op& cycle) {
  return linearOperator(cycle->getRangeMap(), [cycle](const MultiVector& b, MultiVector& x) {
    if (openLeeway != nullptr) openLeeway->isOpen_ = true;
    cycle->apply(b, x);
    if (openLeeway != nullptr) openLeeway->isOpen_ = false;
  });
}

}  // namespace TraceCap::detail
