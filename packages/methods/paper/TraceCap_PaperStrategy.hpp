// A method that works on the paper's view of a system.
#pragma once

#include "methods/TraceCap_Strategy.hpp"
#include "methods/paper/TraceCap_TraceSystem.hpp"

namespace TraceCap::detail {

class PaperStrategy : public Strategy {
 public:
  Result build(const System& system, const Teuchos::ParameterList& keys, Inverses& inverses) final {
    return buildOn(TraceSystem(system, fieldCounts_), keys, inverses);
  }

  virtual Result buildOn(const TraceSystem& system, const Teuchos::ParameterList& keys,
                         Inverses& inverses) = 0;

 protected:
  explicit PaperStrategy(std::vector<int> fieldCounts) : fieldCounts_(std::move(fieldCounts)) {}

 private:
  std::vector<int> fieldCounts_;
};

}  // namespace TraceCap::detail
