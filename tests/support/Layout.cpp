#include "support/Layout.hpp"

#include <Thyra_TpetraThyraWrappers.hpp>
#include <random>

namespace TraceCap::test {
namespace {

std::vector<GO> countingIds(int size) {
  std::vector<GO> ids(size);
  std::iota(ids.begin(), ids.end(), 0);
  return ids;
}

}  // namespace

Layout::Layout(std::vector<GO> ids, const std::vector<int>& owners, const RCP<const Comm>& comm)
    : ids_(std::move(ids)) {
  // Local order follows a hash of the id if the ids are not in order anyway.
  std::vector<GO> mine;
  for (size_t i = 0; i < ids_.size(); ++i) {
    if (owners[i] == comm->getRank()) mine.push_back(ids_[i]);
  }
  if (!std::is_sorted(ids_.begin(), ids_.end())) {
    std::sort(mine.begin(), mine.end(), [](GO a, GO b) {
      return std::pair(a * 7919 % 101, a) < std::pair(b * 7919 % 101, b);
    });
  }
  const GO base = std::min<GO>(0, *std::min_element(ids_.begin(), ids_.end()));
  map_ = Teuchos::rcp(new Map(ids_.size(), Teuchos::ArrayView<const GO>(mine), base, comm));
}

Layout Layout::even(int size, const RCP<const Comm>& comm) {
  std::vector<int> owners(size);
  for (int i = 0; i < size; ++i) owners[i] = i * comm->getSize() / size;
  return {countingIds(size), owners, comm};
}

Layout Layout::shifted(GO offset) const {
  std::vector<GO> ids = ids_;
  std::vector<int> owners;
  for (GO& id : ids) {
    owners.push_back(
        static_cast<int>(id * map_->getComm()->getSize() / static_cast<GO>(ids.size())));
    id += offset;
  }
  return {ids, owners, map_->getComm()};
}

Layout Layout::expanded(int components) const {
  const auto nodes = static_cast<int>(ids_.size());
  std::vector<int> owners(nodes * components);
  for (int i = 0; i < nodes * components; ++i) {
    owners[i] = i / components * map_->getComm()->getSize() / nodes;
  }
  return {countingIds(nodes * components), owners, map_->getComm()};
}

Layout Layout::onRank(int size, int rank) {
  return {countingIds(size), std::vector<int>(size, rank), Tpetra::getDefaultComm()};
}

Layout Layout::scrambled(int size, unsigned seed) {
  std::mt19937 random(seed);
  std::vector<GO> ids = countingIds(size);
  std::shuffle(ids.begin(), ids.end(), random);
  std::vector<int> owners;
  for (GO& id : ids) {
    id = 1000 * static_cast<GO>(seed % 50) + 3 * id + 7;
    owners.push_back(static_cast<int>(random() % Tpetra::getDefaultComm()->getSize()));
  }
  return {ids, owners, Tpetra::getDefaultComm()};
}

RCP<MultiVector> Layout::distribute(const std::vector<Values>& columns) const {
  auto x = Teuchos::rcp(new MultiVector(map_, columns.size()));
  for (size_t j = 0; j < columns.size(); ++j) {
    for (size_t i = 0; i < ids_.size(); ++i) {
      if (map_->isNodeGlobalElement(ids_[i])) x->replaceGlobalValue(ids_[i], j, columns[j][i]);
    }
  }
  return x;
}

Values Layout::gather(const MultiVector& x, size_t column) const {
  Values mine(ids_.size());
  const auto values = x.getData(column);
  for (size_t i = 0; i < ids_.size(); ++i) {
    if (map_->isNodeGlobalElement(ids_[i])) mine[i] = values[map_->getLocalElement(ids_[i])];
  }
  Values all(mine.size());
  Teuchos::reduceAll(*map_->getComm(), Teuchos::REDUCE_SUM, static_cast<int>(all.size()),
                     mine.data(), all.data());
  return all;
}

Values Layout::apply(const LinearOp& op, const Values& x) const {
  const RCP<MultiVector> y = distribute({x});
  Thyra::apply(*op, Thyra::NOTRANS, *Thyra::createMultiVector(distribute({x})),
               Thyra::createMultiVector(y).ptr());
  return gather(*y);
}

RCP<const Matrix> distribute(const Sparse& a, const Layout& rows, const Layout& columns) {
  const auto matrix = Teuchos::rcp(new Matrix(rows.map(), 64));
  for (const auto& [at, value] : a) {
    const GO row = rows.ids()[at.first];
    if (!rows.map()->isNodeGlobalElement(row)) continue;
    matrix->insertGlobalValues(row, Teuchos::tuple(columns.ids()[at.second]),
                               Teuchos::tuple(value));
  }
  matrix->fillComplete(columns.map(), rows.map());
  return matrix;
}

LinearOp asThyra(const Sparse& a, const Layout& rows, const Layout& columns) {
  return Thyra::createConstLinearOp<double, LO, GO, Node>(distribute(a, rows, columns));
}

}  // namespace TraceCap::test
