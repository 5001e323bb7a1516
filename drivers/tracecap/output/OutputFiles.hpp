#pragma once

#include <filesystem>
#include <functional>
#include <ostream>
#include <set>
#include <vector>

#include "folder/FileWriter.hpp"

namespace TraceCap::driver {

/// Files that appear whole or not at all. Each is written under a hidden name beside its place, and
/// commit() renames them together. Hidden files are removed on destruction, SIGINT and SIGTERM.
class OutputFiles final : public model::FileWriter {
 public:
  using Path = std::filesystem::path;

  /// \param inputs  files that must never be overwritten
  explicit OutputFiles(std::vector<Path> inputs = {});
  OutputFiles(const OutputFiles&) = delete;
  OutputFiles& operator=(const OutputFiles&) = delete;
  ~OutputFiles() override;

  /// Makes the file's folder, and throws unless the file can be written and is not reserved yet.
  /// Call it before the work.
  void reserve(const Path& path);
  static void reserveFolder(const Path& folder);

  void write(const Path& path, const std::function<void(std::ostream&)>& content) override;
  void supersede(const Path& path) override;

  void commit();

 private:
  struct Staged {
    Path hidden;
    Path place;
  };
  void requireWritable(const Path& path) const;

  std::vector<Path> inputs_;
  std::set<Path> reserved_;
  std::vector<Staged> staged_;
  std::vector<Path> superseded_;
};

}  // namespace TraceCap::driver
