#include "system/TraceCap_Uncoupled.hpp"

#include <Thyra_AddedLinearOpBase.hpp>
#include <Thyra_DefaultScaledAdjointLinearOp.hpp>
#include <numeric>

#include "core/TraceCap_Require.hpp"
#include "core/TraceCap_ThyraBridge.hpp"

namespace TraceCap::detail {
namespace {

void collectTerms(const LinearOp& op, const MapPtr& map, std::vector<MatrixPtr>& terms) {
  double scalar = 1;
  Thyra::EOpTransp mode = Thyra::NOTRANS;
  LinearOp inner;
  Thyra::unwrap(op, &scalar, &mode, &inner);
  if (const auto* sum = dynamic_cast<const Thyra::AddedLinearOpBase<double>*>(inner.get())) {
    for (int k = 0; k < sum->numOps(); ++k) {
      collectTerms(Thyra::scaleAndAdjoint(scalar, mode, sum->getOp(k)), map, terms);
    }
  } else if (const MatrixPtr term = matrixOf(op, "a term"); !term.is_null()) {
    terms.push_back(onMaps(term, map, map));
  }
}

}  // namespace

MatrixPtr uncoupledBlock(const System& system, int k, const LinearOp& block) {
  const MapPtr map = system.field(k).map;
  const bool isBulk = system.field(k).role == Role::Bulk;
  const std::string name =
      isBulk ? "the supplied \"Uncoupled Bulk\"" : "the supplied \"Uncoupled Interface\"";
  const MatrixPtr supplied = matrixOf(
      isBulk ? system.supplied().uncoupledBulk : system.supplied().uncoupledInterface, name);
  if (!supplied.is_null()) {
    require(
        supplied->getRangeMap()->isCompatible(*map) && supplied->getDomainMap()->isCompatible(*map),
        name, " must have the maps of block (", k, ",", k, "), with its ", globalSize(*map),
        " rows.");
    return onMaps(supplied, map, map);
  }

  std::vector<MatrixPtr> terms;
  if (!block.is_null()) collectTerms(block, map, terms);
  const MatrixPtr& coupling = system.block(k, 1 - k);
  if (terms.size() < 2 || coupling.is_null()) return Teuchos::null;
  // The penalty leaves the constants at rest, so its row sums are a multiple of the coupling's.
  const Vector expected = vectorOf(map, rowSumsOf(*coupling));
  const auto looksLikePenalty = [&](const MatrixPtr& term) {
    const Vector sums = vectorOf(map, rowSumsOf(*term));
    return std::abs(sums.dot(expected)) > 0.9 * sums.norm2() * expected.norm2() &&
           sums.norm1() > 0.5 * vectorOf(map, diagonalOf(*term)).norm1();
  };
  // The mass matrix of a time step looks the same. The application must then say which is which.
  if (std::count_if(terms.begin(), terms.end(), looksLikePenalty) != 1) return Teuchos::null;
  terms.erase(std::find_if(terms.begin(), terms.end(), looksLikePenalty));
  return std::accumulate(
      terms.begin() + 1, terms.end(), terms.front(),
      [](const MatrixPtr& a, const MatrixPtr& b) { return matrixSum(*a, 1, *b); });
}

}  // namespace TraceCap::detail
