#include "commands/Inputs.hpp"

#include "commands/ThyraSystem.hpp"
#include "folder/SystemFolder.hpp"
#include "model/assembly/Groups.hpp"

namespace TraceCap::driver {
namespace {

using detail::text;

model::Domain domainFor(const Options& o, const Console& console) {
  if (o.geometry == "boundary" && o.physics.epsilon != 1) {
    console.note("--epsilon is not used: this problem has no field on the interface.");
  }
  if (!o.geometry.empty()) {
    return model::builtInDomain(o.geometry, o.cells, o.degree, console.comm(), o.cuts);
  }
  if (o.network.empty()) {
    return model::meshDomain(o.mesh, o.interface, o.reading.timeStep, o.degree, console.comm(),
                             o.cuts);
  }
  return model::networkDomain({o.network, o.mesh, o.cells, o.box, o.clips, o.nodes, o.reading},
                              o.degree, console.comm());
}

/// A constraint acts back through its transpose, but two other fields may be coupled one way.
void refuseAmbiguousGaps(const model::SystemFolder& folder, const Options& options) {
  if (folder.mirrored.empty()) return;
  const Diagnosis diagnosis = diagnose(ThyraSystem(folder.system).op(), {}, options.fieldOrder);
  detail::require(!diagnosis.fields.empty(), diagnosis.problem);
  const auto isMultiplier = [&](int k) { return diagnosis.fields[k].role == Role::Multiplier; };
  for (const auto& [i, j] : folder.mirrored) {
    const int count = folder.system.size();
    detail::require(isMultiplier(i) || isMultiplier(j), options.system, " holds ",
                    model::blockFile(j, i, count), " but no ", model::blockFile(i, j, count),
                    ", and neither field is a multiplier, so the missing block could be the ",
                    "transpose or zero.\nWrite ", model::blockFile(i, j, count),
                    ": the transpose, or for a one-way coupling a matrix with no entries.");
  }
}

bool selectsPapersMethod(Teuchos::ParameterList list) {
  const auto word = [](const Teuchos::ParameterList& in, const std::string& key) {
    return in.isType<std::string>(key) ? in.get<std::string>(key) : "";
  };
  Teuchos::ParameterList& teko = list.sublist("Preconditioner Types").sublist("Teko");
  const std::string type =
      word(teko.sublist("Inverse Factory Library").sublist(word(teko, "Inverse Type")), "Type");
  return word(list, "Preconditioner Type") == "Teko" &&
         (type == "Q-cap" || type == "W-cap" || type == "Exact Schur");
}

std::string nameOf(const Options& o) {
  if (!o.system.empty()) return o.system;
  const std::string bulk = o.mesh.empty() ? text(o.cells, " cells a side") : o.mesh;
  return (o.geometry + o.network).empty() ? bulk : text(o.geometry, o.network, " on ", bulk);
}

}  // namespace

model::Problem loadProblem(const Options& options, const Console& console,
                           const Teuchos::ParameterList& list) {
  const bool isRead = !options.system.empty();
  model::Problem problem;
  const double seconds = console.timed(isRead ? "reading" : "assembling", [&] {
    if (isRead) {
      const model::SystemFolder folder = model::readSystemFolder(options.system, console.comm());
      refuseAmbiguousGaps(folder, options);
      problem.system = folder.system;
      if (!folder.note.empty()) problem.notes.push_back(folder.note);
    } else {
      model::Domain domain = domainFor(options, console);
      model::addGroups(domain, options.groups);
      model::Physics physics = options.physics;
      physics.isForPapersMethod = selectsPapersMethod(list);
      problem = model::assembleProblem(domain, physics, {options.degree, options.degree});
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
  for (const std::string& note : problem.notes) console.note(note);
  problem.seconds = seconds;
  return problem;
}

}  // namespace TraceCap::driver
