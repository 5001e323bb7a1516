#include "sparse/TraceCap_Pieces.hpp"

#include <numeric>
#include <set>
#include <unordered_map>

#include "core/TraceCap_Collective.hpp"

namespace TraceCap::detail {
namespace {

std::vector<bool> rowsSummingToZero(const Matrix& A, double zero) {
  const Rows rows = rowsOf(A);
  std::vector<bool> sumsToZero(rows.count);
  for (LO i = 0; i < rows.count; ++i) {
    double sum = 0;
    double size = 0;
    rows.forEachNonzeroIn(i, [&](LO, double a) {
      sum += a;
      size += std::abs(a);
    });
    sumsToZero[i] = std::abs(sum) <= zero * size;
  }
  return sumsToZero;
}

}  // namespace

DisjointSets::DisjointSets(size_t size, bool keepsLevels)
    : parent_(size), overParent_(keepsLevels ? size : 0, 1) {
  std::iota(parent_.begin(), parent_.end(), 0);
}

LO DisjointSets::climb(LO i) {
  for (; parent_[i] != i; i = parent_[i] = parent_[parent_[i]]) {
    if (!overParent_.empty()) overParent_[i] *= overParent_[parent_[i]];
  }
  return i;
}

double DisjointSets::level(LO i) {
  double level = 1;
  for (; !overParent_.empty() && parent_[i] != i; i = parent_[i]) level *= overParent_[i];
  return level;
}

void DisjointSets::joinRoots(LO a, LO b, double ratio) {
  const LO first = root(a);
  const LO second = root(b);
  if (first == second) return;
  if (!overParent_.empty()) {
    const double secondOverFirst = ratio * (level(a) / level(b));
    overParent_[std::max(first, second)] = first < second ? secondOverFirst : 1 / secondOverFirst;
  }
  parent_[std::max(first, second)] = std::min(first, second);
}

Pieces::Pieces(std::vector<LO> of, std::vector<GO> ids, const Map& rows)
    : of_(std::move(of)),
      ids_(std::move(ids)),
      rows_(localSize(rows)),
      firstRow_(rows.getMinGlobalIndex()),
      comm_(rows.getComm()) {
  if (comm_->getSize() > 1) {
    std::vector<GO> owned;
    std::copy_if(ids_.begin(), ids_.end(), std::back_inserter(owned),
                 [&](GO id) { return rows.isNodeGlobalElement(id); });
    toOwners_ = Teuchos::rcp(
        new Tpetra::Export<LO, GO, Node>(mapOfIds(ids_, comm_), mapOfIds(owned, comm_)));
  }
  sizes_ = sums([](LO) { return 1; });
  for (LO j = 0; first_.size() < ids_.size(); ++j) {
    if (of_[j] == static_cast<LO>(first_.size())) first_.push_back(j);
  }
}

std::vector<double> Pieces::overAllRanks(std::vector<double> own) const {
  if (toOwners_.is_null()) return own;
  Vector seen = vectorOf(toOwners_->getSourceMap(), own);
  Vector totals(toOwners_->getTargetMap());
  totals.doExport(seen, *toOwners_, Tpetra::ADD);
  seen.doImport(totals, *toOwners_, Tpetra::INSERT);
  return valuesOf(seen);
}

double Pieces::mostRows() const {
  return globalMax(*comm_, sizes_.empty() ? 0 : *std::max_element(sizes_.begin(), sizes_.end()));
}

GO Pieces::count(const std::function<bool(LO)>& isChosen) const {
  double count = 0;
  for (LO piece = 0; piece < size(); ++piece) {
    const bool isOwn = rows_ > 0 && id(piece) >= firstRow_ && id(piece) < firstRow_ + rows_;
    count += isOwn && isChosen(piece) ? 1 : 0;
  }
  return static_cast<GO>(globalSum(*comm_, count));
}

Forest::Forest(const Matrix& A, bool keepsLevels)
    : matrix_(A), rows_(localSize(*A.getRowMap())), own_(rows_, keepsLevels) {}

std::map<LO, Forest::Link> Forest::linkedRoots() {
  const Map& rows = *matrix_.getRowMap();
  if (rows.getComm()->getSize() == 1) return {};
  std::vector<GO> roots(rows_);
  std::vector<double> levels(rows_);
  for (LO i = 0; i < rows_; ++i) {
    roots[i] = rows.getGlobalElement(own_.root(i));
    levels[i] = own_.level(i);
  }
  roots = withGhosts(matrix_, std::move(roots));
  levels = withGhosts(matrix_, std::move(levels));
  std::set<std::pair<GO, GO>> seen;
  std::vector<Link> links;
  for (const auto& [i, j, ratio] : outward_) {
    if (!seen.emplace(roots[i], roots[j]).second) continue;
    links.push_back({roots[i], roots[j], ratio * (levels[i] / levels[j])});
  }
  links = allGather(*rows.getComm(), links);

  std::vector<GO> ids;
  for (const Link& link : links) ids.insert(ids.end(), {link.from, link.to});
  sortUnique(ids);
  DisjointSets all(ids.size(), true);
  for (const auto& [from, to, ratio] : links) all.join(indexIn(ids, from), indexIn(ids, to), ratio);
  std::map<LO, Link> linked;
  for (LO k = 0; k < static_cast<LO>(ids.size()); ++k) {
    if (!rows.isNodeGlobalElement(ids[k])) continue;
    linked[rows.getLocalElement(ids[k])] = {ids[all.root(k)], ids[k], all.level(k)};
  }
  return linked;
}

Pieces Forest::pieces() {
  const Map& rows = *matrix_.getRowMap();
  const std::map<LO, Link> linked = linkedRoots();
  std::vector<GO> ids;
  std::unordered_map<GO, LO> shared;
  const auto pieceWith = [&](GO id, bool isShared) {
    const auto next = static_cast<LO>(ids.size());
    const LO piece = isShared ? shared.emplace(id, next).first->second : next;
    if (piece == next) ids.push_back(id);
    return piece;
  };
  std::vector<LO> of(rows_);
  for (LO i = 0; i < rows_; ++i) {
    if (const LO root = own_.root(i); root < i) {
      of[i] = of[root];
    } else if (const auto link = linked.find(i); link != linked.end()) {
      of[i] = pieceWith(link->second.from, true);
    } else {
      of[i] = pieceWith(rows.getGlobalElement(i), false);
    }
  }
  if (rows.getComm()->getSize() > 1) {
    std::vector<GO> idOfColumn(rows_);
    for (LO i = 0; i < rows_; ++i) idOfColumn[i] = ids[of[i]];
    idOfColumn = withGhosts(matrix_, std::move(idOfColumn));
    for (size_t j = rows_; j < idOfColumn.size(); ++j) of.push_back(pieceWith(idOfColumn[j], true));
  }
  return {std::move(of), std::move(ids), rows};
}

std::vector<double> Forest::levels() {
  const std::map<LO, Link> linked = linkedRoots();
  std::vector<double> levels(rows_);
  for (LO i = 0; i < rows_; ++i) {
    const auto link = linked.find(own_.root(i));
    levels[i] = own_.level(i) * (link != linked.end() ? link->second.ratio : 1);
  }
  return withGhosts(matrix_, std::move(levels));
}

std::vector<double> floatingRows(const Matrix& A, double zero) {
  Forest forest(A);
  forEachEntry(A, [&](LO i, LO j, double) { forest.join(i, j); });
  const Pieces pieces = forest.pieces();
  const std::vector<bool> rests = rowsSummingToZero(A, zero);
  const std::vector<double> anchors = pieces.sums([&](LO i) { return rests[i] ? 0 : 1; });
  std::vector<double> floats(rests.size());
  for (LO i = 0; i < static_cast<LO>(floats.size()); ++i) {
    floats[i] = anchors[pieces.of(i)] == 0 ? 1 : 0;
  }
  return floats;
}

bool hasFloatingPiece(const Matrix& A) {
  return vectorOf(A.getRowMap(), floatingRows(A, zeroToRounding)).norm1() > 0;
}

bool annihilatesConstants(const Matrix& A) {
  const std::vector<bool> isZero = rowsSummingToZero(A, zeroToRounding);
  return onAllRanks(*A.getComm(), std::find(isZero.begin(), isZero.end(), false) == isZero.end());
}

}  // namespace TraceCap::detail
