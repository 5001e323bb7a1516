// A small stand-in for an application's assembly. Every rank holds all entries.
#pragma once

#include <map>

#include "ModelProblem.hpp"

namespace example {

/// A linear function of some unknowns.
using Form = std::vector<std::pair<Id, double>>;

struct Entries {
  /// Adds weight * a b^T.
  void add(double weight, const Form& a, const Form& b) {
    for (const auto& [i, x] : a) {
      for (const auto& [j, y] : b) values[{i, j}] += weight * x * y;
    }
  }

  LinearOp on(const RCP<const Map>& rows, const RCP<const Map>& columns) const {
    const auto matrix = Teuchos::rcp(new Matrix(rows, 40));
    for (const auto& [at, value] : values) {
      if (rows->isNodeGlobalElement(at.first)) {
        matrix->insertGlobalValues(at.first, 1, &value, &at.second);
      }
    }
    matrix->fillComplete(columns, rows);
    return ModelProblem::wrap(matrix);
  }

  std::map<std::pair<Id, Id>, double> values;
};

/// Spreads whole nodes over the ranks.
inline RCP<const Map> mapOf(Id nodes, int components = 1) {
  const Map even(nodes, 0, Tpetra::getDefaultComm());
  const Id owned = even.getMaxGlobalIndex() - even.getMinGlobalIndex() + 1;
  return Teuchos::rcp(new Map(nodes * components, owned * components, 0, even.getComm()));
}

/// One component at (x, y), in cells, on a grid of n x n nodes.
inline Form interpolated(Id n, double x, double y, int component = 0, int components = 1) {
  Form form;
  for (const Id i : {static_cast<Id>(x), static_cast<Id>(x) + 1}) {
    for (const Id j : {static_cast<Id>(y), static_cast<Id>(y) + 1}) {
      const double weight =
          (1 - std::abs(x - static_cast<double>(i))) * (1 - std::abs(y - static_cast<double>(j)));
      form.emplace_back((j * n + i) * components + component, weight);
    }
  }
  return form;
}

}  // namespace example
