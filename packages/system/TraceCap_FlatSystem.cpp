#include "system/TraceCap_FlatSystem.hpp"

#include "core/TraceCap_Collective.hpp"
#include "core/TraceCap_Components.hpp"
#include "system/TraceCap_Balance.hpp"
#include "system/TraceCap_Roles.hpp"

namespace TraceCap::detail {
namespace {

Fields splitAlong(const std::vector<MapPtr>& maps, const MultiVector& x) {
  Fields fields;
  LO offset = 0;
  for (const MapPtr& map : maps) {
    fields.push_back(viewOn(map, x, offset));
    offset += localSize(*map);
  }
  return fields;
}

/// A coupling block has a row for each bulk unknown, nearly all empty. Its transpose has none.
Op withoutEmptyRows(const MatrixPtr& block) {
  const bool isMostlyEmpty =
      !block.is_null() && 8 * block->getGlobalNumEntries() < block->getGlobalNumRows();
  return isMostlyEmpty ? transposeOf(transposed(*block)) : Op(block);
}

/// A multiplier's diagonal may be tiny and of either sign, so it is no measure of its row. In a
/// matrix whose fields are unknown, only a diagonal that is not positive tells of one.
std::vector<bool> constraintRowsOf(const System::Field& field) {
  const bool isMultiplier = field.role == Role::Multiplier;
  const bool isNegated = signOfDiagonal(field) < 0;
  std::vector<bool> isConstraint(field.diagonal.size());
  for (size_t i = 0; i < isConstraint.size(); ++i) {
    if (isMultiplier || (field.diagonal[i] <= 0 && !isNegated)) isConstraint[i] = !field.isFixed[i];
  }
  return isConstraint;
}

/// D^-2 for the rows of field i.
std::vector<double> rowSizes(const Reading& blocks, int i, const std::vector<bool>& isConstraint) {
  const Reading::Field& field = blocks.field(i);
  std::vector<double> sizes = field.diagonal;
  bool hasConstraints = false;
  for (size_t row = 0; row < sizes.size(); ++row) {
    sizes[row] = isConstraint[row] ? 0 : std::abs(sizes[row]);
    hasConstraints = hasConstraints || isConstraint[row];
  }
  if (!onAnyRank(*field.map->getComm(), hasConstraints)) return sizes;

  std::vector<double> largest(sizes.size());
  for (int j = 0; j < blocks.fieldCount(); ++j) {
    const MatrixPtr& block = blocks.block(i, j);
    if (block.is_null()) continue;
    const std::vector<double> d =
        fetch(blocks.field(j).map, blocks.field(j).diagonal, block->getColMap());
    forEachEntry(*block, [&](LO row, LO column, double value) {
      if (!isConstraint[row]) return;
      largest[row] = std::max(largest[row], std::abs(value));
      if (d[column] != 0) sizes[row] += value * (value / std::abs(d[column]));
    });
  }
  for (size_t row = 0; row < sizes.size(); ++row) {
    if (sizes[row] == 0) sizes[row] = largest[row];
  }
  return sizes;
}

}  // namespace

FlatSystem::FlatSystem(std::shared_ptr<const Reading> system) : blocks_(std::move(system)) {
  const Reading& blocks = *blocks_;
  const int count = blocks.fieldCount();
  std::vector<std::vector<Op>> rows(count);
  std::vector<double> scaling;
  for (int i = 0; i < count; ++i) {
    const Reading::Field& field = blocks.field(i);
    maps_.push_back(field.map);
    for (int j = 0; j < count; ++j) rows[i].push_back(withoutEmptyRows(blocks.block(i, j)));
    const std::vector<bool> isConstraint = constraintRowsOf(field);
    const std::vector<double> sizes = rowSizes(blocks, i, isConstraint);
    scaling.reserve(scaling.size() + sizes.size());
    for (size_t row = 0; row < sizes.size(); ++row) {
      const auto flatRow = static_cast<LO>(scaling.size());
      if (blocks.isPinned(i)[row]) pinnedRows_.emplace_back(flatRow, field.diagonal[row]);
      if (field.isFixed[row]) {
        fixedRows_.push_back(flatRow);
      } else if (isConstraint[row]) {
        constraintRows_.push_back(flatRow);
      }
      scaling.push_back(1 / std::sqrt(sizes[row]));
    }
  }
  flat_ = contiguousMap(scaling.size(), maps_.front()->getComm());
  scaling_ = vectorOf(flat_, scaling);
  matrix_ = linearOperator(flat_, [maps = maps_, rows](const MultiVector& x, MultiVector& y) {
    const Fields from = splitAlong(maps, x);
    Fields to = splitAlong(maps, y);
    for (size_t i = 0; i < rows.size(); ++i) {
      double beta = 0;
      for (size_t j = 0; j < rows.size(); ++j) {
        if (rows[i][j].is_null()) continue;
        rows[i][j]->apply(from[j], to[i], Teuchos::NO_TRANS, 1, std::exchange(beta, 1));
      }
    }
  });
  for (const MultiVector& d : split(freeWeights())) {
    fieldUnits_.push_back(d.getVector(0)->norm1() > 0 ? d.getVector(0)->meanValue() : 1);
  }
}

Op FlatSystem::flattened(const FieldAction& action) const {
  return columnByColumn(linearOperator(
      flat_, [maps = maps_, action, owner = blocks_](const MultiVector& x, MultiVector& y) {
        Fields result = splitAlong(maps, y);
        action(splitAlong(maps, x), result);
      }));
}

Op FlatSystem::jacobi() const {
  const Op D = diagonalOperator(flat_, valuesOf(scaling_));
  return composed({D, D});
}

Vector FlatSystem::freeWeights() const {
  Vector weights(scaling_, Teuchos::Copy);
  for (const LO row : fixedRows_) weights.replaceLocalValue(row, 0);
  return weights;
}

bool FlatSystem::isSymmetric(const Op& A) const {
  // Each pair of row kinds is tested alone, so that the bulk cannot hide the few constraints.
  const std::vector<double> weights = valuesOf(freeWeights());
  const auto probe = [&](bool onConstraints, unsigned seed) {
    std::vector<double> x = noiseFor(*flat_, seed);
    std::vector<bool> isListed(x.size());
    for (const LO row : constraintRows_) isListed[row] = true;
    for (size_t i = 0; i < x.size(); ++i) x[i] *= isListed[i] == onConstraints ? weights[i] : 0;
    return vectorOf(flat_, x);
  };
  const Vector x = probe(false, 1);
  const Vector Ax = *product(A, x).getVector(0);
  for (const bool onConstraints : {false, true}) {
    const Vector y = probe(onConstraints, 2);
    const Vector Ay = *product(A, y).getVector(0);
    if (std::abs(y.dot(Ax) - x.dot(Ay)) > 1e-6 * norm(Ay)) return false;
  }
  return true;
}

bool FlatSystem::isSymmetricInverse(const Op& P) const {
  const auto probe = [&](unsigned seed) {
    Vector r(flat_, false);
    r.reciprocal(scaling_);
    r.elementWiseMultiply(1, vectorOf(flat_, noiseFor(*flat_, seed)), r, 0);
    return r;
  };
  const Vector x = probe(1);
  const Vector y = probe(2);
  const Vector Px = *product(P, x).getVector(0);
  const Vector Py = *product(P, y).getVector(0);
  const double size = std::abs(x.dot(Px)) / std::sqrt(static_cast<double>(globalSize(*flat_)));
  return std::abs(y.dot(Px) - x.dot(Py)) <= 1e-7 * size;
}

Vector FlatSystem::symmetrizingSigns(const std::string& user) const {
  std::vector<double> signs(localSize(*flat_), 1);
  if (isSymmetric()) return vectorOf(flat_, signs);
  for (const LO row : constraintRows_) signs[row] = -1;
  require(isSymmetric(composed({diagonalOperator(flat_, signs), matrix_})), "TraceCap: ", user,
          " needs a symmetric system, and this one is not.\n",
          "Solve it with GMRES, as wcap-fast.xml, qcap-fast.xml and boundary-fast.xml do.");
  return vectorOf(flat_, signs);
}

bool FlatSystem::hasFloatingPieces() const {
  for (int k = 0; k < fieldCount(); ++k) {
    if (blocks_->field(k).role == Role::Multiplier || blocks_->block(k, k).is_null()) continue;
    if (componentsOf(*blocks_->block(k, k), zeroInSixDigits).floatingCount > 0) return true;
  }
  return false;
}

Vector FlatSystem::levelsOnPieces() const {
  std::vector<double> units(fieldCount(), 1);
  try {
    units = Balance(*blocks_).unit;
  } catch (const Error&) {
    // A method of the user's may serve fields that ours cannot balance.
  }
  std::vector<double> levels;
  for (int k = 0; k < fieldCount(); ++k) {
    const Reading::Field& field = blocks_->field(k);
    if (field.role == Role::Multiplier || blocks_->block(k, k).is_null()) {
      levels.resize(levels.size() + field.diagonal.size());
      continue;
    }
    for (const GO piece : componentsOf(*blocks_->block(k, k), zeroInSixDigits).piece) {
      const double noise = noiseAt(piece, k);
      levels.push_back(units[k] * (noise + std::copysign(1.0, noise)) / 2);
    }
  }
  for (const auto& [row, diagonal] : pinnedRows_) levels[row] = 0;
  for (const LO row : constraintRows_) levels[row] = 0;
  return vectorOf(flat_, levels);
}

Vector FlatSystem::residual(const Vector& b, const Vector& x) const {
  Vector r(flat_, false);
  matrix_->apply(x, r);
  r.update(1, b, -1);
  return finishedResidual(b, r);
}

void FlatSystem::forEachProduct(const Vector& x,
                                const std::function<void(size_t, double, double)>& visit) const {
  const Fields fields = split(x);
  for (int j = 0; j < fieldCount(); ++j) {
    const std::vector<double> owned = valuesOf(fields[j]);
    size_t first = 0;
    for (int i = 0; i < fieldCount(); first += fields[i++].getLocalLength()) {
      const MatrixPtr& block = blocks_->block(i, j);
      if (block.is_null()) continue;
      const std::vector<double> values = fetch(maps_[j], owned, block->getColMap());
      forEachEntry(*block,
                   [&](LO row, LO column, double a) { visit(first + row, a, values[column]); });
    }
  }
}

Vector FlatSystem::finishedResidual(const Vector& b, Vector r) const {
  {
    // The rounding error of a huge Dirichlet row would drown every other row.
    const auto given = b.getData();
    const auto values = r.getDataNonConst();
    for (const auto& [row, diagonal] : pinnedRows_) {
      if (std::abs(values[row]) < 1e-15 * std::abs(given[row])) values[row] = 0;
    }
  }
  return r;
}

double FlatSystem::norm(const Vector& r) const {
  const auto d = scaling_.getData();
  const auto values = r.getData();
  const LO n = localSize(*flat_);
  const auto localNorm = [&, scale = d.getRawPtr(), entries = values.getRawPtr()](auto sum) {
#pragma omp simd reduction(+ : sum)
    for (LO i = 0; i < n; ++i) {
      sum += decltype(sum){scale[i] * entries[i]} * (scale[i] * entries[i]);
    }
    return static_cast<double>(std::sqrt(sum));
  };
  double mine = localNorm(0.0);
  // The squares of very small or large values leave the range of a double.
  if (!(mine > 1e-140 && mine < 1e140)) mine = localNorm(0.0L);
  const double total = globalSum(*flat_->getComm(), mine);
  return total > 0 ? total * std::sqrt(globalSum(*flat_->getComm(), std::pow(mine / total, 2)))
                   : total;
}

double FlatSystem::referenceNorm(const Vector& b) const {
  const double whole = norm(b);
  const bool lifts =
      std::any_of(pinnedRows_.begin(), pinnedRows_.end(),
                  [values = b.getData()](const auto& fixed) { return values[fixed.first] != 0; });
  if (!onAnyRank(*flat_->getComm(), lifts)) return whole;
  Vector lifting(flat_);
  solveFixedRows(b, lifting);
  Vector rest = residual(b, lifting);
  for (const auto& [row, diagonal] : pinnedRows_) rest.replaceLocalValue(row, 0);
  const double free = norm(rest);
  return free > 0 ? std::min(whole, free) : whole;
}

double FlatSystem::roundingLevel(const Vector& x) const {
  std::vector<double> sizes(localSize(*flat_));
  forEachProduct(x, [&](size_t row, double a, double value) { sizes[row] += std::abs(a * value); });
  for (const auto& [row, diagonal] : pinnedRows_) sizes[row] = 0;
  return std::numeric_limits<double>::epsilon() / 2 * norm(vectorOf(flat_, sizes));
}

Vector FlatSystem::roundingNoise(const Vector& x) const {
  // On a regular mesh all rows round alike, so the noise has a mean.
  constexpr double mean = 0.25;
  constexpr double unit = std::numeric_limits<double>::epsilon() / 2;
  Vector noise = vectorOf(flat_, noiseFor(*flat_));
  const auto r = noise.getDataNonConst();
  const auto values = x.getData();
  const auto d = scaling_.getData();
  for (LO i = 0; i < localSize(*flat_); ++i) {
    r[i] = (mean + r[i]) * unit * (std::abs(values[i]) / d[i] / d[i]);
  }
  for (const LO row : fixedRows_) r[row] = 0;
  for (const LO row : constraintRows_) r[row] = 0;
  return noise;
}

void FlatSystem::solveFixedRows(const Vector& b, Vector& x) const {
  const auto from = b.getData();
  const auto to = x.getDataNonConst();
  for (const auto& [row, diagonal] : pinnedRows_) to[row] = from[row] / diagonal;
}

Fields FlatSystem::split(const MultiVector& x) const { return splitAlong(maps_, x); }

Vector FlatSystem::stack(const Fields& user) const {
  Vector x(flat_, false);
  Fields fields = split(x);
  blocks_->copyToFields(user, fields);
  return x;
}

void FlatSystem::unstack(const Vector& x, Fields& user) const {
  blocks_->copyToUser(split(x), user);
}

}  // namespace TraceCap::detail
