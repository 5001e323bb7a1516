#pragma once

#include <filesystem>
#include <functional>
#include <ostream>

namespace TraceCap::model {

/// Where the writers' files go. The program decides how they reach the disk.
class FileWriter {
 public:
  virtual ~FileWriter() = default;

  virtual void write(const std::filesystem::path& path,
                     const std::function<void(std::ostream&)>& content) = 0;

  /// An older form of an output, to be removed lest it be taken for the new one.
  virtual void supersede(const std::filesystem::path& path) = 0;
};

}  // namespace TraceCap::model
