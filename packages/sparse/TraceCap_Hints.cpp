#include "sparse/TraceCap_Hints.hpp"

#include "core/TraceCap_Collective.hpp"
#include "sparse/TraceCap_Operators.hpp"

namespace TraceCap {
namespace {

using namespace detail;

/// Every `stride`th row of x.
RCP<const MultiVector> thinned(const MultiVector& x, int stride) {
  const MapPtr nodes = contiguousMap(x.getLocalLength() / stride, x.getMap()->getComm());
  const auto result = Teuchos::rcp(new MultiVector(nodes, x.getNumVectors()));
  for (size_t j = 0; j < x.getNumVectors(); ++j) {
    const auto from = x.getData(j);
    const auto to = result->getDataNonConst(j);
    for (LO i = 0; i < localSize(*nodes); ++i) to[i] = from[i * stride];
  }
  return result;
}

/// The translations, then the rotations about the centre, scaled by the body's size.
RCP<const MultiVector> rigidBodyModes(const MapPtr& map, const MultiVector& coordinates) {
  const size_t d = coordinates.getNumVectors();
  std::vector<std::vector<double>> x;
  double size = std::numeric_limits<double>::min();
  for (size_t a = 0; a < d; ++a) {
    x.push_back(valuesOf(coordinates, a));
    const double centre = coordinates.getVector(a)->meanValue();
    for (double& value : x.back()) size = std::max(size, std::abs(value -= centre));
  }
  size = globalMax(*map->getComm(), size);

  const auto modes = Teuchos::rcp(new MultiVector(map, d * (d + 1) / 2));
  const auto mode = modes->getLocalViewHost(Tpetra::Access::ReadWrite);
  for (size_t node = 0; node < x.front().size(); ++node) {
    size_t rotation = d;
    for (size_t a = 0; a < d; ++a) {
      mode(d * node + a, a) = 1;
      for (size_t b = 0; b < a; ++b, ++rotation) {
        mode(d * node + a, rotation) = x[b][node] / size;
        mode(d * node + b, rotation) = -x[a][node] / size;
      }
    }
  }
  return modes;
}

void requireFinite(const RCP<const MultiVector>& x, const char* name) {
  for (size_t j = 0; !x.is_null() && j < x->getNumVectors(); ++j) {
    require(std::isfinite(x->getVector(j)->norm1()), "the supplied \"", name,
            "\" must not hold NaN or infinity.");
  }
}

}  // namespace

Hints Hints::completedFor(const MapPtr& map) const {
  const Comm& comm = *map->getComm();
  const GO rows = globalSize(*map);
  const GO points = coordinates.is_null() ? rows : globalSize(*coordinates->getMap());
  requireFinite(coordinates, "Coordinates");
  requireFinite(nullSpace, "Null Space");

  Hints all = *this;
  if (components == 0) {
    all.components = static_cast<int>(std::max<GO>(1, rows / std::max<GO>(1, points)));
  }
  const int perPoint = points == rows ? 1 : all.components;
  require(coordinates.is_null() ||
              onAllRanks(comm, static_cast<LO>(coordinates->getLocalLength()) * perPoint ==
                                   localSize(*map)),
          "the supplied \"Coordinates\" have ", points, " rows, and the bulk field has ", rows,
          ".\nGive one row per node, on the rank that owns the node's unknowns.");
  require(all.components > 0 && onAllRanks(comm, localSize(*map) % all.components == 0),
          "the bulk's ", rows, " unknowns do not form nodes of ", all.components,
          " components on each rank.\n",
          "Store them node by node, and keep each node on one rank.");
  if (!coordinates.is_null()) all.coordinates = thinned(*coordinates, all.components / perPoint);

  if (!nullSpace.is_null()) {
    require(nullSpace->getMap()->isCompatible(*map), "the supplied \"Null Space\" must have the ",
            "map of the bulk field, with its ", rows, " rows.");
    all.nullSpace = Teuchos::rcp(new MultiVector(viewOn(map, *nullSpace)));
  } else if (all.components > 1 && !coordinates.is_null() &&
             static_cast<int>(coordinates->getNumVectors()) == all.components) {
    all.nullSpace = rigidBodyModes(map, *all.coordinates);
  }
  return all;
}

bool Hints::isScalar() const {
  return components <= 1 && (nullSpace.is_null() || nullSpace->getNumVectors() == 1);
}

}  // namespace TraceCap
