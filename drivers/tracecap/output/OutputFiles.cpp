#include "output/OutputFiles.hpp"

#include <unistd.h>

#include <array>
#include <atomic>
#include <csignal>
#include <cstring>
#include <fstream>
#include <list>

#include "core/TraceCap_Require.hpp"

namespace TraceCap::driver {
namespace {

namespace fs = std::filesystem;

/// Hidden files, in a form that a signal handler may read.
std::array<std::atomic<const char*>, 256> hiddenFiles{};
/// A signal that comes while files are being renamed waits until all are.
std::atomic<bool> isCommitting{false};
std::atomic<int> postponedSignal{0};

void removeHiddenFilesAndDie(int signal) {
  if (isCommitting) {
    postponedSignal = signal;
    return;
  }
  for (const auto& name : hiddenFiles) {
    if (const char* path = name.load()) unlink(path);
  }
  std::signal(signal, SIG_DFL);
  std::raise(signal);
}

void removeOnSignal(const fs::path& hidden) {
  static std::list<std::string> names;
  static size_t next = 0;
  if (names.empty()) {
    for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
      if (std::signal(signal, removeHiddenFilesAndDie) == SIG_IGN) std::signal(signal, SIG_IGN);
    }
    std::signal(SIGXFSZ, SIG_IGN);  // A write past the size limit then fails like any other.
  }
  hiddenFiles[next++ % hiddenFiles.size()] = names.emplace_back(hidden.string()).c_str();
}

/// Such as /dev/stdout or a pipe, which renaming would destroy.
bool isStream(const fs::path& path) {
  std::error_code ignored;
  return fs::is_other(fs::status(path, ignored)) || path == "/dev/stdout" || path == "/dev/stderr";
}

/// A symbolic link stays, and its target is replaced.
fs::path placeOf(const fs::path& path) {
  std::error_code error;
  const fs::path resolved = fs::weakly_canonical(fs::absolute(path), error);
  return error ? path : resolved;
}

fs::path hiddenBeside(const fs::path& place) {
  return place.parent_path() /
         detail::text('.', place.filename().string().substr(0, 200), '.', getpid(), ".part");
}

[[noreturn]] void cannotWrite(const fs::path& path, const std::string& reason) {
  detail::fail(path.string(), " cannot be written: ", reason, ".");
}

/// \param name  the output that the error is to name
void tryWritingBeside(const fs::path& place, const fs::path& name) {
  std::error_code error;
  fs::create_directories(place.parent_path(), error);
  if (error) cannotWrite(name, "its folder cannot be made (" + error.message() + ")");
  const fs::path trial = hiddenBeside(place);
  if (!std::ofstream(trial)) cannotWrite(name, std::strerror(errno));
  fs::remove(trial, error);
}

}  // namespace

OutputFiles::OutputFiles(std::vector<Path> inputs) : inputs_(std::move(inputs)) {}

OutputFiles::~OutputFiles() {
  for (const Staged& file : staged_) unlink(file.hidden.c_str());
}

void OutputFiles::reserve(const Path& path) {
  if (isStream(path)) return;
  requireWritable(path);
  if (!reserved_.insert(placeOf(path)).second) cannotWrite(path, "two outputs have this name");
}

void OutputFiles::requireWritable(const Path& path) const {
  std::error_code error;
  for (const Path& input : inputs_) {
    if (fs::equivalent(input, path, error)) {
      cannotWrite(path, "it is an input. Choose another name");
    }
  }
  const Path place = placeOf(path);
  if (fs::is_directory(place, error) || !place.has_filename()) cannotWrite(path, "it is a folder");
  if (fs::exists(place, error) && access(place.c_str(), W_OK) != 0) {
    cannotWrite(path, std::strerror(errno));
  }
  tryWritingBeside(place, path);
}

void OutputFiles::reserveFolder(const Path& folder) {
  tryWritingBeside(placeOf(folder) / "trial", folder);
}

void OutputFiles::supersede(const Path& path) {
  std::error_code error;
  if (!fs::is_regular_file(path, error)) return;
  requireWritable(path);
  superseded_.push_back(path);
}

void OutputFiles::write(const Path& path, const std::function<void(std::ostream&)>& content) {
  Path target = path;
  if (!isStream(path)) {
    const Path place = placeOf(path);
    for (const Staged& file : staged_) {
      if (file.place == place) cannotWrite(path, "two outputs have this name");
    }
    requireWritable(path);
    target = hiddenBeside(place);
    removeOnSignal(target);
    staged_.push_back({target, place});
  }
  std::ofstream out(target, std::ios::binary | std::ios::app);
  out.imbue(std::locale::classic());
  content(out);
  out.close();
  if (!out) cannotWrite(path, std::strerror(errno));
}

void OutputFiles::commit() {
  std::error_code error;
  isCommitting = true;
  while (!staged_.empty() && !error) {
    fs::rename(staged_.front().hidden, staged_.front().place, error);
    if (!error) staged_.erase(staged_.begin());
  }
  for (; !superseded_.empty() && !error; superseded_.pop_back()) unlink(superseded_.back().c_str());
  isCommitting = false;
  if (postponedSignal != 0) removeHiddenFilesAndDie(postponedSignal);
  if (error) cannotWrite(staged_.front().place, error.message());
}

}  // namespace TraceCap::driver
