// The problem that the options name, and the files that the commands write.
#pragma once

#include <nlohmann/json.hpp>

#include "Console.hpp"
#include "Options.hpp"
#include "assembly/TraceCap_CoupledProblem.hpp"
#include "formats/TraceCap_OutputFiles.hpp"

namespace TraceCap::driver {

using Json = nlohmann::ordered_json;
using Path = std::filesystem::path;

/// Reads or assembles the problem, and says what it is.
model::Problem loadProblem(const Options& options, const Console& console);

/// A command's output files. All calls are collective, and rank 0 writes.
class Results {
 public:
  /// Checks at once that --output, --report and --plot can be written, and are no inputs.
  Results(const Options& options, RCP<const Comm> comm);

  model::OutputFiles& files() { return files_; }
  void reserve(const Path& path);
  /// `content` is called on rank 0 alone.
  void write(const Path& path, const std::function<std::string()>& content);
  /// Does nothing without a path.
  void writeJson(const Path& path, const Json& json);
  void commit();

 private:
  RCP<const Comm> comm_;
  model::OutputFiles files_;
};

/// Throws unless rank 0 can run gnuplot.
void requireGnuplot(const std::string& user, const Comm& comm);

}  // namespace TraceCap::driver
