#include "system/TraceCap_NodeHints.hpp"

#include "core/TraceCap_Collective.hpp"

namespace TraceCap::detail {
namespace {

GO heightOf(const RCP<const MultiVector>& table) { return globalSize(*table->getMap()); }

/// For each covered row, its place in a table of `tableRows` local rows with so many per unknown.
std::vector<GO> placesOf(const Anatomy& a, const std::vector<bool>& isCovered, size_t tableRows,
                         double rowsPerUnknown) {
  std::vector<GO> counts(a.fieldCount());
  for (LO i = 0; i < a.rowCount(); ++i) counts[a.fieldOf(i)] += isCovered[i] ? 1 : 0;
  const GO own = std::accumulate(counts.begin(), counts.end(), GO{0});
  if (onAllRanks(a.comm(), std::llround(rowsPerUnknown * static_cast<double>(own)) ==
                               static_cast<GO>(tableRows))) {
    return idsOf(*contiguousMap(own, a.matrix->getComm()));
  }
  const std::vector<GO> all = allGather(a.comm(), counts);
  std::vector<GO> places;
  GO next = 0;
  for (int k = 0; k < a.fieldCount(); ++k) {
    for (int rank = 0; rank < a.comm().getSize(); ++rank) {
      const GO end = next + all[rank * a.fieldCount() + k];
      for (; rank == a.comm().getRank() && next < end; ++next) places.push_back(next);
      next = end;
    }
  }
  return places;
}

/// Some rows of one column of a table, counted in rank order.
std::vector<double> valuesAt(const MultiVector& table, size_t column, const std::vector<GO>& rows) {
  const RCP<const Comm> comm = table.getMap()->getComm();
  return fetch(contiguousMap(table.getLocalLength(), comm), valuesOf(table, column),
               mapOfIds(rows, comm));
}

/// Per node of the cycle. One that is not covered gets the mean of the others, and with a seed a
/// random place around it: nodes in one place would leave multigrid with dependent modes.
void fillColumn(const Anatomy& a, const std::vector<bool>& isCovered, int perNode,
                const std::vector<double>& values, std::optional<unsigned> seed, Vector column) {
  const Vector given = vectorOf(contiguousMap(values.size(), a.matrix->getComm()), values);
  const auto [low, high] = rangeOf(given);
  const double mean = given.meanValue();
  const auto to = column.getDataNonConst();
  for (LO i = 0, unknown = 0, next = 0; i < a.rowCount(); ++i) {
    if (!a.isInCycle[i] || unknown++ % perNode != 0) continue;
    const LO node = (unknown - 1) / perNode;
    const double offset = seed ? noiseAt(column.getMap()->getGlobalElement(node), *seed) / 2 : 0;
    to[node] = isCovered[i] ? values[next++] : mean + offset * (high - low);
  }
}

}  // namespace

std::vector<int> stridesOf(const Anatomy& a, const std::vector<bool>& isChosen) {
  constexpr LO samplesPerField = 500;
  constexpr std::array strides{3, 2};
  // Per field and stride: the rows for it less those against, and the ranks that would cut a node.
  std::vector<double> votes(4 * a.fieldCount());
  std::vector<signed char> position(a.rowCount(), -1);
  const Rows rows = rowsOf(*a.matrix);
  for (int k = 0; k < a.fieldCount(); ++k) {
    const LO first = a.firstRows[k];
    const LO end = a.firstRows[k + 1];
    LO count = 0;
    for (LO i = first; i < end; ++i) {
      if (isChosen[i]) position[i] = static_cast<signed char>(count++ % 6);
    }
    for (size_t s = 0; s < strides.size(); ++s) {
      votes[4 * k + 2 + s] = count % strides[s];
      for (LO i = first; i < end; i += 1 + (end - first) / samplesPerField) {
        if (position[i] < 0 || !a.isPrimal(i)) continue;
        std::array<double, 3> sums{};
        double size = 0;
        bool isWhole = true;
        rows.forEachNonzeroIn(i, [&](LO j, double aij) {
          isWhole = isWhole && (j < rows.count || a.part[j] != a.part[i]);
          if (j < first || j >= end || position[j] < 0 ||
              (position[j] - position[i]) % strides[s] == 0) {
            return;
          }
          sums[position[j] % strides[s]] += aij;
          size += std::abs(aij);
        });
        const double rest = std::abs(sums[0]) + std::abs(sums[1]) + std::abs(sums[2]);
        if (isWhole) votes[4 * k + s] += rest < zeroInSixDigits * size ? 1 : -1;
      }
    }
  }
  votes = globalSums(a.comm(), votes);
  std::vector<int> found(a.fieldCount(), 1);
  for (int k = 0; k < a.fieldCount(); ++k) {
    for (size_t s = 0; s < strides.size(); ++s) {
      if (votes[4 * k + s] > 0 && votes[4 * k + 2 + s] == 0) found[k] = strides[s];
    }
  }
  return found;
}

Hints narrowed(const Anatomy& a, Hints given, const std::vector<bool>& isChosen) {
  for (RCP<const MultiVector>* table : {&given.coordinates, &given.nullSpace}) {
    if (table->is_null() || heightOf(*table) != globalSize(*a.matrix->getRowMap())) continue;
    std::vector<GO> places =
        placesOf(a, std::vector<bool>(a.rowCount(), true), (*table)->getLocalLength(), 1);
    size_t kept = 0;
    for (LO i = 0; i < a.rowCount(); ++i) {
      if (isChosen[i]) places[kept++] = places[i];
    }
    places.resize(kept);
    const MapPtr map = contiguousMap(kept, a.matrix->getComm());
    const auto rows = Teuchos::rcp(new MultiVector(map, (*table)->getNumVectors()));
    for (size_t k = 0; k < rows->getNumVectors(); ++k) {
      rows->getVectorNonConst(k)->assign(vectorOf(map, valuesAt(**table, k, places)));
    }
    *table = rows;
  }
  return given;
}

std::optional<HintShape> shapeOf(const Hints& given, int stride, GO rows) {
  constexpr GO mostComponents = 8;
  if (rows == 0 && !(given.coordinates.is_null() && given.nullSpace.is_null())) return {};
  if (!given.nullSpace.is_null() && heightOf(given.nullSpace) != rows) return {};
  const bool formsNodes = rows % stride == 0;
  if (given.coordinates.is_null()) {
    return formsNodes ? std::optional(HintShape{stride}) : std::nullopt;
  }

  const GO points = heightOf(given.coordinates);
  const auto columns = static_cast<int>(given.coordinates->getNumVectors());
  if (points == 0 || columns > 3) return {};
  if (const GO nodes = rows / stride;
      columns == 1 && formsNodes && points % nodes == 0 && points <= 3 * nodes) {
    return HintShape{stride, static_cast<int>(points / nodes), static_cast<int>(points / nodes)};
  }
  if (points == rows && formsNodes) return HintShape{stride, stride, columns};
  const GO components = rows / points;
  const bool fits = rows % points == 0 && components <= mostComponents &&
                    (given.components == 0 || components == given.components);
  return fits ? std::optional(HintShape{static_cast<int>(components), 1, columns}) : std::nullopt;
}

void refuse(const Hints& given, int bulk, GO bulkRows, GO primalRows) {
  const std::string sizes = text(
      "the bulk, field ", bulk, ", has ", bulkRows, " unknowns",
      primalRows > bulkRows ? text(", and all but the multipliers have ", primalRows) : "", ".\n");
  const auto shape = [](const char* name, const RCP<const MultiVector>& table) {
    return table.is_null() ? ""
                           : text("the supplied \"", name, "\" is ", heightOf(table), " x ",
                                  table->getNumVectors(), ", ");
  };
  require(!given.coordinates.is_null() || !given.nullSpace.is_null(), "\"Components\" is ",
          given.components, ", but ", sizes, "Give the number of unknowns per node.");
  fail(shape("Coordinates", given.coordinates), shape("Null Space", given.nullSpace),
       given.components > 0 ? text("\"Components\" is ", given.components, ", ") : "", "but ",
       sizes,
       "Cover one bulk field, or all in their order: coordinates with one row per node and a "
       "column ",
       "per dimension, and modes with one row per unknown.");
}

Hints hintsOnCycle(const Anatomy& a, const Hints& given, const HintShape& shape,
                   const std::vector<bool>& isCovered) {
  const RCP<const Comm> comm = a.matrix->getComm();
  const int perNode = shape.components;
  bool keepsNodes = true;
  for (int k = 0; k < a.fieldCount(); ++k) {
    const auto first = a.isInCycle.begin();
    keepsNodes =
        keepsNodes &&
        std::count(first + a.firstRows[k], first + a.firstRows[k + 1], true) % perNode == 0;
  }
  require(onAllRanks(*comm, keepsNodes), "the bulk's unknowns do not form nodes of ", perNode,
          " components on each rank.\nStore them node by node, and keep each node on one rank.");
  const MapPtr unknowns =
      contiguousMap(std::count(a.isInCycle.begin(), a.isInCycle.end(), true), comm);
  Hints hints{{}, {}, perNode};

  if (!given.coordinates.is_null()) {
    const MultiVector& table = *given.coordinates;
    const bool isFlat = table.getNumVectors() == 1;
    const std::vector<GO> places =
        placesOf(a, isCovered, table.getLocalLength(), 1.0 * shape.rowsPerNode / perNode);
    const auto axis = [&](int d) {
      std::vector<GO> rows;
      for (size_t k = 0; k < places.size(); k += perNode) {
        rows.push_back(places[k] / perNode * shape.rowsPerNode + (isFlat ? d : 0));
      }
      return valuesAt(table, isFlat ? 0 : d, rows);
    };
    int dimension = shape.dimension;
    if (dimension == 3) {
      const std::vector<double> z = axis(2);
      const auto [low, high] = rangeOf(vectorOf(contiguousMap(z.size(), comm), z));
      dimension = low == high && perNode != 3 ? 2 : 3;
    }
    const auto coordinates = Teuchos::rcp(
        new MultiVector(contiguousMap(localSize(*unknowns) / perNode, comm), dimension));
    for (int d = 0; d < dimension; ++d) {
      fillColumn(a, isCovered, perNode, axis(d), d, *coordinates->getVectorNonConst(d));
    }
    hints.coordinates = coordinates;
  }

  if (!given.nullSpace.is_null()) {
    const MultiVector& table = *given.nullSpace;
    const std::vector<GO> places = placesOf(a, isCovered, table.getLocalLength(), 1);
    const auto modes = Teuchos::rcp(new MultiVector(unknowns, table.getNumVectors()));
    for (size_t k = 0; k < table.getNumVectors(); ++k) {
      std::vector<double> mode = valuesAt(table, k, places);
      for (LO i = 0, next = 0; i < a.rowCount(); ++i) {
        if (isCovered[i]) mode[next++] /= a.unit(i);
      }
      fillColumn(a, isCovered, 1, mode, {}, *modes->getVectorNonConst(k));
    }
    hints.nullSpace = modes;
  }
  return hints.completedFor(unknowns);
}

}  // namespace TraceCap::detail
