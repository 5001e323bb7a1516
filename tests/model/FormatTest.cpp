// The parsers on texts as people save them, and on broken ones.
#include <gmock/gmock.h>

#include <map>
#include <random>

#include "Texts.hpp"
#include "cli/OptionFile.hpp"
#include "folder/MatrixMarket.hpp"
#include "model/formats/Gmsh.hpp"

namespace TraceCap::model {
namespace {

using testing::HasSubstr;
using Entries = std::map<std::pair<Id, Id>, double>;

Entries matrixIn(const std::string& content) {
  Entries entries;
  MatrixMarketReader({"file", content}).read([&](Id i, Id j, double value) {
    entries[{i, j}] += value;
  });
  return entries;
}

TEST(MatrixMarket, EveryFormGivesTheSameMatrix) {
  const Entries expected{{{0, 0}, 2}, {{0, 1}, -100}, {{1, 0}, -100}, {{1, 1}, 3}};
  for (const std::string content :
       {"%%MatrixMarket matrix coordinate real general\n2 2 4\n1 1 2\n1 2 -100\n2 1 -100\n2 2 3\n",
        "  %%MatrixMarket MATRIX Coordinate Integer Symmetric\r\n%\r\n\r\n2\t2 4\r\n 1 1 1\r\n1 1 "
        "+1\r\n% x\r\n2 1 -100\r\n2 2 3",
        "%%MatrixMarket matrix coordinate real symmetric\r2 2 3\r1 1 .2D+01\r1 2 -1.0+002\r2.0 2.0 "
        "3.\r",
        "%%MatrixMarket matrix array real general\n2 2\n2\n-1e2\n-1E+002\n3\n",
        "%%MatrixMarket matrix array real symmetric\n2 2\n2\n-100\n3\n"}) {
    EXPECT_EQ(matrixIn(content), expected) << content;
  }
  const Entries skew{{{1, 0}, 5}, {{0, 1}, -5}};
  EXPECT_EQ(matrixIn("%%MatrixMarket matrix coordinate real skew-symmetric\n2 2 1\n2 1 5\n"), skew);
  EXPECT_EQ(matrixIn("%%MatrixMarket matrix array real skew-symmetric\n2 2\n5\n"), skew);
}

TEST(MatrixMarket, BrokenFilesAreRefusedWithTheirLine) {
  const std::string good =
      "%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n2 1 1.5\n2 2 4.5\n";
  for (const auto& [from, to, words] : std::vector<std::array<std::string, 3>>{
           {"real", "complex", "line 1: the file is complex"},
           {"real", "pattern", "line 1: the file is a pattern"},
           {"2 2 2", "2 2 99999999999", "line 2: the header promises"},
           {"2 2 2", "2 2 1", "line 4: the file goes on"},
           {"2 2 2", "1e30 1e30 2", "too large"},
           {"2 1 1.5", "0 1 1.5", "line 3: the index (0, 1)"},
           {"2 2 4.5", "1 2 4.5", "both sides"},
           {"4.5", "1e999", "line 4: a value is"},
           {"4.5", "4,5", "line 4: expected a value"}}) {
    EXPECT_THAT(refusal(matrixIn, replaced(good, from, to)), HasSubstr(words));
  }
}

TEST(MatrixMarket, WhatIsWrittenReadsBackExactly) {
  std::mt19937_64 random(1);
  for (int trial = 0; trial < 50; ++trial) {
    Entries entries;
    std::vector<double> values;
    for (Id k = 0; k < 12; ++k) {
      values.push_back(std::ldexp(static_cast<double>(random()) - 9e18,
                                  static_cast<int>(random() % 1900) - 1000));
      entries[{k % 4, k / 4}] = values.back();
    }
    std::ostringstream array;
    std::ostringstream coordinates;
    writeArray(array, 4, values);
    writeCoordinateHeader(coordinates, 4, 3, entries.size());
    for (const auto& [at, value] : entries) {
      writeCoordinate(coordinates, at.first, at.second, value);
    }
    EXPECT_EQ(matrixIn(array.str()), entries);
    EXPECT_EQ(matrixIn(coordinates.str()), entries);
  }
}

TEST(MatrixMarket, TheLocaleChangesNothing) {
  struct German : std::numpunct<char> {
    char do_decimal_point() const override { return ','; }
    char do_thousands_sep() const override { return '.'; }
    std::string do_grouping() const override { return "\3"; }
  };
  const std::locale before = std::locale::global(std::locale(std::locale(), new German));
  const Entries entries = matrixIn("%%MatrixMarket matrix array real general\n1 1\n1234.5\n");
  const std::string written = text(1234.5, ' ', exactly(1234.5));
  std::locale::global(before);
  EXPECT_EQ(entries, (Entries{{{0, 0}, 1234.5}}));
  EXPECT_EQ(written, "1234.5 1234.5");
}

const std::string version2 =
    "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Notes\n$Nodes\n$EndNotes\n$PhysicalNames\n1\n1 4 \"la "
    "faille\"\n$EndPhysicalNames\n"
    "$Nodes\n5\n10 0 0 0\n7 1 0 0\n99 5 5 5\n30 1 1 0\n31 0 1 0\n$EndNodes\n"
    "$Elements\n4\n1 1 2 4 1 10 30\n2 2 2 4 1 10 7 30\n3 2 2 4 1 10 30 31\n4 2 2 5 1 30 31 "
    "10\n$EndElements\n";
const std::string version4 =
    "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$PhysicalNames\n1\n1 4 \"la "
    "faille\"\n$EndPhysicalNames\n"
    "$Entities\n0 1 1 0\n1 0 0 0 1 1 0 1 4 0\n1 0 0 0 1 1 0 2 4 5 1 -1\n$EndEntities\n"
    "$Nodes\n1 4 7 31\n2 1 1 4\n10\n7\n30\n31\n0 0 0 0 0\n1 0 0 1 0\n1 1 0 1 1\n0 1 0 0 "
    "1\n$EndNodes\n"
    "$Elements\n2 3 1 3\n1 1 1 1\n1 10 30\n2 1 2 2\n2 10 7 30\n3 10 30 31\n$EndElements";

MeshFile meshIn(const std::string& content) { return readGmsh({"file", content}); }

TEST(Gmsh, BothVersionsGiveTheSameMesh) {
  for (const std::string& content : {version2, version4}) {
    MeshFile file = meshIn(content);
    EXPECT_EQ(file.mesh.points, (std::vector<Point>{{0, 0}, {1, 0}, {1, 1}, {0, 1}}));
    EXPECT_EQ(cellCount(file.mesh.cells), 2);
    EXPECT_EQ(cellCount(file.mesh.boundary), 4);
    for (const auto& names :
         std::vector<std::vector<std::string>>{{}, {"la faille"}, {"4"}, {"1:4"}}) {
      EXPECT_EQ(interfaceIn(file, names).points, (std::vector<Point>{{0, 0}, {1, 1}}));
    }
  }
}

TEST(Gmsh, BrokenMeshesAreRefused) {
  for (const auto& [from, to, words] : std::vector<std::array<std::string, 3>>{
           {"2.2", "4.0", "msh41"},
           {"$Nodes\n5", "$Nodes\n5000000000", "cannot hold"},
           {"10 7 30", "10 8 30", "line 22: an element uses the node 8"},
           {"7 1 0 0", "7 2 2 0", "element 2 is degenerate"},
           {"7 1 0 0", "7 nan 0 0", "line 14"},
           {"99 5", "31 5", "defined twice"},
           {"2 2 2 4", "2 6 2 4", "prism"}}) {
    EXPECT_THAT(refusal(meshIn, replaced(version2, from, to)), HasSubstr(words));
  }
  for (size_t size = 0; size < version4.size(); ++size) {
    EXPECT_THAT(refusal(meshIn, version4.substr(0, size)), HasSubstr("file, line")) << size;
  }
}

TEST(Gmsh, DataGoWithTheirNodesAndElements) {
  const std::string ofElements =
      "$ElementData\n1\n\"K [m2]\"\n1\n0\n3\n0\n2\n2\n3 7 8\n2 5 6\n$EndElementData\n";
  const std::string ofNodes = "$NodeData\n1\n\"head\"\n0\n3\n0\n1\n2\n30 4\n55 1\n$EndNodeData\n";
  const Mesh mesh = meshIn(version2 + ofElements + ofNodes).mesh;
  const Cells& cells = mesh.cells.front();
  ASSERT_EQ(mesh.data->ofCells.size(), 2);
  EXPECT_EQ(mesh.data->ofCells[1].values.at(cells.record(0)), 6);
  EXPECT_EQ(mesh.data->ofCells[0].values.at(cells.record(1)), 7);
  EXPECT_EQ(mesh.data->ofVertices.at(0).values.at(mesh.ids[2]), 4);
  EXPECT_TRUE(std::isnan(mesh.data->ofVertices[0].values.at(mesh.ids[0])));
  const MeshFile broken = meshIn(version2 + replaced(ofNodes, "30 4", "x 4"));
  EXPECT_THAT(broken.notes, testing::ElementsAre(HasSubstr("line 34")));
}

TEST(OptionFile, NamesValuesAndComments) {
  const auto read = [](const std::string& content) {
    return readOptionFile({"file", content}, {"kappa", "mesh"});
  };
  const auto options = read("# physics\r\nkappa\xC2\xA0= rock=2 # high\r\n--mesh \"a #1.msh\"\r\n");
  ASSERT_EQ(options.size(), 2);
  EXPECT_EQ(options[0].value, "rock=2");
  EXPECT_EQ(options[1].value, "a #1.msh");
  EXPECT_THAT(refusal(read, "\nkapa = 1\n"),
              HasSubstr("line 2: there is no option \"kapa\".\nDid you mean \"kappa\""));
}

TEST(Printable, AnyBytesBecomeValidText) {
  EXPECT_EQ(printable("caf\xC3\xA9 caf\xE9 \x1B[0m"), "caf\xC3\xA9 caf\xEF\xBF\xBD ?[0m");
}

}  // namespace
}  // namespace TraceCap::model
