// The bulk and the interface of a problem, from a name or from files. All calls are collective.
#pragma once

#include <memory>
#include <optional>

#include "core/TraceCap_Types.hpp"
#include "model/formats/NetworkFiles.hpp"

namespace TraceCap::model {

enum class Coupling {
  /// The interface is made of the bulk's facets or edges.
  Fitted,
  Interpolated,
  /// Over circles around a network with radii.
  Averaged,
  /// Fitted, with no field on the interface: the multiplier imposes u there.
  BoundaryMultiplier
};

struct Domain {
  RCP<const Comm> comm;
  /// This rank's parts.
  std::shared_ptr<Mesh> bulk;
  std::shared_ptr<Mesh> interface;
  Coupling coupling;
  /// The bulk's usual cell size, where the interface is not fitted.
  double cellSize = 0;
  /// What was read and decided, for the user to check.
  std::vector<std::string> notes = {};
  /// Where the bulk is cut open along the interface: the two sides. Null otherwise.
  std::shared_ptr<Mesh> lips{};
};

/// \param degree  of the elements to come, to refuse a size that cannot fit
Domain builtInDomain(const std::string& geometry, int cells, int degree,
                     const RCP<const Comm>& comm, bool cuts = false);

Domain meshDomain(const std::string& path, const std::vector<std::string>& interfaceNames,
                  std::optional<Id> timeStep, int degree, const RCP<const Comm>& comm,
                  bool cuts = false);

struct NetworkInput {
  /// That of `nodesPath`, or else the one whose name goes with `path`.
  std::string nodeTable() const;

  std::string path;
  /// The bulk is this mesh, or else a grid of `cells` a side on `box`, or on the padded network.
  std::string meshPath;
  int cells = 0;
  std::vector<double> box;
  bool clips = false;
  std::string nodesPath{};
  NetworkOptions options{};
};

Domain networkDomain(const NetworkInput& input, int degree, const RCP<const Comm>& comm);

}  // namespace TraceCap::model
