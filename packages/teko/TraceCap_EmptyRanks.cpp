#include "teko/TraceCap_EmptyRanks.hpp"

#include <Thyra_DetachedMultiVectorView.hpp>
#include <Thyra_MultiVectorStdOps.hpp>
#include <Thyra_VectorSpaceBase.hpp>

#include "core/TraceCap_Collective.hpp"

namespace TraceCap::detail {
namespace {

/// Computes 1^T 1 the way Belos does.
bool innerProductIsRight(const ThyraSpace& space) {
  const auto ones = Thyra::createMembers(space, 2);
  Thyra::assign(ones.ptr(), 1.0);
  const auto gram = Thyra::createMembers(ones->domain(), 2);
  Thyra::assign(gram.ptr(), 1.0);
  Thyra::apply(*ones, Thyra::CONJTRANS, *ones, gram.ptr());
  return Thyra::ConstDetachedMultiVectorView<double>(*gram)(0, 0) ==
         static_cast<double>(space->dim());
}

}  // namespace

void warnIfInnerProductsFail(const ThyraSpace& space) {
  static bool warned = false;
  const std::vector<MapPtr> maps = mapsOf(space);
  const Comm& comm = *maps.front()->getComm();
  const bool ownsNothingOfSome =
      std::any_of(maps.begin(), maps.end(), [](auto& map) { return localSize(*map) == 0; });
  if (!onAnyRank(comm, ownsNothingOfSome) || onAllRanks(comm, warned)) return;
  if (onAllRanks(comm, innerProductIsRight(space))) return;
  warned = true;
  notify(comm,
         "warning: a rank owns no rows of some block, and this Trilinos then gets the inner "
         "products of Thyra vectors wrong. Belos may not converge, or stop wrongly.\n"
         "Link or preload TraceCap before Tpetra, which repairs that, or solve with "
         "TraceCap::Solver.");
}

}  // namespace TraceCap::detail
