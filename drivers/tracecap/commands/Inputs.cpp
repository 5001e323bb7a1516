#include "commands/Inputs.hpp"

#include "assembly/TraceCap_Groups.hpp"
#include "assembly/TraceCap_SystemFolder.hpp"

namespace TraceCap::driver {
namespace {

using detail::text;

model::Domain domainFor(const Options& o, const Console& console) {
  if (o.geometry == "boundary" && o.physics.epsilon != 1) {
    console.say("Note:     --epsilon is not used: this problem has no field on the interface.");
  }
  if (!o.geometry.empty()) {
    return model::builtInDomain(o.geometry, o.cells, o.degree, console.comm(), o.cuts);
  }
  if (o.network.empty()) {
    return model::meshDomain(o.mesh, o.interface, o.degree, console.comm(), o.cuts);
  }
  return model::networkDomain({o.network,
                               o.mesh,
                               o.cells,
                               o.box,
                               o.clips,
                               o.nodes,
                               {o.radius, o.radiusColumn, o.radiusScale}},
                              o.degree, console.comm());
}

std::string nameOf(const Options& o) {
  if (!o.system.empty()) return o.system;
  const std::string bulk = o.mesh.empty() ? text(o.cells, " cells a side") : o.mesh;
  return (o.geometry + o.network).empty() ? bulk : text(o.geometry, o.network, " on ", bulk);
}

}  // namespace

model::Problem loadProblem(const Options& options, const Console& console) {
  const bool isRead = !options.system.empty();
  model::Problem problem;
  const double seconds = console.timed(isRead ? "reading" : "assembling", [&] {
    if (isRead) {
      problem.system = model::readSystemFolder(options.system, console.comm());
    } else {
      model::Domain domain = domainFor(options, console);
      model::addGroups(domain, options.groups);
      problem = model::assembleProblem(domain, options.physics, {options.degree, options.degree});
    }
  });
  std::string sizes;
  for (const auto& field : problem.system.fields) {
    sizes += text(sizes.empty() ? "" : " + ", field.rhs.getGlobalLength());
  }
  console.say("Problem:  ", nameOf(options), ", ", sizes, " unknowns, ",
              isRead ? "read" : "assembled", " on ",
              detail::counted(console.comm()->getSize(), "rank"), " in ", rounded(seconds, 2),
              " s");
  for (const std::string& note : problem.notes) console.say("Note:     ", note);
  problem.seconds = seconds;
  return problem;
}

}  // namespace TraceCap::driver
