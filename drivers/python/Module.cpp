// The binding of CsrSolver. The package beside it turns the user's objects into its arrays.
#include <pybind11/numpy.h>
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <Teuchos_DefaultSerialComm.hpp>
#include <Teuchos_TimeMonitor.hpp>
#include <TraceCap_CsrSolver.hpp>
#include <TraceCap_Messages.hpp>
#include <TraceCap_Version.hpp>

#include "Runtime.hpp"
#include "ShippedTexts.hpp"
#include "common/ListText.hpp"
#include "core/TraceCap_Collective.hpp"

namespace TraceCap::python {
namespace {

namespace py = pybind11;
using namespace py::literals;
using Table = py::array_t<double, py::array::f_style>;
using Indices = py::array_t<std::int64_t, py::array::c_style>;
using ShortIndices = py::array_t<std::int32_t, py::array::c_style>;

/// Of a `Csr` of _arrays.py, which keeps the arrays alive.
std::optional<CsrMatrix> csrOf(const py::handle& matrix) {
  if (matrix.is_none()) return {};
  const auto starts = matrix.attr("starts").cast<Indices>();
  CsrMatrix csr{starts.size() - 1, matrix.attr("width").cast<std::int64_t>(), starts.data(),
                nullptr, matrix.attr("values").cast<Table>().data()};
  if (const py::object columns = matrix.attr("columns"); py::isinstance<ShortIndices>(columns)) {
    csr.shortColumns = columns.cast<ShortIndices>().data();
  } else {
    csr.columns = columns.cast<Indices>().data();
  }
  return csr;
}

Columns<const double> columnsOf(const Table& table) {
  return {static_cast<size_t>(table.shape(0)), static_cast<size_t>(table.shape(1)), table.data()};
}

Columns<double> writable(Table& table) {
  const Columns<const double> shape = columnsOf(table);
  return {shape.localRows, shape.count, table.mutable_data()};
}

CsrSystem systemOf(const py::object& given) {
  CsrSystem system;
  for (const py::handle row : given.attr("blocks")) {
    system.blocks.emplace_back();
    for (const py::handle block : row) system.blocks.back().push_back(csrOf(block));
  }
  if (const py::object fields = given.attr("rows_of_fields"); !fields.is_none()) {
    system.rowsOfField.emplace();
    for (const py::handle field : fields) {
      const auto rows = field.cast<Indices>();
      system.rowsOfField->emplace_back(rows.data(), rows.data() + rows.size());
    }
  }
  const py::dict supplied = given.attr("supplied");
  for (const auto& [name, table] :
       {std::pair{"coordinates", &system.coordinates}, {"null_space", &system.nullSpace}}) {
    if (supplied.contains(name)) *table = columnsOf(supplied[name].cast<Table>());
  }
  for (const auto& [name, matrix] : {std::pair{"interface_stiffness", &system.interfaceStiffness},
                                     {"interface_mass", &system.interfaceMass},
                                     {"trace", &system.trace},
                                     {"uncoupled_bulk", &system.uncoupledBulk},
                                     {"uncoupled_interface", &system.uncoupledInterface}}) {
    if (supplied.contains(name)) *matrix = csrOf(supplied[name]);
  }
  return system;
}

/// The values are those that _lists.py lets through.
Teuchos::ParameterList listOf(const py::dict& entries) {
  Teuchos::ParameterList list;
  for (const auto& [name, value] : entries) {
    const auto key = name.cast<std::string>();
    if (py::isinstance<py::dict>(value)) {
      list.sublist(key).setParameters(listOf(value.cast<py::dict>()));
    } else {
      std::visit([&](const auto& item) { list.set(key, item); },
                 value.cast<std::variant<std::string, bool, int, double>>());
    }
  }
  return list;
}

/// Python runs its signal handlers only when asked. One rank of several cannot stop alone.
void checkForInterrupt() {
  detail::require(!isLeftBehind(), "the interpreter is ending");
  const py::gil_scoped_acquire python;
  if (PyErr_CheckSignals() != 0) throw Error("interrupted");
}

class Ranks {
 public:
  explicit Ranks(std::optional<int> handle)
      : comm_(exclusively([&] { return new RCP<const Comm>(communicatorOf(handle)); })) {}

  const RCP<const Comm>& comm() const { return *comm_; }

  /// Everyone's, in rank order.
  std::vector<std::int64_t> gather(std::int64_t value) const {
    return exclusively([&] { return detail::allGather(*comm(), std::vector{value}); });
  }

  void raiseIfAny(const std::string& problem) const {
    exclusively(
        [&] { detail::collectively(*comm(), [&] { detail::require(problem.empty(), problem); }); });
  }

 private:
  Exclusive<RCP<const Comm>> comm_;
};

/// \param file     the name and the text of the list, if there is one
/// \param entries  else a whole list, or with a "Type" the method of the default one
Exclusive<CsrSolver> makeSolver(const Ranks& ranks,
                                const std::optional<std::pair<std::string, std::string>>& file,
                                const std::optional<py::dict>& entries,
                                std::optional<double> tolerance, int components) {
  const RCP<const Comm>& comm = ranks.comm();
  const auto list = Teuchos::parameterList(entries ? listOf(*entries) : defaultParameters());
  if (list->isParameter("Type")) {
    const Teuchos::ParameterList method = std::exchange(*list, defaultParameters());
    auto& teko = list->sublist("Preconditioner Types").sublist("Teko");
    teko.sublist("Inverse Factory Library").set(teko.get<std::string>("Inverse Type"), method);
  }
  return Exclusive<CsrSolver>(exclusively([&] {
    detail::collectively(*comm, [&] {
      if (file) *list = driver::parseList({file->first, file->second});
    });
    return new CsrSolver(
        comm, {list, tolerance, comm->getSize() == 1 ? checkForInterrupt : nullptr, components});
  }));
}

py::dict describe(const SolveResult& result) {
  std::vector<double> relative;
  std::vector<double> absolute;
  for (const SolveResult::Field& field : result.fields) {
    relative.push_back(field.errorEstimate);
    absolute.push_back(field.absoluteError);
  }
  return py::dict("converged"_a = result.converged, "iterations"_a = result.iterations,
                  "relative_residual"_a = result.relativeResidual,
                  "limited_by_rounding"_a = result.isAtRoundingLevel,
                  "error_estimates"_a = relative, "absolute_errors"_a = absolute,
                  "advice"_a = result.advice, "note"_a = result.note, "notes"_a = result.notes);
}

py::dict describe(const Diagnosis& found) {
  py::list fields;
  for (const auto& field : found.fields) {
    const char* role = field.role == Role::Bulk        ? "bulk"
                       : field.role == Role::Interface ? "interface"
                                                       : "multiplier";
    fields.append(py::dict("size"_a = field.size, "role"_a = role, "holds"_a = field.holds,
                           "identity_rows"_a = field.identityRows,
                           "smallest_scale"_a = field.smallestScale,
                           "largest_scale"_a = field.largestScale));
  }
  py::dict report("fields"_a = fields, "symmetric"_a = found.isSymmetric,
                  "bulk_floats"_a = found.bulkFloats, "free_motions"_a = found.freeMotions,
                  "problem"_a = found.problem, "recommended_xml"_a = found.recommendedXml,
                  "reason"_a = found.reason);
  if (!found.interface) return report;
  return py::dict(**report, "connected_parts"_a = found.interface->parts,
                  "floating_parts"_a = found.interface->floatingParts,
                  "epsilon"_a = found.interface->epsilon,
                  "shares_space"_a = found.interface->sharesSpace);
}

/// This rank's seconds and calls in each phase.
Teuchos::stat_map_type timers() {
  Teuchos::stat_map_type found;
  std::vector<std::string> statistics;
  const Teuchos::SerialComm<int> alone;
  Teuchos::TimeMonitor::computeGlobalTimerStatistics(
      found, statistics, Teuchos::Ptr<const Comm>(&alone), Teuchos::Union, "TraceCap::");
  return found;
}

std::vector<std::string>& pendingWarnings() {
  static std::vector<std::string> messages;
  return messages;
}

void defineModule(py::module_& module) {
  module.attr("version") = TRACECAP_VERSION;
  py::register_exception<Error>(module, "Error", PyExc_ValueError);
  setMessageSink([](const std::string& message) {
    const py::gil_scoped_acquire python;
    pendingWarnings().push_back(message);
  });
  py::module_::import("atexit").attr("register")(py::cpp_function(prepareExit));
  module.def("take_warnings", [] { return std::exchange(pendingWarnings(), {}); });

  module.def("mpi_library", mpiLibrary);
  module.def("shipped_texts", driver::shippedTexts);
  module.def("timers", [] { return exclusively(timers); });

  py::class_<Ranks>(module, "Ranks")
      .def(py::init<std::optional<int>>())
      .def_property_readonly("rank", [](const Ranks& ranks) { return ranks.comm()->getRank(); })
      .def("gather", &Ranks::gather)
      .def("raise_if_any", &Ranks::raiseIfAny);

  module.def("diagnose", [](const Ranks& ranks, const py::object& given) {
    const CsrSystem system = systemOf(given);
    return describe(exclusively([&] { return CsrSolver::diagnose(ranks.comm(), system); }));
  });

  py::class_<CsrSolver, Exclusive<CsrSolver>>(module, "Solver")
      .def(py::init(&makeSolver))
      .def("set_system",
           [](CsrSolver& solver, const py::object& given) {
             const CsrSystem system = systemOf(given);
             exclusively([&] { solver.setSystem(system); });
           })

      .def("local_sizes", [](const CsrSolver& solver) { return solver.solver().localSizes(); })
      .def("method",
           [](const CsrSolver& solver) {
             return exclusively([&] { return solver.solver().method(); });
           })
      .def("direct_unknowns",
           [](const CsrSolver& solver) {
             return exclusively([&] { return solver.solver().directUnknowns(); });
           })
      .def("solve",
           [](CsrSolver& solver, const Table& b, Table& x,
              std::optional<std::pair<double, bool>> demand) {
             const Columns<const double> load = columnsOf(b);
             const Columns<double> solution = writable(x);
             return describe(exclusively([&] {
               return demand ? solver.solve(load, solution, demand->first, demand->second)
                             : solver.solve(load, solution);
             }));
           })
      .def("precondition", [](const CsrSolver& solver, const Table& r, Table& x) {
        const Columns<const double> residual = columnsOf(r);
        const Columns<double> result = writable(x);
        exclusively([&] { solver.precondition(residual, result); });
      });
}

}  // namespace
}  // namespace TraceCap::python

PYBIND11_MODULE(_core, module) { TraceCap::python::defineModule(module); }  // NOLINT
