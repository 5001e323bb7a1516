// Reference systems as an application would hold them: in Tpetra, on several ranks.
#pragma once

#include <gmock/gmock.h>

#include <Teuchos_ParameterList.hpp>
#include <Thyra_DefaultBlockedLinearOp.hpp>
#include <Thyra_TpetraThyraWrappers.hpp>
#include <Tpetra_Core.hpp>
#include <Tpetra_CrsMatrix.hpp>
#include <TraceCap.hpp>

#include "support/Layout.hpp"

namespace TraceCap::test {

using Teuchos::ParameterList;
using Thyras = RCP<Thyra::MultiVectorBase<double>>;

/// Zero blocks may be left out.
LinearOp blocked(int count, const std::map<std::pair<int, int>, LinearOp>& blocks);

struct Solution {
  SolveResult result;
  std::vector<Values> x;
};

struct System {
  explicit System(PlainSystem whole, std::vector<Layout> fieldLayouts = {});
  static System scrambled(const PlainSystem& whole, unsigned seed);

  LinearOp op() const { return blocked(plain.fieldCount(), blocks); }
  Thyras vector(const std::vector<Values>& fields) const;
  std::vector<Values> gather(const Thyra::MultiVectorBase<double>& x, size_t column = 0) const;

  Solution solve(Solver& solver) const;
  Solution solve(const ParameterList& list, const SuppliedData& supplied = {}) const;

  /// The preconditioner alone, as Stratimikos builds it.
  LinearOp preconditioner(const ParameterList& list, const SuppliedData& supplied = {}) const;

  PlainSystem plain;
  std::vector<Layout> layouts;
  std::map<std::pair<int, int>, LinearOp> blocks;
};

/// A list of xml/, whose multigrid has several levels even on our small systems.
ParameterList shipped(const std::string& name);
ParameterList& library(ParameterList& list);
/// The keys of its Belos solver.
ParameterList& belosSettings(ParameterList& list);
/// Its preconditioner's entry.
ParameterList& entry(ParameterList& list);

template <class T>
ParameterList with(ParameterList list, const std::string& key, T value) {
  entry(list).remove(key, false);
  entry(list).set(key, value);
  return list;
}

/// Converged, and within 1e-6 of the direct solution in every field.
testing::AssertionResult solves(const PlainSystem& system, const Solution& solution,
                                int mostIterations);

/// The message of the Error that `work` throws.
std::string errorOf(const std::function<void()>& work);

inline const std::vector<std::string> threeFieldLists{"qcap", "wcap", "qcap-fast", "wcap-fast"};
inline const std::vector<std::string> fastLists{"qcap-fast", "wcap-fast"};

}  // namespace TraceCap::test
