#include "assembly/TraceCap_SystemFolder.hpp"

#include <map>
#include <numeric>
#include <regex>

#include "assembly/TraceCap_Room.hpp"
#include "core/TraceCap_Collective.hpp"
#include "formats/TraceCap_MatrixMarket.hpp"

namespace TraceCap::model {
namespace {

using detail::collectively;
using detail::Entry;
using detail::globalSize;

/// A block whose file is misnamed or compressed would be taken for zero.
void refuseNearMisses(const Path& folder) {
  static const std::regex block(R"(a_?([0-2])_?([0-2])\.(mtx|mm)(\.(gz|bz2|xz|zip|txt))?)");
  std::error_code error;
  for (const auto& entry : std::filesystem::directory_iterator(folder, error)) {
    const std::string name = lowerCase(entry.path().filename().string());
    std::smatch digits;
    if (!std::regex_match(name, digits, block)) continue;
    const std::string proper = blockFile(std::stoi(digits[1]), std::stoi(digits[2]));
    require(std::filesystem::exists(std::filesystem::symlink_status(folder / proper, error)),
            entry.path().string(), " would not be read.\nName it ", proper,
            ", unpacked if it is compressed, or remove it.");
  }
}

class FolderReader {
 public:
  FolderReader(Path folder, RCP<const Comm> comm)
      : folder_(std::move(folder)), comm_(std::move(comm)) {
    collectively(*comm_, [&] {
      std::error_code error;
      require(std::filesystem::is_directory(folder_, error), folder_.string(),
              " is no folder. --system takes the folder that holds the .mtx files.");
      refuseNearMisses(folder_);
      for (const Path& path : systemFilesIn(folder_)) {
        const InputFile file(path);
        const MatrixMarketReader header(file.source());
        headers_[path.filename()] = {header.rows(), header.columns(), header.entryBound()};
      }
    });
    require(has("A.mtx") != has("A00.mtx"), folder_.string(),
            has("A.mtx") ? " holds both" : " holds neither", " A00.mtx, of a system in blocks, ",
            has("A.mtx") ? "and" : "nor", " A.mtx, of a monolithic one.");
  }

  BlockSystem read() const {
    BlockSystem system = has("A.mtx") ? readMonolithic() : readBlocks();
    require(has(stiffnessFile) == has(massFile), folder_.string(), " must hold both ",
            stiffnessFile, " and ", massFile, ", or neither.");
    if (has(massFile)) {
      const MapPtr map = multiplierMap(system);
      system.interfaceStiffness = matrix(stiffnessFile, map, map);
      system.interfaceMass = matrix(massFile, map, map);
    }
    readHints(system);
    return system;
  }

 private:
  struct Header {
    Id rows;
    Id columns;
    Id entries;
  };

  bool has(const std::string& name) const { return headers_.count(name) > 0; }
  std::string pathOf(const std::string& name) const { return (folder_ / name).string(); }
  const Header& header(const std::string& name) const {
    require(has(name), pathOf(name), " is missing.");
    return headers_.at(name);
  }

  void forEachEntry(const std::string& name, const MatrixMarketReader::Visit& visit) const {
    collectively(*comm_, [&] {
      const InputFile file(pathOf(name));
      MatrixMarketReader(file.source()).read(visit);
    });
  }

  /// Refuses sizes that the files' entries cannot fill, before anything of that size is allocated.
  MapPtr mapOf(Id size, const std::string& name) const {
    double entries = 0;
    for (const auto& [file, header] : headers_) {
      entries += file[0] == 'A' ? static_cast<double>(header.entries) : 0;
    }
    require(size > 0, pathOf(name), " has no rows.");
    require(static_cast<double>(size) <= 2 * entries, pathOf(name), " has ", size,
            " rows, but the matrices hold at most ", entries,
            " entries, so most rows would be empty.");
    requireRoomFor(static_cast<double>(size), 3, *comm_);
    const Id perNode = componentsIn(size);
    const Map nodes(size / perNode, 0, comm_);
    return detail::contiguousMap(perNode * detail::localSize(nodes), comm_);
  }

  /// The unknowns of a node must stay on one rank. Without coordinates there may be two or three.
  Id componentsIn(Id size) const {
    const Id nodes = has(coordinatesFile) ? header(coordinatesFile).rows : 0;
    return nodes > 0 && size > nodes && size % nodes == 0 ? size / nodes
           : size > 600                                   ? std::gcd(size, Id{6})
                                                          : 1;
  }

  /// As even as whole nodes of the largest field allow.
  MapPtr monolithicMap() const {
    const MapPtr even = mapOf(header("A.mtx").rows, "A.mtx");
    if (comm_->getSize() == 1 || (!has(coordinatesFile) && !has(nullSpaceFile))) return even;
    const std::vector<double> labels =
        detail::allGather(*comm_, detail::valuesOf(vectors("blocks.mtx", even)));
    std::map<double, Id> sizes;
    for (const double label : labels) ++sizes[label];
    const auto [bulk, size] = *std::max_element(sizes.begin(), sizes.end(),
                                                [](auto a, auto b) { return a.second < b.second; });
    const auto cutBefore = [&, field = bulk, perNode = componentsIn(size)](int rank) {
      auto cut = labels.begin() + static_cast<Id>(labels.size()) * rank / comm_->getSize();
      for (Id before = std::count(labels.begin(), cut, field); before % perNode != 0;) {
        before += *cut++ == field ? 1 : 0;
      }
      return cut;
    };
    return detail::contiguousMap(cutBefore(comm_->getRank() + 1) - cutBefore(comm_->getRank()),
                                 comm_);
  }

  /// They belong to the largest field that their rows fit.
  void readHints(BlockSystem& system) const {
    std::vector<MapPtr> maps(system.fieldOfRow ? 3 : system.size());
    for (size_t k = 0; k < maps.size(); ++k) maps[k] = fieldMap(system, static_cast<int>(k));
    std::stable_sort(maps.begin(), maps.end(),
                     [](auto& a, auto& b) { return globalSize(*a) > globalSize(*b); });
    const auto read = [&](const char* name, Id mostPerRow, Id mostColumns,
                          const char* layout) -> RCP<const MultiVector> {
      if (!has(name)) return Teuchos::null;
      const Header& shape = header(name);
      for (const MapPtr& map : maps) {
        const Id perRow = shape.rows > 0 ? globalSize(*map) / shape.rows : 0;
        if (perRow == 0 || perRow > mostPerRow || perRow * shape.rows != globalSize(*map) ||
            shape.columns > mostColumns) {
          continue;
        }
        return Teuchos::rcp(new MultiVector(
            vectors(name, detail::contiguousMap(detail::localSize(*map) / perRow, comm_))));
      }
      fail(pathOf(name), " is ", shape.rows, " x ", shape.columns, ", and the largest field has ",
           globalSize(*maps[0]), " unknowns.\n", layout);
    };
    system.coordinates =
        read(coordinatesFile, 6, 3, "Give one row per bulk node, and one column per dimension.");
    system.nullSpace =
        read(nullSpaceFile, 1, 1000, "Give one row per bulk unknown, and one column per mode.");
  }

  MatrixPtr matrix(const std::string& name, const MapPtr& rows, const MapPtr& columns) const {
    const Header& shape = header(name);
    require(shape.rows == globalSize(*rows) && shape.columns == globalSize(*columns), pathOf(name),
            " is ", shape.rows, " x ", shape.columns, ", but its fields need ", globalSize(*rows),
            " x ", globalSize(*columns),
            ".\nLikely cause: it is transposed, or of another system.");
    std::vector<Entry> entries;
    forEachEntry(name, [&](Id i, Id j, double value) {
      if (rows->isNodeGlobalElement(i)) entries.push_back({i, j, value});
    });
    return detail::assemble(rows, columns, std::move(entries));
  }

  /// A row vector is taken as a column.
  MultiVector vectors(const std::string& name, const MapPtr& map) const {
    const Header& shape = header(name);
    const bool isRow = shape.rows == 1 && shape.columns == globalSize(*map);
    require(isRow || shape.rows == globalSize(*map), pathOf(name), " is ", shape.rows, " x ",
            shape.columns, ", but its field has ", globalSize(*map), " rows.");
    const Id columns = isRow ? 1 : shape.columns;
    require(columns >= 1 && columns <= 1000, pathOf(name), " has ", columns,
            " columns. There can be 1 to 1000 right-hand sides.");
    requireRoomFor(static_cast<double>(globalSize(*map)), static_cast<double>(columns), *comm_);
    MultiVector x(map, columns);
    const auto values = x.getLocalViewHost(Tpetra::Access::ReadWrite);
    forEachEntry(name, [&](Id i, Id j, double value) {
      if (isRow) std::swap(i, j);
      if (map->isNodeGlobalElement(i)) values(map->getLocalElement(i), j) += value;
    });
    return x;
  }

  BlockSystem::Field field(const std::string& name, const MapPtr& map) const {
    const std::vector<GO> ids = detail::idsOf(*map);
    return {vectors(name, map), {ids.begin(), ids.end()}};
  }

  bool mentionsField(int i) const {
    for (int j = 0; j < 3; ++j) {
      if (has(blockFile(i, j)) || has(blockFile(j, i))) return true;
    }
    return has(loadFile(i));
  }

  /// A file with one row per unknown of the field. A load may have been saved as a row vector.
  std::string fileWithRowsOf(int i) const {
    if (has(blockFile(i, i))) return blockFile(i, i);
    return has(blockFile(i, 0)) && header(loadFile(i)).rows == 1 ? blockFile(i, 0) : loadFile(i);
  }

  BlockSystem readBlocks() const {
    BlockSystem system;
    for (int i = 0; i < (mentionsField(2) ? 3 : 2); ++i) {
      const std::string sizer = fileWithRowsOf(i);
      system.fields.push_back(field(loadFile(i), mapOf(header(sizer).rows, sizer)));
      require(system.fields[i].rhs.getNumVectors() == system.fields[0].rhs.getNumVectors(),
              pathOf(loadFile(i)), " and b0.mtx differ in their number of columns.");
    }
    const int p = system.size() - 1;
    for (int i = 0; i <= p; ++i) {
      for (int j = 0; j <= p; ++j) {
        if (!has(blockFile(i, j))) continue;
        system.blocks[i][j] =
            matrix(blockFile(i, j), system.fields[i].map(), system.fields[j].map());
        // A missing block of the multiplier's row or column is the transpose of its partner.
        if ((i == p || j == p) && !has(blockFile(j, i))) {
          system.blocks[j][i] = detail::transposed(*system.blocks[i][j]);
        }
      }
    }
    return system;
  }

  BlockSystem readMonolithic() const {
    const MapPtr map = monolithicMap();
    BlockSystem system;
    system.blocks[0][0] = matrix("A.mtx", map, map);
    system.fields.push_back(field("b.mtx", map));
    const MultiVector labels = vectors("blocks.mtx", map);
    system.fieldOfRow.emplace();
    collectively(*comm_, [&] {
      require(labels.getNumVectors() == 1, pathOf("blocks.mtx"), " must have one column.");
      for (const double label : detail::valuesOf(labels)) {
        const GO row = map->getGlobalElement(static_cast<LO>(system.fieldOfRow->size()));
        require(label == 0 || label == 1 || label == 2, pathOf("blocks.mtx"), " gives row ",
                row + 1, " the field ", label, ". The fields are 0, 1 and 2.");
        system.fieldOfRow->push_back(static_cast<int>(label));
      }
    });
    return system;
  }

  MapPtr fieldMap(const BlockSystem& system, int k) const {
    if (!system.fieldOfRow) return system.fields[k].map();
    return detail::contiguousMap(
        std::count(system.fieldOfRow->begin(), system.fieldOfRow->end(), k), comm_);
  }

  MapPtr multiplierMap(const BlockSystem& system) const {
    if (!system.fieldOfRow) return system.fields.back().map();
    return fieldMap(system, globalSize(*fieldMap(system, 2)) > 0 ? 2 : 1);
  }

  Path folder_;
  RCP<const Comm> comm_;
  std::map<std::string, Header> headers_;
};

}  // namespace

BlockSystem readSystemFolder(const Path& folder, const RCP<const Comm>& comm) {
  return FolderReader(folder, comm).read();
}

std::vector<Path> systemFilesIn(const Path& folder) {
  std::vector<std::string> names{"A.mtx",  "b.mtx",         "blocks.mtx", stiffnessFile,
                                 massFile, coordinatesFile, nullSpaceFile};
  for (int i = 0; i < 3; ++i) {
    names.push_back(loadFile(i));
    for (int j = 0; j < 3; ++j) names.push_back(blockFile(i, j));
  }
  std::vector<Path> files;
  for (const std::string& name : names) {
    // A broken link is listed too, so that it is reported and not taken for a zero block.
    std::error_code error;
    if (std::filesystem::exists(std::filesystem::symlink_status(folder / name, error))) {
      files.push_back(folder / name);
    }
  }
  return files;
}

}  // namespace TraceCap::model
