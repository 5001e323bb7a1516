#include "petsc/Setup.hpp"

#include <filesystem>
#include <list>

#include "ShippedTexts.hpp"
#include "common/Guest.hpp"
#include "common/ListText.hpp"
#include "core/TraceCap_Collective.hpp"

namespace TraceCap::petsc {
namespace {

using Places = std::vector<std::vector<int>>;

RCP<const Teuchos::ParameterList> listNamed(const std::string& name, const Comm& comm) {
  if (name.empty()) return {};
  const auto list = Teuchos::parameterList();
  detail::collectively(comm, [&] {
    for (const auto& [stem, text] : driver::shippedTexts()) {
      if ((name != stem && name != stem + ".xml") || std::filesystem::is_regular_file(name)) {
        continue;
      }
      *list = driver::parseXmlList(text);
      return;
    }
    *list = driver::parseList(InputFile(name).source());
  });
  return list;
}

/// Those of a DMDA are the components of one field.
std::vector<Owned<IS>> fieldsOf(DM dm) {
  if (dm == nullptr || hasType(dm, DMDA)) return {};
  PetscInt count = 0;
  IS* found = nullptr;
  call(DMCreateFieldDecomposition(dm, &count, nullptr, &found, nullptr));
  std::vector<Owned<IS>> fields(count);
  std::transform(found, found + count, fields.begin(), adopted<IS>);
  call(PetscFree(found));
  return fields;
}

/// As in PCFIELDSPLIT, the rows that no field lists are one more.
Places placesOf(const std::vector<Owned<IS>>& fields, Mat A, const Comm& comm) {
  PetscInt count = 0;
  call(MatGetLocalSize(A, &count, nullptr));
  Places places;
  std::vector<bool> isListed(count);
  for (const Owned<IS>& field : fields) {
    for (const int i : places.emplace_back(localIndices(field.get(), A))) isListed[i] = true;
  }
  std::vector<int> rest;
  for (int i = 0; i < count; ++i) {
    if (!isListed[i]) rest.push_back(i);
  }
  if (detail::onAnyRank(comm, !rest.empty())) places.push_back(std::move(rest));
  return places;
}

/// One field after the other; empty if that moves no row.
std::vector<int> orderOf(const Places& places) {
  std::vector<int> order;
  for (const std::vector<int>& field : places) {
    order.insert(order.end(), field.begin(), field.end());
  }
  return std::is_sorted(order.begin(), order.end()) ? std::vector<int>() : order;
}

std::vector<int> orderInNest(Mat A, bool ofColumns, const Comm& comm) {
  std::vector<IS> sets(blocksOf(A).size());
  call(MatNestGetISs(A, ofColumns ? nullptr : sets.data(), ofColumns ? sets.data() : nullptr));
  std::vector<Owned<IS>> fields(sets.size());
  std::transform(sets.begin(), sets.end(), fields.begin(), shared<IS>);
  return orderOf(placesOf(fields, A, comm));
}

/// The block size of the largest field.
int componentsOf(Mat A, const std::vector<Owned<IS>>& fields) {
  std::pair<PetscInt, PetscInt> largest{0, 1};
  std::pair<PetscInt, PetscInt> next;
  const auto blocks = blocksOf(A);
  for (size_t k = 0; k < blocks.size() && fields.empty(); ++k) {
    if (blocks[k][k] == nullptr) continue;
    call(MatGetSize(blocks[k][k], &next.first, nullptr));
    call(MatGetBlockSize(blocks[k][k], &next.second));
    largest = std::max(largest, next);
  }
  for (const Owned<IS>& field : fields) {
    call(ISGetSize(field.get(), &next.first));
    call(ISGetBlockSize(field.get(), &next.second));
    largest = std::max(largest, next);
  }
  return largest.second > 1 ? static_cast<int>(largest.second) : 0;
}

/// A table of hints, column by column.
struct Table {
  /// One with a row for each unknown follows their order.
  std::optional<Columns<const double>> in(const std::vector<int>& order) {
    if (columns.empty()) return {};
    const size_t height = columns.front().size();
    for (const std::vector<double>& column : columns) {
      for (size_t i = 0; i < height; ++i) {
        values.push_back(column[order.size() == height ? order[i] : i]);
      }
    }
    return {{height, columns.size(), values.data()}};
  }

  std::vector<std::vector<double>> columns;
  std::vector<double> values{};
};

/// The constant alone is what multigrid assumes.
Table nearNullSpaceOf(Mat A) {
  MatNullSpace space = nullptr;
  if (A != nullptr) call(MatGetNearNullSpace(A, &space));
  if (space == nullptr) return {};
  PetscBool hasConstant = PETSC_FALSE;
  PetscInt count = 0;
  PetscInt height = 0;
  const Vec* modes = nullptr;
  call(MatNullSpaceGetVecs(space, &hasConstant, &count, &modes));
  call(MatGetLocalSize(A, &height, nullptr));
  Table table;
  if (hasConstant == PETSC_TRUE && count > 0) table.columns.emplace_back(height, 1);
  for (PetscInt k = 0; k < count; ++k) {
    const double* values = nullptr;
    call(VecGetArrayRead(modes[k], &values));
    table.columns.emplace_back(values, values + height);
    call(VecRestoreArrayRead(modes[k], &values));
  }
  return table;
}

/// The matrix's own, or else those of its blocks, one below the other.
Table modesOf(Mat A) {
  Table all = nearNullSpaceOf(A);
  if (!all.columns.empty()) return all;
  const auto blocks = blocksOf(A);
  for (size_t k = 0; k < blocks.size(); ++k) {
    const Table own = nearNullSpaceOf(blocks[k][k]);
    if (all.columns.empty()) all.columns.resize(own.columns.size());
    for (size_t j = 0; j < all.columns.size() && own.columns.size() == all.columns.size(); ++j) {
      all.columns[j].insert(all.columns[j].end(), own.columns[j].begin(), own.columns[j].end());
    }
  }
  return all;
}

Table coordinatesOf(const Given& given) {
  Table table{std::vector<std::vector<double>>(given.dimension)};
  for (size_t k = 0; k < given.coordinates.size(); ++k) {
    table.columns[k % given.dimension].push_back(given.coordinates[k]);
  }
  return table;
}

}  // namespace

void Setup::read(Mat A, DM dm, const Given& given) {
  if (comm_.is_null()) comm_ = driver::guestOn(commOf(A));
  source_.reset();
  const auto blocks = blocksOf(A);
  std::list<LocalRows> arrays;
  CsrSystem system;
  for (size_t i = 0; i < blocks.size(); ++i) {
    auto& row = system.blocks.emplace_back(blocks.size());
    for (size_t j = 0; j < blocks.size(); ++j) {
      Mat block = transposes_ ? blocks[j][i] : blocks[i][j];
      if (block != nullptr) row[j] = arrays.emplace_back(block, transposes_).csr();
    }
  }

  const bool isNest = hasType(A, MATNEST);
  std::vector<Owned<IS>> fields;
  if (!isNest) fields = given.fields.empty() ? fieldsOf(dm) : given.fields;
  if (!fields.empty()) system.rowsOfField = placesOf(fields, A, *comm_);
  rows_ = isNest ? orderInNest(A, transposes_, *comm_) : std::vector<int>();
  columns_ = isNest ? orderInNest(A, !transposes_, *comm_) : std::vector<int>();

  const std::vector<int> order = fields.empty() ? columns_ : orderOf(*system.rowsOfField);
  Table coordinates = coordinatesOf(given);
  Table modes = modesOf(A);
  system.coordinates = coordinates.in(order);
  system.nullSpace = modes.in(nearNullSpaceOf(A).columns.empty() ? std::vector<int>() : order);

  const std::pair settings(given.xml, componentsOf(A, fields));
  if (!solver_ || settings != settings_) {
    solver_ = std::make_unique<CsrSolver>(
        comm_, CsrSolver::Settings{listNamed(given.xml, *comm_), {}, {}, settings.second});
    settings_ = settings;
  }
  solver_->setSystem(system);
  source_.emplace(A);
}

template <class Work>
void Setup::onArrays(Vec b, Vec x, bool readsX, Work work) {
  PetscInt count = 0;
  const double* load = nullptr;
  double* solution = nullptr;
  call(VecGetLocalSize(b, &count));
  call(VecGetArrayRead(b, &load));
  call(VecGetArray(x, &solution));
  const auto restore = [&](void*) {
    static_cast<void>(VecRestoreArrayRead(b, &load));
    static_cast<void>(VecRestoreArray(x, &solution));
  };
  const std::unique_ptr<void, decltype(restore)> lent(this, restore);

  // The array of a nested vector has its blocks in turn.
  const size_t movedRows = hasType(b, VECNEST) ? 0 : rows_.size();
  const size_t movedColumns = hasType(x, VECNEST) ? 0 : columns_.size();
  b_.resize(movedRows);
  x_.resize(movedColumns);
  for (size_t k = 0; k < movedRows; ++k) b_[k] = load[rows_[k]];
  for (size_t k = 0; k < movedColumns && readsX; ++k) x_[k] = solution[columns_[k]];
  const auto rows = static_cast<size_t>(count);
  work({rows, 1, movedRows > 0 ? b_.data() : load},
       {rows, 1, movedColumns > 0 ? x_.data() : solution});
  for (size_t k = 0; k < movedColumns; ++k) solution[columns_[k]] = x_[k];
}

void Setup::precondition(Vec r, Vec x) {
  onArrays(r, x, false, [&](Columns<const double> residual, Columns<double> result) {
    solver_->precondition(residual, result);
  });
}

SolveResult Setup::solve(Vec b, Vec x, double tolerance, bool acceptsImbalance) {
  SolveResult result;
  onArrays(b, x, true, [&](Columns<const double> load, Columns<double> solution) {
    result = solver_->solve(load, solution, tolerance, acceptsImbalance);
  });
  return result;
}

}  // namespace TraceCap::petsc
