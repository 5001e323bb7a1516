// Matrices that take a bulk function to values elsewhere. All calls are collective.
#pragma once

#include "model/assembly/Space.hpp"

namespace TraceCap::model {

/// For an interface made of the bulk's own facets or edges, with the same degree. It also takes
/// a function on an interface to the lips of the cut along it.
MatrixPtr fittedTrace(const Space& interface, const Space& bulk);

/// Interpolates at the interface's nodes. Throws if one lies outside the bulk, and says where.
MatrixPtr interpolatedTrace(const Space& interface, const Space& bulk);

using ValuesAt = std::function<std::vector<double>(const std::vector<Point>&)>;

/// Averages over the circles around a vessel's nodes, or the parts of them inside the bulk.
/// \param radii     per cell of this rank
/// \param cellSize  sets the number of points on a circle
/// \param weightsAt  this rank's points' weights in their circles, 0 where unknown; empty for all 1
MatrixPtr averagedTrace(const Space& interface, const Space& bulk, const std::vector<double>& radii,
                        double cellSize, const ValuesAt& weightsAt);

/// The values of a bulk function at any points, on rank 0; NaN outside the mesh.
std::vector<double> valuesAt(const std::vector<Point>& points, const Space& bulk,
                             const MultiVector& u);

/// Of all ranks' parts.
Box globalBounds(const Mesh& mesh, const Comm& comm);

}  // namespace TraceCap::model
