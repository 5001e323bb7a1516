// Inverses chosen by name: ours, an entry of Teko's library, or a Stratimikos name.
#pragma once

#include <Teko_InverseLibrary.hpp>
#include <deque>
#include <map>

#include "inverse/TraceCap_Inverse.hpp"
#include "inverse/TraceCap_Reuse.hpp"
#include "methods/TraceCap_Strategy.hpp"
#include "teko/TraceCap_Preconditioner.hpp"

namespace TraceCap::detail {

InverseMaker inverseOfType(const std::string& type, const Teuchos::ParameterList& keys);

class NamedInverses final : public Inverses {
 public:
  /// Teko's library need not outlive this call, so the names in `keys` are resolved now.
  NamedInverses(const Teuchos::ParameterList& keys, const Teko::InverseLibrary& library);

  void startBuild();
  Op invert(const std::string& key, const MatrixPtr& A, const Hints& hints) override;
  bool isExact(const std::string& key) const override;

 private:
  struct Choice {
    std::string description;
    /// Empty for "Auto".
    InverseMaker make;
    /// For each call of a build.
    std::deque<Kept<std::shared_ptr<Inverse>>> kept{};
    size_t calls = 0;
  };
  void requireKey(const std::string& key) const;

  std::map<std::string, Choice> choices_;
  bool reuse_;
};

}  // namespace TraceCap::detail
