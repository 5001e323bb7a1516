#include <CLI/CLI.hpp>
#include <TraceCap_Version.hpp>
#include <filesystem>

#include "cli/Options.hpp"
#include "model/formats/Scanner.hpp"

namespace TraceCap::driver {
namespace {

using detail::fail;
using detail::require;
using Arguments = std::vector<std::string>;

constexpr const char* physicsGroup =
    "Physics (EXPR in x, y, z and the file's data; GROUP=EXPR for one group)";

CLI::Validator finiteAbove(double lowest, const std::string& description, double highest = 1e100) {
  const auto check = [=](const std::string& word) {
    const double value = model::parseReal(model::trimmed(word)).value_or(NAN);
    return value > lowest && std::abs(value) < highest
               ? ""
               : "expected " + description + ", not " + word;
  };
  return {check, ""};
}

void addSwitch(CLI::App& app, const std::string& name, std::optional<bool>& isOn,
               const std::string& help) {
  app.add_option_function<std::string>(
         name, [&isOn](const std::string& word) { isOn = word == "on"; }, help)
      ->check(CLI::IsMember({"on", "off"}));
}

void addProblem(CLI::App& app, Options& o) {
  const auto any = finiteAbove(-HUGE_VAL, "a finite number");
  const auto positive = finiteAbove(0, "a positive number");
  // CLI11 would read 010 as octal.
  const auto decimal = [](const std::string& word) {
    const size_t first = word.find_first_not_of('0');
    return first == std::string::npos ? word : word.substr(first);
  };
  app.option_defaults()->group("Problem")->multi_option_policy(CLI::MultiOptionPolicy::TakeLast);
  app.add_option("--system", o.system, "A folder of Matrix Market files")->type_name("DIR");
  app.add_option("--geometry", o.geometry, "A built-in problem; needs --cells")
      ->check(CLI::IsMember({"line", "branch", "boundary", "plane"}));
  app.add_option("--mesh", o.mesh, "A Gmsh mesh, MSH 2.2 or 4.1")->type_name("FILE");
  app.add_option("--interface", o.interface, "The mesh's groups that form the interface")
      ->type_name("NAME|TAG")
      ->take_all();
  app.add_option("--network", o.network,
                 "A table, DGF, SWC, GeoJSON or Gmsh lines; needs --mesh or --cells")
      ->type_name("FILE");
  app.add_option("--nodes", o.nodes, "The nodes, if the network is a table of edges")
      ->type_name("FILE");
  app.add_flag("--clip", o.clips, "Cut the network off where it leaves the bulk");
  app.add_option("--cells", o.cells, "Cells along each side")->check(positive)->transform(decimal);
  app.add_option("--box", o.box, "The bulk around a network (default: its padded bounds)")
      ->type_name("X0 Y0 [Z0] X1 Y1 [Z1]")
      ->expected(4, 6)
      ->check(any);
  app.add_option("--radius", o.reading.radius, "The radius of a 3D network")->check(positive);
  app.add_option("--radius-column", o.reading.radiusColumn, "The column with the radii, from 1")
      ->check(positive);
  app.add_option("--radius-scale", o.reading.radiusScale,
                 "A factor on the file's radii, as for another unit")
      ->check(positive);
  addSwitch(app, "--degrees", o.reading.isInDegrees,
            "Whether a network's x and y are longitude and latitude");
  app.add_option_function<std::string>(
         "--decimal",
         [&o](const std::string& word) { o.reading.decimalMark = word == "point" ? '.' : ','; },
         "A table's decimal mark; the other sign then separates thousands")
      ->check(CLI::IsMember({"point", "comma"}));
  app.add_option("--time-step", o.reading.timeStep, "Of a Gmsh file's fields, as it numbers them")
      ->check(CLI::NonNegativeNumber)
      ->transform(decimal);
  app.add_option("--degree", o.degree, "Of the elements (default 1)")->check(CLI::IsMember({1, 2}));
  app.add_option("--options", o.optionFile, "A file with one \"option = value\" per line")
      ->type_name("FILE");

  app.option_defaults()->group(physicsGroup);
  model::Physics& p = o.physics;
  app.add_option("--epsilon", p.epsilon, "The coupling: v = epsilon u (default 1)")->check(any);
  const auto add = [&](const char* name, model::Assignments& values, const char* help) {
    app.add_option(name, values, help)->type_name("EXPR")->take_all();
  };
  add("--kappa", p.kappa, "Conductivity of the bulk (default 1)");
  add("--kappa1", p.kappa1, "Conductivity of the interface (default 1)");
  add("--reaction", p.reaction, "Reaction in the bulk (default 0)");
  add("--reaction1", p.reaction1, "Reaction on the interface (default 0)");
  add("--source", p.source,
      "Source in the bulk (default 0, or 1 if nothing else drives the problem)");
  add("--source1", p.source1, "Source on the interface (the same default)");
  add("--dirichlet", p.dirichlet,
      "u on the boundary (default 0); once given, the rest has no flux");
  add("--neumann", p.neumann, "Inflow kappa du/dn on the boundary");
  add("--end-dirichlet", p.endDirichlet, "v at the ends of the interface");
  add("--end-neumann", p.endNeumann, "Inflow kappa1 dv/dn at its ends (default 0)");
  add("--conductance", p.conductance,
      "G of a leaky wall, p = G (epsilon u - v); inf for the exact tie");
  app.add_flag("--cut", o.cuts,
               "Let u jump across a fitted interface; each side has the conductance");
  addSwitch(app, "--thin-vessels", p.thinVessels,
            "Correct for the bulk next to a network that the mesh cannot resolve (default on)");
  app.add_option("--group", o.groups,
                 "A group of the cells, facets and ends whose centres meet a condition")
      ->type_name("NAME=CONDITION")
      ->take_all();
  app.option_defaults()->group("Options");
}

/// The commands, in the order of their enumeration.
std::vector<CLI::App*> addCommands(CLI::App& app, Options& o) {
  CLI::App* solve = app.add_subcommand("solve", "Solve a coupled system");
  CLI::App* spectrum = app.add_subcommand("spectrum", "Eigenvalues of the preconditioned system");
  CLI::App* write = app.add_subcommand("export", "Write the system as Matrix Market files");
  CLI::App* check = app.add_subcommand("check", "Describe a system and recommend a solver");
  CLI::App* paper = app.add_subcommand("paper", "Recompute the paper's tables and figures");
  for (CLI::App* command : {solve, spectrum, write, check}) addProblem(*command, o);
  for (CLI::App* command : {solve, spectrum}) {
    command
        ->add_option("--xml", o.xml,
                     "A Stratimikos parameter list in XML or YAML, or a shipped one's name")
        ->type_name("FILE")
        ->required(command == spectrum);
  }
  for (CLI::App* command : {solve, spectrum, write, paper}) {
    command->add_option("--output", o.output, "The folder for the results")
        ->type_name("DIR")
        ->required(command == write || command == paper);
  }
  for (CLI::App* command : {solve, spectrum, check}) {
    command->add_option("--report", o.report, "A JSON summary")->type_name("FILE");
  }
  solve
      ->add_option("--tolerance", o.tolerance, "On the true relative residual; overrides the XML's")
      ->check(finiteAbove(0, "a number between 0 and 1", 1));
  solve->add_option("--plot", o.plot, "A picture of the solution and the convergence")
      ->type_name("FILE.png");
  solve->add_option("--probe", o.probe, "Sample u along a line, into probe.csv of --output")
      ->type_name("X0 Y0 [Z0] X1 Y1 [Z1]")
      ->expected(4, 6)
      ->check(finiteAbove(-HUGE_VAL, "a finite number"));
  solve->add_flag("--bulk-only", o.bulkOnly, "Solve block (0,0) alone: the floor for the cost");
  solve->add_flag("--timers", o.timers, "Print the time of each phase");
  check->add_option("--field-order", o.fieldOrder, "Such as \"interface,bulk,multiplier\"");
  paper
      ->add_option("--max-cells", o.maxCells, "The largest mesh (default 1024; the paper has 3326)")
      ->check(CLI::Range(4, 1'000'000));
  return {solve, spectrum, write, check, paper};
}

bool takesCoordinates(const std::string& option) { return option == "box" || option == "probe"; }

std::string optionFileIn(const Arguments& arguments) {
  std::string path;
  for (size_t k = 0; k < arguments.size(); ++k) {
    const bool isJoined = arguments[k].rfind("--options=", 0) == 0;
    if (!isJoined && (arguments[k] != "--options" || k + 1 == arguments.size())) continue;
    require(path.empty(), "--options can be given only once.");
    path = isJoined ? arguments[k].substr(arguments[k].find('=') + 1) : arguments[k + 1];
  }
  return path;
}

/// The file's options that `command` has, so that one file serves all commands.
Arguments argumentsFromFile(const std::vector<CLI::App*>& commands, const CLI::App& command,
                            const Arguments& given, Options& o) {
  const std::string& path = o.optionFile;
  Arguments known;
  for (CLI::App* each : commands) {
    for (const CLI::Option* option : each->get_options()) {
      const std::string name = option->get_lnames().front();
      if (name != "help" && name != "options" &&
          std::count(known.begin(), known.end(), name) == 0) {
        known.push_back(name);
      }
    }
  }
  const std::set<std::string> paths{"system", "mesh",   "network", "nodes",
                                    "xml",    "output", "report",  "plot"};
  Arguments arguments;
  for (auto [name, value, line] : model::readOptionFile(InputFile(path).source(), known)) {
    const CLI::Option* option = command.get_option_no_throw("--" + name);
    if (option == nullptr) continue;
    const bool isAlsoGiven =
        std::any_of(given.begin(), given.end(), [flag = "--" + name](const std::string& word) {
          return word.substr(0, word.find('=')) == flag;
        });
    // The values of these would add up, where the command line is to replace the file's.
    if (isAlsoGiven && (takesCoordinates(name) || name == "interface")) continue;
    if (!isAlsoGiven) o.optionLines.push_back({name, value, line});
    if (takesCoordinates(name)) {
      std::replace(value.begin(), value.end(), ',', ' ');
      arguments.push_back("--" + name);
      for (const auto word : model::wordsOf(value)) arguments.emplace_back(word);
      continue;
    }
    require(!value.empty() || option->get_expected_min() == 0, path, ", line ", line, ": ", name,
            " has no value.");
    const auto beside = std::filesystem::path(path).parent_path() / value;
    if (paths.count(name) > 0 && (name != "xml" || std::filesystem::exists(beside))) value = beside;
    arguments.push_back("--" + name + (value.empty() ? "" : "=" + value));
  }
  return arguments;
}

void requireOneProblem(const CLI::App& command, const Options& o) {
  const auto has = [&](const std::string& name) { return command.count(name) > 0; };
  const auto refuse = [&](const std::string& problem, const Arguments& names) {
    for (const std::string& name : names) {
      require(!has(name), name, " does not go with ", problem, ".");
    }
  };
  const Arguments ofNetwork{"--box",   "--radius", "--radius-column", "--radius-scale",
                            "--nodes", "--clip",   "--degrees",       "--decimal"};
  if (has("--system")) {
    refuse("--system", {"--geometry", "--mesh", "--network", "--interface", "--cells", "--degree",
                        "--time-step"});
    refuse("--system", ofNetwork);
    for (const CLI::Option* option : command.get_options()) {
      if (option->get_group() == physicsGroup) {
        refuse("--system, whose matrices are fixed", {option->get_name()});
      }
    }
  } else if (has("--geometry")) {
    refuse("--geometry", {"--mesh", "--network", "--interface", "--time-step"});
    refuse("--geometry", ofNetwork);
    if (o.geometry == "boundary") refuse("--geometry boundary", {"--cut"});
    require(has("--cells"), "--geometry needs --cells N.");
  } else if (has("--network")) {
    refuse("--network", {"--interface"});
    require(!o.cuts,
            "--cut does not go with --network, which ignores the mesh: u can jump only across ",
            "the mesh's own facets.\nEmbed the interface in a Gmsh mesh, and give that alone with "
            "--mesh.");
    require(has("--mesh") || has("--cells"), "--network needs a bulk: --mesh FILE or --cells N.");
    if (has("--mesh")) refuse("--mesh", {"--cells", "--box"});
    if (has("--radius")) refuse("--radius", {"--radius-column", "--radius-scale"});
  } else {
    require(has("--mesh"),
            "no problem was given. Name one with --system, --geometry, --mesh or --network.");
    refuse("--mesh alone", {"--cells"});
    refuse("--mesh alone", ofNetwork);
  }
  require(!o.bulkOnly || o.plot.empty(), "--plot does not go with --bulk-only.");
  require(o.probe.empty() || (!o.output.empty() && o.system.empty() && !o.bulkOnly),
          "--probe needs --output, and goes with neither --system nor --bulk-only.");
}

}  // namespace

std::string withPlaceInOptionFile(const std::string& message, const Options& options) {
  // An option may stand on many lines. The culprit's value is the first that the message quotes,
  // and the longest of those that begin there.
  const std::string summary = message.substr(0, message.find('\n'));
  const model::OptionLine* culprit = nullptr;
  size_t earliest = std::string::npos;
  for (const model::OptionLine& option : options.optionLines) {
    const std::string flag = "--" + option.name;
    const size_t named = std::min(summary.find(flag + ' '), summary.find(flag + ':'));
    if (named == std::string::npos) continue;
    const size_t at = takesCoordinates(option.name)
                          ? named
                          : summary.find(option.value.substr(0, 40), named + flag.size());
    if (at < earliest ||
        (at == earliest && culprit != nullptr && option.value.size() > culprit->value.size())) {
      culprit = &option;
      earliest = at;
    }
  }
  return culprit == nullptr
             ? message
             : detail::text(options.optionFile, ", line ", culprit->line, ": ", message);
}

CommandLine::CommandLine(int argc, const char* const* argv) {
  CLI::App app("Solves systems that tie a bulk field to a field on an embedded curve or surface.",
               "tracecap");
  app.set_version_flag("--version", "tracecap " TRACECAP_VERSION);
  app.require_subcommand(1);
  const std::vector<CLI::App*> commands = addCommands(app, options);

  Arguments arguments(argv + 1, argv + argc);
  Arguments names;
  for (const CLI::App* command : commands) names.push_back(command->get_name());
  const auto named = std::find(names.begin(), names.end(), arguments.empty() ? "" : arguments[0]);
  if (named != names.end()) {
    options.command = static_cast<Command>(named - names.begin());
    options.optionFile = optionFileIn(arguments);
    if (!options.optionFile.empty()) {
      // The command line comes last, and so overrides the file.
      const Arguments more =
          argumentsFromFile(commands, *commands[named - names.begin()], arguments, options);
      arguments.insert(arguments.begin() + 1, more.begin(), more.end());
    }
  } else if (arguments.empty() || arguments[0][0] != '-') {
    fail("the first argument must be a command. ",
         detail::suggestion(arguments.empty() ? "" : arguments[0], names),
         "\nSee tracecap --help.");
  }

  // CLI11 would take a further value such as -.5 or -x for a short option.
  for (size_t k = 2; k < arguments.size(); ++k) {
    const bool isFurther = arguments[k - 1].rfind("--", 0) != 0;
    if (isFurther && arguments[k][0] == '-' && arguments[k][1] != '-' && arguments[k] != "-h") {
      arguments[k].insert(0, " ");
    }
  }

  try {
    app.parse(Arguments(arguments.rbegin(), arguments.rend()));
  } catch (const CLI::Success& request) {
    std::ostringstream out;
    app.exit(request, out);
    reply = out.str();
    return;
  } catch (const CLI::ParseError& error) {
    fail(withPlaceInOptionFile(error.what(), options), "\nSee tracecap ",
         named != names.end() ? *named + " " : "", "--help.");
  }
  const CLI::App& command = *app.get_subcommands().front();
  for (const CLI::Option* option : command.get_options()) {
    const auto& values = option->results();
    require(std::count(values.begin(), values.end(), "") == 0, option->get_name(),
            " has an empty value.");
  }
  if (options.command != Command::Paper) requireOneProblem(command, options);
}

}  // namespace TraceCap::driver
