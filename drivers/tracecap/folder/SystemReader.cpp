#include "folder/SystemFolder.hpp"

#include <map>
#include <numeric>
#include <regex>
#include <set>

#include "core/TraceCap_Collective.hpp"
#include "folder/MatrixMarket.hpp"
#include "model/assembly/Room.hpp"

namespace TraceCap::model {
namespace {

using detail::collectively;
using detail::Entry;
using detail::globalSize;

/// Sorted. A broken link is listed too, so that it is reported and not taken for a zero block.
std::vector<std::string> namesIn(const Path& folder) {
  std::vector<std::string> names;
  std::error_code error;
  for (const auto& entry : std::filesystem::directory_iterator(folder, error)) {
    names.push_back(entry.path().filename());
  }
  std::sort(names.begin(), names.end());
  return names;
}

/// The row and the column that a file's name gives.
std::optional<std::pair<int, int>> blockNamed(const std::string& name) {
  static const std::regex block(R"(A(?:(\d)(\d)|(0|[1-9]\d{0,5})_(0|[1-9]\d{0,5}))\.mtx)");
  std::smatch digits;
  if (!std::regex_match(name, digits, block)) return {};
  const int first = digits[1].matched ? 1 : 3;
  return std::pair(std::stoi(digits[first]), std::stoi(digits[first + 1]));
}

std::optional<int> loadNamed(const std::string& name) {
  static const std::regex load(R"(b(0|[1-9]\d{0,5})\.mtx)");
  std::smatch digits;
  return std::regex_match(name, digits, load) ? std::optional(std::stoi(digits[1])) : std::nullopt;
}

class FolderReader {
 public:
  FolderReader(Path folder, RCP<const Comm> comm)
      : folder_(std::move(folder)), comm_(std::move(comm)) {
    collectively(*comm_, [&] {
      std::error_code error;
      require(std::filesystem::is_directory(folder_, error), folder_.string(),
              " is no folder. --system takes the folder that holds the .mtx files.");
      names_ = namesIn(folder_);
      for (const Path& path : systemFilesIn(folder_)) {
        const InputFile file(path);
        const MatrixMarketReader header(file.source());
        headers_[path.filename()] = {header.rows(), header.columns(), header.entryBound()};
      }
    });
    for (const auto& [name, header] : headers_) {
      fieldCount_ = std::max(fieldCount_, loadNamed(name).value_or(-1) + 1);
      const auto at = blockNamed(name);
      if (!at) continue;
      fieldCount_ = std::max({fieldCount_, at->first + 1, at->second + 1});
      const auto [first, isNew] = blockFiles_.emplace(*at, name);
      require(isNew, pathOf(first->second), " and ", name, " are the same block. Remove one.");
    }
    refuseNearMisses();
    require(has("A.mtx") == blockFiles_.empty(), folder_.string(),
            blockFiles_.empty() ? " holds neither A00.mtx"
                                : " holds both " + blockFiles_.begin()->second,
            ", of a system in blocks, ", has("A.mtx") ? "and" : "nor",
            " A.mtx, of a monolithic one.");
  }

  SystemFolder read() {
    SystemFolder found;
    BlockSystem& system = found.system;
    system = has("A.mtx") ? readMonolithic() : readBlocks(found.mirrored);
    require(has(stiffnessFile) == has(massFile), folder_.string(), " must hold both ",
            stiffnessFile, " and ", massFile, ", or neither.");
    if (has(massFile)) {
      const MapPtr map = multiplierMap(system);
      system.interfaceStiffness = matrix(stiffnessFile, map, map);
      system.interfaceMass = matrix(massFile, map, map);
    }
    system.coordinates = hints(coordinatesFile);
    system.nullSpace = hints(nullSpaceFile);
    found.note = noteOnUnread();
    return found;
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

  /// A block whose file is misnamed or compressed would be taken for zero.
  void refuseNearMisses() const {
    static const std::regex block(R"(a_?(\d{1,6}?)_?(\d{1,6})\.(mtx|mm)(\.(gz|bz2|xz|zip|txt))?)");
    for (const std::string& name : names_) {
      const std::string lower = lowerCase(name);
      std::smatch digits;
      if (has(name) || !std::regex_match(lower, digits, block)) continue;
      const std::pair at(std::stoi(digits[1]), std::stoi(digits[2]));
      const bool isAmbiguous =
          digits.length(1) + digits.length(2) > 2 && lower.find('_', 2) == std::string::npos;
      require(!isAmbiguous, pathOf(name), " would not be read.\nWith more than ten fields, ",
              "name block (i,j) Ai_j.mtx.");
      require(blockFiles_.count(at) > 0, pathOf(name), " would not be read.\nName it ",
              blockFile(at.first, at.second, std::max({fieldCount_, at.first + 1, at.second + 1})),
              ", unpacked if it is compressed, or remove it.");
    }
  }

  std::string noteOnUnread() const {
    std::vector<std::string> unread;
    for (const std::string& name : names_) {
      const bool isMatrixMarket = lowerCase(name).find(".mtx") != std::string::npos;
      if (isMatrixMarket && read_.count(name) == 0) unread.push_back(name);
    }
    if (unread.empty()) return "";
    return text(folder_.string(), " also holds ", detail::quotedList(unread), ", which ",
                unread.size() > 1 ? "are" : "is", " no part of the system and not read.");
  }

  void forEachEntry(const std::string& name, const MatrixMarketReader::Visit& visit) {
    read_.insert(name);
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
    const Id perNode = nodes > 0 && size % nodes == 0 && size <= 8 * nodes ? size / nodes : 1;
    return size > 600 || has(coordinatesFile) ? std::lcm(perNode, std::gcd(size, Id{6})) : 1;
  }

  /// As even as whole nodes of every field allow.
  MapPtr monolithicMap() {
    const Id size = header("A.mtx").rows;
    const MapPtr even = mapOf(size, "A.mtx");
    if (comm_->getSize() == 1) return even;
    std::vector<double> labels;
    if (has("blocks.mtx") && (has(coordinatesFile) || has(nullSpaceFile))) {
      labels = detail::allGather(*comm_, detail::valuesOf(vectors("blocks.mtx", even)));
    }
    std::map<double, Id> perNode;
    for (const double label : labels) ++perNode[label];
    for (auto& [label, count] : perNode) count = componentsIn(count);
    const auto cutBefore = [&](int rank) {
      Id cut = size * rank / comm_->getSize();
      if (labels.empty()) return cut == size ? cut : cut / 6 * 6;
      std::map<double, Id> before;
      std::for_each(labels.begin(), labels.begin() + cut, [&](double label) { ++before[label]; });
      const auto cutsNode = [&](auto field) { return field.second % perNode[field.first] != 0; };
      while (std::any_of(before.begin(), before.end(), cutsNode)) ++before[labels[cut++]];
      return cut;
    };
    return detail::contiguousMap(cutBefore(comm_->getRank() + 1) - cutBefore(comm_->getRank()),
                                 comm_);
  }

  /// The files are in the order of the whole fields. The library takes them so where a rank's rows
  /// cannot be those of its own unknowns, and so rank 0 gets none.
  RCP<const MultiVector> hints(const char* name) {
    if (!has(name)) return Teuchos::null;
    const Id rows = header(name).rows;
    requireRoomFor(static_cast<double>(rows), 1, *comm_);
    const Id others = std::max(1, comm_->getSize() - 1);
    const Id share = comm_->getRank() - (comm_->getSize() - others);
    const Id own = share < 0 ? 0 : rows * (share + 1) / others - rows * share / others;
    return Teuchos::rcp(new MultiVector(vectors(name, detail::contiguousMap(own, comm_))));
  }

  MatrixPtr matrix(const std::string& name, const MapPtr& rows, const MapPtr& columns) {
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
  MultiVector vectors(const std::string& name, const MapPtr& map) {
    const Header& shape = header(name);
    const bool isRow = shape.rows == 1 && shape.columns == globalSize(*map);
    require(isRow || shape.rows == globalSize(*map), pathOf(name), " is ", shape.rows, " x ",
            shape.columns, ", but its field has ", globalSize(*map), " rows.");
    const Id columns = isRow ? 1 : shape.columns;
    require(columns >= 1 && columns <= 1000, pathOf(name), " has ", columns,
            " columns. There can be 1 to 1000.\nIf it is transposed, give it one row per unknown, "
            "or one row per node for coordinates.");
    requireRoomFor(static_cast<double>(globalSize(*map)), static_cast<double>(columns), *comm_);
    MultiVector x(map, columns);
    const auto values = x.getLocalViewHost(Tpetra::Access::ReadWrite);
    forEachEntry(name, [&](Id i, Id j, double value) {
      if (isRow) std::swap(i, j);
      if (map->isNodeGlobalElement(i)) values(map->getLocalElement(i), j) += value;
    });
    return x;
  }

  BlockSystem::Field field(const std::string& name, const MapPtr& map) {
    const std::vector<GO> ids = detail::idsOf(*map);
    return {vectors(name, map), {ids.begin(), ids.end()}};
  }

  /// A file with one row per unknown of the field. A load may have been saved as a row vector.
  std::string fileWithRowsOf(int i) const {
    if (blockFiles_.count({i, i}) > 0) return blockFiles_.at({i, i});
    const auto first = blockFiles_.lower_bound({i, 0});
    const bool hasBlock = first != blockFiles_.end() && first->first.first == i;
    return hasBlock && header(loadFile(i)).rows == 1 ? first->second : loadFile(i);
  }

  BlockSystem readBlocks(std::vector<std::pair<int, int>>& mirrored) {
    BlockSystem system;
    for (int i = 0; i < fieldCount_; ++i) {
      const std::string sizer = fileWithRowsOf(i);
      system.fields.push_back(field(loadFile(i), mapOf(header(sizer).rows, sizer)));
      require(system.fields[i].rhs.getNumVectors() == system.fields[0].rhs.getNumVectors(),
              pathOf(loadFile(i)), " and b0.mtx differ in their number of columns.");
    }
    system.blocks.assign(fieldCount_, std::vector<MatrixPtr>(fieldCount_));
    for (const auto& [at, name] : blockFiles_) {
      const auto [i, j] = at;
      system.blocks[i][j] = matrix(name, system.fields[i].map(), system.fields[j].map());
      if (blockFiles_.count({j, i}) > 0 || system.blocks[i][j]->getGlobalNumEntries() == 0) {
        continue;
      }
      system.blocks[j][i] = detail::transposed(*system.blocks[i][j]);
      mirrored.emplace_back(j, i);
    }
    return system;
  }

  BlockSystem readMonolithic() {
    const MapPtr map = monolithicMap();
    BlockSystem system;
    system.blocks[0][0] = matrix("A.mtx", map, map);
    system.fields.push_back(field("b.mtx", map));
    const MultiVector labels = has("blocks.mtx") ? vectors("blocks.mtx", map) : MultiVector(map, 1);
    require(labels.getNumVectors() == 1, pathOf("blocks.mtx"), " must have one column.");
    std::vector<GO> numbers;
    collectively(*comm_, [&] {
      for (const double label : detail::valuesOf(labels)) {
        require(label == std::round(label) && std::abs(label) < 1e15, pathOf("blocks.mtx"),
                " gives row ", map->getGlobalElement(static_cast<LO>(numbers.size())) + 1,
                " the field ", label, ". Fields have whole numbers.");
        numbers.push_back(static_cast<GO>(label));
      }
    });

    // The fields are in the order of their numbers.
    std::vector<GO> distinct = numbers;
    detail::sortUnique(distinct);
    distinct = detail::allGather(*comm_, distinct);
    detail::sortUnique(distinct);
    fieldCount_ = static_cast<int>(distinct.size());
    system.fieldOfRow.emplace();
    for (const GO number : numbers) {
      system.fieldOfRow->push_back(static_cast<int>(
          std::lower_bound(distinct.begin(), distinct.end(), number) - distinct.begin()));
    }
    return system;
  }

  MapPtr fieldMap(const BlockSystem& system, int k) const {
    if (!system.fieldOfRow) return system.fields[k].map();
    return detail::contiguousMap(
        std::count(system.fieldOfRow->begin(), system.fieldOfRow->end(), k), comm_);
  }

  /// The last field of the pencil's size, or else the last.
  MapPtr multiplierMap(const BlockSystem& system) const {
    for (int k = fieldCount_; k-- > 0;) {
      if (globalSize(*fieldMap(system, k)) == header(massFile).rows) return fieldMap(system, k);
    }
    return fieldMap(system, fieldCount_ - 1);
  }

  Path folder_;
  RCP<const Comm> comm_;
  std::vector<std::string> names_;
  std::map<std::string, Header> headers_;
  std::map<std::pair<int, int>, std::string> blockFiles_;
  std::set<std::string> read_;
  int fieldCount_ = 0;
};

}  // namespace

SystemFolder readSystemFolder(const Path& folder, const RCP<const Comm>& comm) {
  return FolderReader(folder, comm).read();
}

std::vector<Path> systemFilesIn(const Path& folder) {
  static const std::set<std::string> fixed{"A.mtx",  "b.mtx",         "blocks.mtx", stiffnessFile,
                                           massFile, coordinatesFile, nullSpaceFile};
  std::vector<Path> files;
  for (const std::string& name : namesIn(folder)) {
    if (fixed.count(name) > 0 || blockNamed(name) || loadNamed(name)) {
      files.push_back(folder / name);
    }
  }
  return files;
}

}  // namespace TraceCap::model
