#include "inverse/multigrid/TraceCap_Multigrid.hpp"

#include "core/TraceCap_Timer.hpp"
#include "inverse/multigrid/TraceCap_Cycle.hpp"
#include "inverse/multigrid/TraceCap_MueLu.hpp"
#include "inverse/multigrid/blocks/TraceCap_BlockCycle.hpp"
#include "sparse/TraceCap_Renumbering.hpp"

namespace TraceCap::detail {
namespace {

class Multigrid final : public Inverse {
 public:
  Multigrid(InverseMaker makeMueLu, GO smallestLevel, bool willRefresh)
      : makeMueLu_(std::move(makeMueLu)),
        smallestLevel_(smallestLevel),
        willRefresh_(willRefresh) {}

  Op build(const MatrixPtr& A, const Hints& given) override {
    mueLu_.reset();
    const Hints hints = given.completedFor(A->getRangeMap());
    levels_.reset();
    if (deviceIsHost && globalSize(*A->getRowMap()) > smallestLevel_) {
      const ScopedTimer timer("Multigrid::setup");
      const MatrixPtr fitted = onMaps(A, A->getRangeMap(), A->getRangeMap());
      levels_ = hints.isScalar() && hints.nullSpace.is_null()
                    ? scalarLevels(*fitted, hints.isNonsymmetric, makeMueLu_, smallestLevel_)
                    : blockLevels(*fitted, hints);
      if (levels_ != nullptr) return cycleOn(A->getRangeMap());
    }
    mueLu_ = makeMueLu_(willRefresh_);
    return mueLu_->build(A, hints);
  }

  Op refresh(const MatrixPtr& A, const Hints& hints) override {
    if (mueLu_ != nullptr) return mueLu_->refresh(A, hints);
    {
      const ScopedTimer timer("Multigrid::refresh");
      if (levels_->refresh(*onMaps(A, A->getRangeMap(), A->getRangeMap()))) {
        return cycleOn(A->getRangeMap());
      }
    }
    return build(A, hints);
  }

 private:
  Op cycleOn(const MapPtr& map) const {
    return linearOperator(map, [levels = levels_](const MultiVector& b, MultiVector& x) {
      for (size_t j = 0; j < b.getNumVectors(); ++j) levels->apply(valuesIn(b, j), writable(x, j));
    });
  }

  InverseMaker makeMueLu_;
  GO smallestLevel_;
  bool willRefresh_;
  std::shared_ptr<Levels> levels_;
  std::unique_ptr<Inverse> mueLu_;
};

}  // namespace

bool leavesLevelsAlone(const std::string& key) {
  const std::array<const char*, 6> keys{"verbosity",
                                        "print initial parameters",
                                        "print unused parameters",
                                        "output filename",
                                        "coarse: type",
                                        "coarse: params"};
  return std::count(keys.begin(), keys.end(), key) > 0;
}

InverseMaker multigrid(const Teuchos::ParameterList& keys, GO smallestLevel) {
  return [=](bool willRefresh) {
    return std::make_unique<Multigrid>(mueLu(keys, Defaults::Ours), smallestLevel, willRefresh);
  };
}

}  // namespace TraceCap::detail
