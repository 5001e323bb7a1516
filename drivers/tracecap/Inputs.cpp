#include "Inputs.hpp"

#include "assembly/TraceCap_SystemFolder.hpp"
#include "detail/TraceCap_Collective.hpp"
#include "formats/TraceCap_Gnuplot.hpp"

namespace TraceCap::driver {
namespace {

using detail::text;

model::Domain domainFor(const Options& o, const Console& console) {
  if (!o.geometry.empty())
    return model::builtInDomain(o.geometry, o.cells, o.degree, console.comm());
  if (o.network.empty()) return model::meshDomain(o.mesh, o.interface, console.comm());
  model::Domain domain = model::networkDomain(
      {o.network, o.radius, o.radiusColumn, o.mesh, o.cells, o.box}, o.degree, console.comm());
  if (domain.bulk->dimension == 3 && domain.coupling == model::Coupling::Interpolated) {
    console.say(
        "The network has no radii, so the trace is taken on the centre line, and the result "
        "depends on the cell size. Give --radius or --radius-column to average over a circle.");
  }
  return domain;
}

std::string nameOf(const Options& o) {
  if (!o.system.empty()) return o.system;
  const std::string bulk = o.mesh.empty() ? text(o.cells, " cells a side") : o.mesh;
  return (o.geometry + o.network).empty() ? bulk : text(o.geometry, o.network, " on ", bulk);
}

std::vector<Path> inputsOf(const Options& o) {
  std::vector<Path> inputs{o.mesh, o.network, o.xml, o.optionFile};
  if (!o.system.empty()) {
    for (const Path& file : model::systemFilesIn(o.system)) inputs.push_back(file);
  }
  return inputs;
}

}  // namespace

model::Problem loadProblem(const Options& options, const Console& console) {
  const bool isRead = !options.system.empty();
  model::Problem problem;
  const double seconds = console.timed(isRead ? "reading" : "assembling", [&] {
    if (isRead) {
      problem.system = model::readSystemFolder(options.system, console.comm());
    } else {
      problem = model::assembleProblem(domainFor(options, console), options.physics,
                                       {options.degree, options.degree});
    }
  });
  std::string sizes;
  for (const auto& field : problem.system.fields) {
    sizes += text(sizes.empty() ? "" : " + ", field.rhs.getGlobalLength());
  }
  const int ranks = console.comm()->getSize();
  console.say("Problem:  ", nameOf(options), ", ", sizes, " unknowns, ",
              isRead ? "read" : "assembled", " on ", ranks, ranks == 1 ? " rank" : " ranks", " in ",
              rounded(seconds, 2), " s");
  problem.seconds = seconds;
  return problem;
}

Results::Results(const Options& options, RCP<const Comm> comm)
    : comm_(std::move(comm)), files_(inputsOf(options)) {
  if (!options.output.empty()) reserve(Path(options.output) / "results");
  for (const std::string& path : {options.report, options.plot}) {
    if (!path.empty()) reserve(path);
  }
}

void Results::reserve(const Path& path) {
  detail::onRoot(*comm_, [&] { files_.reserve(path); });
}

void Results::write(const Path& path, const std::function<std::string()>& content) {
  detail::onRoot(*comm_, [&] { files_.write(path, [&](std::ostream& out) { out << content(); }); });
}

void Results::writeJson(const Path& path, const Json& json) {
  if (path.empty()) return;
  write(path, [&] { return json.dump(2, ' ', false, Json::error_handler_t::replace) + '\n'; });
}

void Results::commit() {
  // Rank 0's index files appear only once the pieces that they name have.
  detail::collectively(*comm_, [&] {
    if (comm_->getRank() != 0) files_.commit();
  });
  detail::onRoot(*comm_, [&] { files_.commit(); });
}

void requireGnuplot(const std::string& user, const Comm& comm) {
  detail::onRoot(comm, [&] {
    detail::require(model::hasGnuplot(), user, " draws with gnuplot, which cannot be run.\n",
                    "Install it; on Debian the package is gnuplot-nox.");
  });
}

}  // namespace TraceCap::driver
