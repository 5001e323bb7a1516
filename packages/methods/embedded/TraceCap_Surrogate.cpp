#include "methods/embedded/TraceCap_Surrogate.hpp"

#include "core/TraceCap_Components.hpp"
#include "core/TraceCap_Timer.hpp"
#include "methods/embedded/TraceCap_Followers.hpp"
#include "methods/embedded/TraceCap_Springs.hpp"

namespace TraceCap::detail {
namespace {

std::vector<int> keptFields(const System& system, const Balance& balance) {
  const int bulk = balance.primal.front();
  return system.field(bulk).hints.isScalar() ? balance.primal : std::vector<int>{bulk};
}

/// The blocks between the primal fields, or their uncoupled ones.
std::vector<Term> primalTerms(const System& system, const Balance& balance, bool uncoupled) {
  std::vector<Term> terms;
  for (const int i : balance.primal) {
    for (const int j : balance.primal) {
      const MatrixPtr block = !uncoupled ? system.block(i, j)
                              : i == j   ? system.field(i).uncoupled
                                         : Teuchos::null;
      if (block.is_null()) continue;
      // Advection along the interface is left to the band.
      terms.push_back({i, j,
                       i == j && system.field(i).role == Role::Interface && balance.weight[i] > 0
                           ? diffusivePart(block)
                           : block});
    }
  }
  return terms;
}

/// Values on the bulk, which each rank's rows of A begin with, for all of them. Another unknown
/// takes the mean over its bulk neighbours, or else that over the bulk.
RCP<const MultiVector> extendedFromBulk(const MultiVector& onBulk, const Matrix& A) {
  const MapPtr map = A.getRowMap();
  const auto n = static_cast<LO>(onBulk.getLocalLength());
  const auto all = Teuchos::rcp(new MultiVector(map, onBulk.getNumVectors()));
  for (size_t k = 0; k < onBulk.getNumVectors(); ++k) {
    std::vector<double> values = valuesOf(onBulk, k);
    values.resize(localSize(*map), NAN);
    const std::vector<double> around = fetch(map, values, A.getColMap());
    std::fill(values.begin() + n, values.end(), onBulk.getVector(k)->meanValue());
    std::vector<int> counts(values.size());
    forEachEntry(A, [&](LO i, LO j, double) {
      if (i >= n && !std::isnan(around[j])) values[i] += (around[j] - values[i]) / ++counts[i];
    });
    all->getVectorNonConst(k)->assign(vectorOf(map, values));
  }
  return all;
}

}  // namespace

Surrogate::Surrogate(const System& system, const Balance& balance, GO gatherLimit)
    : system_(system),
      balance_(balance),
      all_(system, balance.primal),
      kept_(system, keptFields(system, balance)) {
  const ScopedTimer timer("Embedded::surrogate");
  const int bulk = balance.primal.front();
  const bool isScalar = system.field(bulk).hints.isScalar();
  const bool knowsUncoupled = !system.field(bulk).uncoupled.is_null();
  const bool hasSprings = knowsUncoupled || !system.fieldsWith(Role::Multiplier).empty();
  const std::vector<Term> terms = primalTerms(system, balance, knowsUncoupled);
  for (const int k : kept_.fields) {
    const System::Field& field = system.field(k);
    const std::vector<double> own = knowsUncoupled ? diagonalOf(*field.uncoupled) : field.diagonal;
    for (size_t i = 0; i < own.size(); ++i) {
      diagonal_.push_back(
          std::abs(balance.factor(k, k) * (own[i] != 0 ? own[i] : 1e-3 * field.diagonal[i])));
    }
  }

  if (!hasSprings) {
    const std::vector<bool> isTied = tiedByPenalty(system, balance, all_, isScalar ? 0.5 : 0);
    Ties ties{isTied, {}};
    if (isScalar) addBulkFollowers(system, balance, all_, ties);
    auto [untouched, entries] = split(terms, ties.follows);
    const MatrixPtr touched = assemble(all_.map, all_.map, std::move(entries));
    for (const Entry& w : followerWeights(*touched, isTied, gatherLimit)) ties.weights.push_back(w);
    reduce(std::move(untouched), *touched, ties);
    return;
  }

  // Fibres that have no support of their own give the solid none, so their springs are left out.
  const bool needsSprings =
      isScalar || all_.fields.size() == 1 || annihilatesConstants(*terms.front().matrix);
  all_ = kept_;
  const MatrixPtr springs = needsSprings ? springsOf(system, balance, kept_, diagonal_)
                                         : assemble(kept_.map, kept_.map, {});
  const Ties ties =
      isScalar ? mergedNodes(*springs, diagonal_) : Ties{std::vector<bool>(diagonal_.size()), {}};
  auto [untouched, entries] = split(terms, ties.follows);
  for (const Entry& spring : entriesOf(*springs)) entries.push_back(spring);
  reduce(std::move(untouched), *assemble(all_.map, all_.map, std::move(entries)), ties);
}

std::pair<std::vector<Placed>, std::vector<Entry>> Surrogate::split(
    const std::vector<Term>& terms, const std::vector<bool>& follows) const {
  // Per unknown of all_: its id among the kept ones, or one of two marks.
  constexpr GO isFollower = -1;
  constexpr GO isLeftOut = -2;
  const LO keptRows = localSize(*kept_.map);
  std::vector<GO> place(follows.size(), isLeftOut);
  for (const int k : all_.fields) {
    for (LO i = 0, at = all_.offsets[k]; i < localSize(*system_.field(k).map); ++i, ++at) {
      if (system_.field(k).isFixed[i]) continue;
      place[at] = follows[at] ? isFollower : at < keptRows ? kept_.idOf(k, i) : isLeftOut;
    }
  }

  std::vector<Entry> touched;
  std::vector<Placed> parts;
  for (const auto& [i, j, block] : terms) {
    if (all_.offsets[i] < 0 || all_.offsets[j] < 0) continue;
    const auto placesOf = [&](int k) {
      const auto first = place.begin() + all_.offsets[k];
      return std::vector<GO>(first, first + localSize(*system_.field(k).map));
    };
    Placed part{block, balance_.factor(i, j), placesOf(i),
                fetch(system_.field(j).map, placesOf(j), block->getColMap())};
    const std::vector<GO> columnIds = all_.columnIds(system_, j, *block);
    forEachEntry(*block, [&, field = i](LO row, LO column, double a) {
      if (std::min(part.rows[row], part.columns[column]) != isFollower) return;
      touched.push_back({all_.idOf(field, row), columnIds[column], part.factor * a});
    });
    parts.push_back(std::move(part));
  }
  std::vector<double> alone(keptRows);
  for (LO i = 0; i < keptRows; ++i) alone[i] = place[i] < 0 ? diagonal_[i] : 0;
  parts.push_back(Placed::asItIs(diagonalMatrix(kept_.map, alone)));
  return {std::move(parts), std::move(touched)};
}

void Surrogate::reduce(std::vector<Placed> untouched, const Matrix& touched, const Ties& ties) {
  const LO keptRows = localSize(*kept_.map);
  Renumbering toKept{all_.map, idsOf(*kept_.map), kept_.map};
  toKept.newIds.resize(ties.follows.size(), Renumbering::dropped);

  std::vector<Entry> entries = ties.weights;
  const std::vector<bool> isUsed = usedColumns(touched);
  for (LO i = 0; i < keptRows; ++i) {
    const GO id = all_.map->getGlobalElement(i);
    if (isUsed[i] && !ties.follows[i]) entries.push_back({id, id, 1});
    if (ties.follows[i]) followers_.push_back(i);
  }
  const MatrixPtr P = renumbered(*assemble(all_.map, all_.map, std::move(entries)),
                                 Renumbering::identity(all_.map), toKept);
  untouched.push_back(Placed::asItIs(galerkinProduct(touched, *P)));
  matrix_ = sumOfPlaced(kept_.map, untouched);

  std::vector<bool> isKeptFollower = ties.follows;
  std::fill(isKeptFollower.begin() + keptRows, isKeptFollower.end(), false);
  W_ = renumbered(*P, Renumbering::select(all_.map, isKeptFollower),
                  Renumbering::identity(kept_.map));
}

Hints Surrogate::hints() const {
  Hints hints = system_.field(kept_.fields.front()).hints;
  if (kept_.fields.size() == 1) return hints;
  for (auto* vectors : {&hints.coordinates, &hints.nullSpace}) {
    if (!vectors->is_null()) *vectors = extendedFromBulk(**vectors, *matrix_);
  }
  return hints;
}

FieldAction Surrogate::onFields(const Op& inverse) const {
  std::vector<std::vector<LO>> fixedRows(system_.fieldCount());
  for (const int k : kept_.fields) {
    for (LO i = 0; i < localSize(*system_.field(k).map); ++i) {
      if (system_.field(k).isFixed[i]) fixedRows[k].push_back(i);
    }
  }
  return [=, &system = system_, balance = balance_, stack = kept_, followers = followers_, W = W_,
          b = Vector(kept_.map), y = Vector(kept_.map),
          f = Vector(W_->getRowMap())](const Fields& r, Fields& x) mutable {
    const auto partOf = [&](const Vector& stacked, int k) {
      return viewOn(system.field(k).map, stacked, stack.offsets[k]);
    };
    // b = P^T r
    for (const int k : stack.fields) {
      partOf(b, k).update(balance.weight[k] * balance.unit[k], r[k], 0);
    }
    {
      const auto from = b.getDataNonConst();
      const auto to = f.getDataNonConst();
      for (size_t n = 0; n < followers.size(); ++n) to[n] = std::exchange(from[followers[n]], 0);
    }
    W->apply(f, b, Teuchos::TRANS, 1, 1);
    // x = P inverse b
    inverse->apply(b, y);
    W->apply(y, f);
    {
      const auto from = f.getData();
      const auto to = y.getDataNonConst();
      for (size_t n = 0; n < followers.size(); ++n) to[followers[n]] = from[n];
    }
    for (int k = 0; k < system.fieldCount(); ++k) {
      if (stack.offsets[k] < 0) {
        x[k].putScalar(0);
        continue;
      }
      x[k].update(balance.unit[k], partOf(y, k), 0);
      const auto from = r[k].getData(0);
      const auto to = x[k].getDataNonConst(0);
      for (const LO i : fixedRows[k]) to[i] = from[i] / system.field(k).diagonal[i];
    }
  };
}

}  // namespace TraceCap::detail
