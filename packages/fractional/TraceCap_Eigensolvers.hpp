// All eigenpairs A U = M U Lambda, with U^T M U = I, of matrices that one rank holds whole.
#pragma once

#include "sparse/TraceCap_Operators.hpp"

namespace TraceCap::detail {

inline constexpr const char* useRational =
    R"(Set "Fractional Method" to "Rational", whose cost is linear.)";

struct Eigenpairs {
  std::vector<double> lambda;
  Dense U;
};

void solveDense(int n, const std::vector<Entry>& A, const std::vector<Entry>& M, Eigenpairs& pairs);

/// The unknowns along each curve in turn, or nothing if the graph has a branch or a loop.
std::vector<int> orderAlongCurves(int n, const std::vector<Entry>& A);

/// For a diagonal M, and an A that is tridiagonal in the given order.
void solveTridiagonal(const std::vector<int>& order, const std::vector<Entry>& A,
                      const std::vector<double>& mass, Eigenpairs& pairs);

}  // namespace TraceCap::detail
