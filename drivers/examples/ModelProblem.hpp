// What an application has before it meets TraceCap: its Tpetra matrices. This one assembles the
// unit square with a curve at y = 1/2, on the nodes inside the boundary.
#pragma once

#include <Teuchos_XMLParameterListCoreHelpers.hpp>
#include <Thyra_DefaultBlockedLinearOp.hpp>
#include <Thyra_TpetraThyraWrappers.hpp>
#include <Thyra_VectorStdOps.hpp>
#include <Tpetra_Core.hpp>
#include <Tpetra_CrsMatrix.hpp>
#include <iostream>

namespace example {

using Teuchos::RCP;
using Map = Tpetra::Map<>;
using Matrix = Tpetra::CrsMatrix<double>;
using Id = Map::global_ordinal_type;
using LinearOp = RCP<const Thyra::LinearOpBase<double>>;

struct ModelProblem {
  /// Calls add(column, value) for one row of block (i, j), in the numbering of its two fields.
  template <class Add>
  void forEachEntry(int i, int j, Id row, Add add) const {
    const double h = 1.0 / static_cast<double>(n + 1);
    const Id curve = n / 2 * n;  // The first bulk node on the curve.
    const auto alongRow = [&](Id node, Id offset, double left, double centre, double right) {
      if (node % n > 0) add(offset + node - 1, left);
      add(offset + node, centre);
      if (node % n < n - 1) add(offset + node + 1, right);
    };
    if (i == 0 && j == 0) {
      alongRow(row, 0, -1 - velocity * h, 4 + velocity * h + reaction * h * h, -1);
      if (row >= n) add(row - n, -1.0);
      if (row < n * (n - 1)) add(row + n, -1.0);
    }
    if (i == 1 && j == 1) alongRow(row, 0, -1 / h, 2 / h + reaction * h, -1 / h);
    if (i + j == 3) alongRow(row, 0, -h / 6, -4 * h / 6, -h / 6);
    if (i == 2 && j == 0) alongRow(row, curve, h / 6, 4 * h / 6, h / 6);
    if (i == 0 && j == 2 && row / n == n / 2) alongRow(row - curve, 0, h / 6, 4 * h / 6, h / 6);
  }

  Id size(int field) const { return field == 0 ? n * n : n; }

  /// The blocks of the bulk field, the curve's field and the multiplier.
  LinearOp blocked() const {
    std::array<RCP<const Map>, 3> maps;
    for (int k = 0; k < 3; ++k) {
      const auto comm = Tpetra::getDefaultComm();
      const size_t owned = comm->getRank() == interfaceRank ? size(k) : 0;
      maps[k] = Teuchos::rcp(k == 0 || interfaceRank < 0 ? new Map(size(k), 0, comm)
                                                         : new Map(size(k), owned, 0, comm));
    }
    const auto A = Thyra::defaultBlockedLinearOp<double>();
    A->beginBlockFill(3, 3);
    for (const auto& [i, j] : {std::pair(0, 0), {0, 2}, {1, 1}, {1, 2}, {2, 0}, {2, 1}}) {
      const auto block = Teuchos::rcp(new Matrix(maps[i], 5));
      for (Id row = maps[i]->getMinGlobalIndex(); row <= maps[i]->getMaxGlobalIndex(); ++row) {
        forEachEntry(i, j, row, [&](Id column, double value) {
          block->insertGlobalValues(row, 1, &value, &column);
        });
      }
      block->fillComplete(maps[j], maps[i]);
      A->setBlock(i, j, wrap(block));
    }
    A->endBlockFill();
    return A;
  }

  /// The same system as one matrix, field after field.
  LinearOp monolithic() const {
    const std::array<Id, 4> first{0, n * n, n * n + n, n * n + 2 * n};
    const auto map = Teuchos::rcp(new Map(first[3], 0, Tpetra::getDefaultComm()));
    const auto A = Teuchos::rcp(new Matrix(map, 8));
    for (Id row = map->getMinGlobalIndex(); row <= map->getMaxGlobalIndex(); ++row) {
      const int i = row < first[1] ? 0 : row < first[2] ? 1 : 2;
      for (int j = 0; j < 3; ++j) {
        forEachEntry(i, j, row - first[i], [&](Id column, double value) {
          column += first[j];
          A->insertGlobalValues(row, 1, &value, &column);
        });
      }
    }
    A->fillComplete();
    return wrap(A);
  }

  static LinearOp wrap(const RCP<const Tpetra::Operator<double>>& matrix) {
    return Thyra::createConstLinearOp(matrix);
  }

  /// Nodes a side; odd.
  Id n = 63;
  /// Along x in the bulk, upwinded.
  double velocity = 0;
  /// Such as 1 / dt in a time step.
  double reaction = 0;
  /// The one rank that owns the curve in blocked(); -1 spreads it evenly.
  int interfaceRank = -1;
};

inline RCP<Thyra::VectorBase<double>> filled(const LinearOp& A, double value) {
  auto x = Thyra::createMember(A->range());
  Thyra::put_scalar(value, x.ptr());
  return x;
}

/// The list that the first argument names.
inline RCP<Teuchos::ParameterList> listFrom(int argc, char** argv) {
  if (argc < 2) throw std::invalid_argument("Name an XML file, such as wcap-fast.xml.");
  return Teuchos::getParametersFromXmlFile(argv[1]);
}

/// Prints |b - A x| / |b|, and returns an exit status.
inline int verify(const LinearOp& A, const Thyra::VectorBase<double>& x,
                  const Thyra::VectorBase<double>& b) {
  const auto r = b.clone_v();
  Thyra::apply(*A, Thyra::NOTRANS, x, r.ptr(), -1.0, 1.0);
  const double residual = Thyra::norm_2(*r) / Thyra::norm_2(b);
  if (Tpetra::getDefaultComm()->getRank() == 0) {
    std::cout << "relative residual " << residual << '\n';
  }
  return residual < 1e-6 ? 0 : 1;
}

}  // namespace example
