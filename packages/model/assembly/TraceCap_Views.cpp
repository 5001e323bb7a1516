#include "assembly/TraceCap_Views.hpp"

#include "core/TraceCap_Collective.hpp"
#include "formats/TraceCap_Vtu.hpp"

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
                const std::filesystem::path& folder, const std::string& name, FileWriter& output) {
  const Comm& comm = *space.map()->getComm();
  VtuPiece piece;
  for (LO i = 0; i < space.localCount(); ++i) piece.points.push_back(space.position(i));
  for (const auto& [field, x] : fields) {
    piece.fields.emplace_back(field, space.withGhosts(detail::valuesOf(x)));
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

}  // namespace

std::vector<std::filesystem::path> paraViewFiles(const std::filesystem::path& folder) {
  return {folder / "bulk.vtu", folder / "bulk.pvtu", folder / "interface.vtu",
          folder / "interface.pvtu"};
}

void writeParaViewFiles(const std::vector<Space>& spaces, const std::vector<MultiVector>& x,
                        const std::filesystem::path& folder, FileWriter& output) {
  writeField(spaces[0], {{"u", x[0]}}, folder, "bulk", output);
  std::vector<std::pair<std::string, MultiVector>> onInterface{{"p", x.back()}};
  if (x.size() == 3) onInterface.insert(onInterface.begin(), {"v", x[1]});
  writeField(spaces[1], onInterface, folder, "interface", output);
}

}  // namespace TraceCap::model
