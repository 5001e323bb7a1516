// The one assembler, for bulk, interface and boundary cells. Each rank computes its own rows from
// the cells around them, so no entries are sent. All calls are collective.
#pragma once

#include <functional>

#include "model/assembly/Coefficient.hpp"
#include "model/assembly/Space.hpp"

namespace TraceCap::model {

/// The quadrature degree for a polynomial of this degree times a coefficient.
int quadratureFor(int polynomial, const Coefficient& coefficient);

/// (diffusion grad u, grad w) + (reaction u, w), for w in `test` and u in `trial` on one mesh.
MatrixPtr assembleMatrix(const Space& test, const Space& trial, const Coefficient& diffusion,
                         const Coefficient& reaction);

inline MatrixPtr assembleMass(const Space& test, const Space& trial) {
  return assembleMatrix(test, trial, Coefficient(0), Coefficient(1));
}

/// (f, w) over the mesh's cells or its boundary facets.
Vector assembleLoad(const Space& space, const std::vector<Cells>& blocks, const Coefficient& f);

/// (reaction, w) by the quadrature of assembleMatrix, so that what is absorbed balances exactly.
Vector assembleAbsorption(const Space& space, const Coefficient& diffusion,
                          const Coefficient& reaction);

/// Of the entries of one column; for a load, the integral.
double sumOf(const MultiVector& x);

/// The H^1 seminorm of the difference between x and a function with this gradient.
double errorInH1(const Space& space, const MultiVector& x,
                 const std::function<Point(const Point&)>& gradient);

}  // namespace TraceCap::model
