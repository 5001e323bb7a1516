#include "output/Views.hpp"

#include "core/TraceCap_Collective.hpp"
#include "output/Vtu.hpp"

namespace TraceCap::model {
namespace {

/// The number of a region's first physical group, or 0.
Id tagOf(const Labels& labels, int region) {
  for (const int group : labels.regions[region].groups) {
    if (labels.groups[group].tag != Group::noTag) return labels.groups[group].tag;
  }
  return 0;
}

void writeField(const Space& space, const std::vector<std::pair<std::string, MultiVector>>& fields,
                std::vector<VtuPiece::Field> atCells, const std::filesystem::path& folder,
                const std::string& name, FileWriter& output) {
  const Comm& comm = *space.map()->getComm();
  VtuPiece piece;
  piece.atCells = std::move(atCells);
  for (LO i = 0; i < space.localCount(); ++i) piece.points.push_back(space.position(i));
  for (const auto& [field, x] : fields) {
    piece.atPoints.push_back({field, space.withGhosts(detail::valuesOf(x))});
  }
  forEachOwnedCell(space, [&](const Cells& cells, size_t c, const Space::Unknowns& unknowns) {
    piece.addCell(cells.shape, space.degree(), unknowns.data(),
                  nodeCount(cells.shape, space.degree()),
                  tagOf(space.mesh().labels, cells.regions[c]));
  });

  // Some readers fail on a piece without cells.
  const auto fileOf = [&](int rank) {
    return comm.getSize() == 1 ? name + ".vtu" : text(name, '_', rank, ".vtu");
  };
  std::vector<std::string> files;
  const std::vector<int> writer(piece.types.empty() ? 0 : 1, comm.getRank());
  for (const int rank : detail::gatherToRoot(comm, writer)) files.push_back(fileOf(rank));
  detail::collectively(comm, [&] {
    if (!writer.empty()) {
      output.write(folder / fileOf(comm.getRank()),
                   [&](std::ostream& out) { writeVtu(out, piece); });
    }
    if (comm.getRank() == 0) {
      output.supersede(folder / (name + (comm.getSize() > 1 ? ".vtu" : ".pvtu")));
    }
    if (comm.getSize() > 1 && comm.getRank() == 0) {
      output.write(folder / (name + ".pvtu"),
                   [&](std::ostream& out) { writePvtu(out, piece, files); });
    }
  });
}

/// A segment's flow is signed from its first point to its second, and a surface's is a magnitude.
std::vector<VtuPiece::Field> transportOf(const Problem& problem,
                                         const std::vector<MultiVector>& x) {
  const Mesh& mesh = problem.spaces[1].mesh();
  const std::vector<Point> flows = problem.transport->flows(x[1]);
  const std::vector<DataColumn>& data = mesh.data->ofCells;
  const bool hasRadii = !data.empty() && data.front().label == radiusLabel;
  VtuPiece::Field radius{"radius", {}};
  VtuPiece::Field along{"flow", {}};
  VtuPiece::Field vectors{"flow_vector", {}, 3};
  forEachOwnedCell(problem.spaces[1], [&](const Cells& cells, size_t c, const Space::Unknowns&) {
    const Point& flow = flows[along.values.size()];
    const Point edge = mesh.points[cells[c][1]] - mesh.points[cells[c][0]];
    along.values.push_back(mesh.dimension == 1 ? dot(flow, edge) / length(edge) : length(flow));
    vectors.values.insert(vectors.values.end(), flow.begin(), flow.end());
    if (hasRadii) radius.values.push_back(data.front().values[cells.record(c)]);
  });
  std::vector<VtuPiece::Field> fields{
      along, vectors, {"exchange", problem.transport->exchanges(x[2])}};
  if (hasRadii) fields.push_back(radius);
  return fields;
}

}  // namespace

std::vector<std::filesystem::path> paraViewFiles(const std::filesystem::path& folder) {
  return {folder / "bulk.vtu", folder / "bulk.pvtu", folder / "interface.vtu",
          folder / "interface.pvtu"};
}

void writeParaViewFiles(const Problem& problem, const std::vector<MultiVector>& x,
                        const std::filesystem::path& folder, FileWriter& output) {
  writeField(problem.spaces[0], {{"u", x[0]}}, {}, folder, "bulk", output);
  if (!problem.transport) {
    return writeField(problem.spaces[1], {{"p", x[1]}}, {}, folder, "interface", output);
  }
  writeField(problem.spaces[1], {{"v", x[1]}, {"p", problem.transport->onInterface(x[2])}},
             transportOf(problem, x), folder, "interface", output);
}

}  // namespace TraceCap::model
