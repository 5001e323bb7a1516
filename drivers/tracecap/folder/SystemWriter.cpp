#include "folder/SystemFolder.hpp"

#include "core/TraceCap_Collective.hpp"
#include "folder/MatrixMarket.hpp"

namespace TraceCap::model {
namespace {

using detail::Entry;
using detail::globalSize;

/// On rank 0: for each unknown, in rank order, its row in a file.
std::vector<size_t> fileRowsOf(const BlockSystem::Field& field) {
  const std::vector<Id> keys = detail::gatherToRoot(*field.map()->getComm(), field.keys);
  std::vector<size_t> order(keys.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](size_t a, size_t b) { return keys[a] < keys[b]; });
  std::vector<size_t> rows(keys.size());
  for (size_t row = 0; row < order.size(); ++row) rows[order[row]] = row;
  return rows;
}

void writeVectors(const MultiVector& x, const std::vector<size_t>& rows, const Path& path,
                  FileWriter& output, bool asIntegers = false) {
  const Comm& comm = *x.getMap()->getComm();
  std::vector<double> values(rows.size() * x.getNumVectors());
  for (size_t j = 0; j < x.getNumVectors(); ++j) {
    const std::vector<double> column = detail::gatherToRoot(comm, detail::valuesOf(x, j));
    for (size_t i = 0; i < rows.size(); ++i) values[j * rows.size() + rows[i]] = column[i];
  }
  detail::onRoot(comm, [&] {
    output.write(path,
                 [&](std::ostream& out) { writeArray(out, rows.size(), values, asIntegers); });
  });
}

void writeMatrix(const Matrix& matrix, const std::vector<size_t>& rows,
                 const std::vector<size_t>& columns, const Path& path, FileWriter& output) {
  const Comm& comm = *matrix.getComm();
  std::vector<Entry> entries = detail::gatherToRoot(comm, detail::entriesOf(matrix));
  detail::onRoot(comm, [&] {
    for (Entry& entry : entries) {
      entry = {static_cast<GO>(rows[entry.row]), static_cast<GO>(columns[entry.column]),
               entry.value};
    }
    std::sort(entries.begin(), entries.end(), [](const Entry& a, const Entry& b) {
      return std::tie(a.row, a.column) < std::tie(b.row, b.column);
    });
    output.write(path, [&](std::ostream& out) {
      writeCoordinateHeader(out, rows.size(), columns.size(), entries.size());
      for (const Entry& entry : entries) writeCoordinate(out, entry.row, entry.column, entry.value);
    });
  });
}

}  // namespace

void writeSystemFolder(const BlockSystem& system, const Path& folder, FileWriter& output) {
  const bool isMonolithic = system.fieldOfRow.has_value();
  std::vector<std::vector<size_t>> rows;
  for (const BlockSystem::Field& field : system.fields) rows.push_back(fileRowsOf(field));
  std::vector<Path> leftovers = systemFilesIn(folder);
  const auto claim = [&](const std::string& name) {
    leftovers.erase(std::remove(leftovers.begin(), leftovers.end(), folder / name),
                    leftovers.end());
    return folder / name;
  };

  for (int i = 0; i < system.size(); ++i) {
    writeVectors(system.fields[i].rhs, rows[i], claim(isMonolithic ? "b.mtx" : loadFile(i)),
                 output);
    for (int j = 0; j < system.size(); ++j) {
      if (system.blocks[i][j].is_null()) continue;
      writeMatrix(*system.blocks[i][j], rows[i], rows[j],
                  claim(isMonolithic ? "A.mtx" : blockFile(i, j, system.size())), output);
    }
  }
  if (isMonolithic) {
    const std::vector<double> labels(system.fieldOfRow->begin(), system.fieldOfRow->end());
    writeVectors(detail::vectorOf(system.fields[0].map(), labels), rows[0], claim("blocks.mtx"),
                 output, true);
  }
  if (!system.interfaceMass.is_null()) {
    std::vector<size_t> multiplierRows = rows.back();
    if (isMonolithic) {
      // It was read from files, so its multipliers are in their order already.
      multiplierRows.resize(globalSize(*system.interfaceMass->getRowMap()));
      std::iota(multiplierRows.begin(), multiplierRows.end(), 0);
    }
    writeMatrix(*system.interfaceStiffness, multiplierRows, multiplierRows, claim(stiffnessFile),
                output);
    writeMatrix(*system.interfaceMass, multiplierRows, multiplierRows, claim(massFile), output);
  }
  for (const auto& [vectors, name] : {std::pair(system.coordinates, coordinatesFile),
                                      std::pair(system.nullSpace, nullSpaceFile)}) {
    if (vectors.is_null()) continue;
    // They too were read from files.
    std::vector<size_t> inOrder(system.comm()->getRank() == 0 ? vectors->getGlobalLength() : 0);
    std::iota(inOrder.begin(), inOrder.end(), 0);
    writeVectors(*vectors, inOrder, claim(name), output);
  }
  detail::onRoot(*system.comm(), [&] {
    if (leftovers.empty()) return;
    fail(leftovers.front().string(), " belongs to another system, and would be read as part of ",
         "this one.\nChoose another folder, or remove that system's files.");
  });
}

std::vector<Path> solutionFiles(const BlockSystem& system, const Path& folder) {
  std::vector<Path> files(system.size());
  for (int i = 0; i < system.size(); ++i) {
    files[i] = folder / (system.fieldOfRow ? "x.mtx" : text('x', i, ".mtx"));
  }
  return files;
}

void writeSolution(const BlockSystem& system, const std::vector<MultiVector>& x, const Path& folder,
                   FileWriter& output) {
  const std::vector<Path> files = solutionFiles(system, folder);
  for (int i = 0; i < system.size(); ++i) {
    writeVectors(x[i], fileRowsOf(system.fields[i]), files[i], output);
  }
}

}  // namespace TraceCap::model
