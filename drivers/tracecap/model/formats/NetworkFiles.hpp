// Reading a network. docs/files.md describes what is accepted.
#pragma once

#include <functional>

#include "common/InputFile.hpp"
#include "model/geometry/Network.hpp"

namespace TraceCap::model {

struct NetworkOptions {
  /// Of all segments, in place of the file's.
  std::optional<double> radius{};
  /// Counts a table's columns or DGF's parameters from 1; 0 looks for a label.
  int radiusColumn = 0;
  /// Turns the file's radii into the unit of its coordinates, in place of what its labels say.
  std::optional<double> radiusScale{};
  /// '.' or ',', if the user has said which.
  char decimalMark = 0;
  /// Whether x and y are longitude and latitude, if the user has said so.
  std::optional<bool> isInDegrees{};
  /// Of a Gmsh file's data.
  std::optional<Id> timeStep{};
  /// Of the bulk, if that is known.
  int dimension = 0;
  /// Called if the file is a table of edges.
  std::function<Source()> nodeTable{};
};

/// The format is told from the content, and from the ending of the source's name.
Network readNetwork(const Source& source, const NetworkOptions& options = {});

/// The nodes.csv that goes with an edges.csv, or the like; empty if the name does not suggest one.
std::string nodeTableBeside(const std::string& edgeTable);

}  // namespace TraceCap::model
