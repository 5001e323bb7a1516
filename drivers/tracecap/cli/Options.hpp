// What the command line asks for.
#pragma once

#include <optional>

#include "cli/OptionFile.hpp"
#include "model/assembly/Physics.hpp"
#include "model/formats/NetworkFiles.hpp"

namespace TraceCap::driver {

enum class Command { Solve, Spectrum, Export, Check, Paper };

struct Options {
  Command command = Command::Solve;

  std::string system;
  std::string geometry;
  std::string mesh;
  std::string network;
  std::vector<std::string> interface;
  int cells = 0;
  int degree = 1;
  std::vector<double> box;
  /// How its files are read.
  model::NetworkOptions reading;
  std::string nodes;
  bool clips = false;
  bool cuts = false;
  std::vector<std::string> groups;
  model::Physics physics;
  std::string optionFile;
  std::vector<model::OptionLine> optionLines;

  std::string xml;
  std::optional<double> tolerance;
  bool bulkOnly = false;
  std::string fieldOrder;
  int maxCells = 1024;

  std::string output;
  std::string report;
  std::string plot;
  std::vector<double> probe;
  bool timers = false;
};

/// The message, after the option file's name and line if it is about a value from there.
std::string withPlaceInOptionFile(const std::string& message, const Options& options);

/// The options, or the text that --help or --version asks for. Throws an Error on bad usage.
struct CommandLine {
  CommandLine(int argc, const char* const* argv);
  Options options;
  std::string reply;
};

}  // namespace TraceCap::driver
