#pragma once

#include <nlohmann/json.hpp>

#include "TraceCap_Types.hpp"
#include "cli/Options.hpp"
#include "output/OutputFiles.hpp"

namespace TraceCap::driver {

using Json = nlohmann::ordered_json;
using Path = std::filesystem::path;

/// A command's output files. All calls are collective, and rank 0 writes.
class Results {
 public:
  /// Checks at once that --output, --report and --plot can be written, and are no inputs.
  Results(const Options& options, RCP<const Comm> comm);

  OutputFiles& files() { return files_; }
  void reserve(const Path& path);
  /// `content` is called on rank 0 alone.
  void write(const Path& path, const std::function<std::string()>& content);
  /// Does nothing without a path.
  void writeJson(const Path& path, const Json& json);
  void commit();

 private:
  RCP<const Comm> comm_;
  OutputFiles files_;
};

}  // namespace TraceCap::driver
