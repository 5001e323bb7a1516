#include "output/Gnuplot.hpp"

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cmath>
#include <cstdio>

#include "model/formats/Scanner.hpp"

namespace TraceCap::driver {
namespace {

using TemporaryFile = std::unique_ptr<FILE, int (*)(FILE*)>;

std::string contentOf(FILE* file) {
  std::rewind(file);
  std::string content;
  std::array<char, 1 << 16> buffer{};
  while (const size_t count = std::fread(buffer.data(), 1, buffer.size(), file)) {
    content.append(buffer.data(), count);
  }
  return content;
}

struct GnuplotRun {
  bool succeeded;
  std::string output;
  std::string errors;
};

GnuplotRun runGnuplot(const std::string& script) {
  const auto temporary = [] { return TemporaryFile(std::tmpfile(), std::fclose); };
  const std::array<TemporaryFile, 3> streams{temporary(), temporary(), temporary()};
  if (!streams[0] || !streams[1] || !streams[2] ||
      std::fwrite(script.data(), 1, script.size(), streams[0].get()) != script.size() ||
      std::fflush(streams[0].get()) != 0) {
    return {false, "", "no temporary file could be written"};
  }
  std::rewind(streams[0].get());
  posix_spawn_file_actions_t actions{};
  posix_spawn_file_actions_init(&actions);
  for (int k = 0; k < 3; ++k) {
    posix_spawn_file_actions_adddup2(&actions, fileno(streams[k].get()), k);
  }
  // Unless it is named as a file, gnuplot reads its input byte by byte.
  std::array<std::string, 3> words{"gnuplot", "--default-settings", "/dev/stdin"};
  const std::array<char*, 4> arguments{words[0].data(), words[1].data(), words[2].data(), nullptr};
  pid_t child = 0;
  int status = 1;
  if (posix_spawnp(&child, "gnuplot", &actions, nullptr, arguments.data(), environ) == 0) {
    waitpid(child, &status, 0);
  }
  posix_spawn_file_actions_destroy(&actions);
  return {status == 0, contentOf(streams[1].get()), contentOf(streams[2].get())};
}

}  // namespace

std::string dataBlock(const std::string& name, const PlotData& rows) {
  std::string block = '$' + name + " << END\n";
  for (const auto& row : rows) {
    for (const double value : row) {
      block += (std::isfinite(value) ? model::exactly(value) : "NaN") + ' ';
    }
    block += '\n';
  }
  return block + "END\n";
}

bool hasGnuplot() { return runGnuplot("").succeeded; }

std::string draw(const std::string& script, ImageFormat format, int width, int height) {
  const GnuplotRun run = runGnuplot(detail::text(
      "set encoding utf8\nset terminal ", format == ImageFormat::Png ? "pngcairo" : "svg", " size ",
      width, ',', height, " font 'sans,11' background 'white'\n", script, '\n'));
  detail::require(run.succeeded && !run.output.empty(), "gnuplot could not draw the picture: ",
                  printable(model::trimmed(run.errors).substr(0, 400)));
  return run.output;
}

}  // namespace TraceCap::driver
