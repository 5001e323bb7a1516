// The parsers on texts as people save them, and on broken ones.
#include <gmock/gmock.h>

#include <map>
#include <random>

#include "formats/TraceCap_Gmsh.hpp"
#include "formats/TraceCap_MatrixMarket.hpp"
#include "formats/TraceCap_NetworkFiles.hpp"
#include "formats/TraceCap_OptionFile.hpp"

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

template <class Read>
std::string refusal(Read read, const std::string& content) {
  try {
    read(content);
  } catch (const Error& error) {
    return error.what();
  }
  return "accepted";
}

std::string replaced(std::string content, const std::string& from, const std::string& to) {
  return content.replace(content.find(from), from.size(), to);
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

std::vector<Point> endsOf(const Network& network) {
  std::vector<Point> ends;
  for (const auto& segment : network.segments) ends.insert(ends.end(), {segment.from, segment.to});
  return ends;
}

std::vector<Point> fracturesIn(const std::string& content) {
  return endsOf(readFractureList({"file", content}));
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

TEST(FractureList, EveryFormGivesTheSameSegments) {
  const std::vector<Point> expected{{0, 0.5}, {1, 0.25}, {0.5, 2}, {3, 4}};
  for (const std::string content :
       {"FID,START_X,START_Y,END_X,END_Y\n1,0,0.5,1,0.25\n2,0.5,2,3,4\n",
        "0, 0.5, 1, 0.25\n0.5, 2, 3, 4", "7 0 0.5 1 0.25\n\v\f\n9  0.5\t2 3 4\n",
        "0,0 0,5 1,0 0,25\n0,5 2 3 4\n",
        "Fractures, 2018;;;\r\n;;;\r\nx0;y0;x1;y1\r\n0;0,5;1;0,25\r\n;;;\r\n0,5;2;3;4;\r\n",
        "name\tY2 (m)\tX2 (m)\tY1 (m)\tX1 (m)\nfirst one\t0,25\t1\t0,5\t0\n\t4\t3\t2\t0,5\n",
        "id,x0,y0,x1,y1\n-,m,m,m,m\n1,0,0.5,1,0.25\n2,0.5,2,3,4\nTotal:,0.5,2.5,4,4.25\n",
        "\"x0\" \"y0\" \"x1\" \"y1\"\n\"1\" 0 0.5 1 0.25\n\"2\" 0.5 2 3 4\n",
        "# x0 x1 y0 y1\n0 1 0.5 0.25\n0.5 3 2 4 # last\n",
        "\"x0\",\"y0\",\"x1\",\"y1\"\n0,\"0,5\",1,\"0,25\"\n\"0,5\",2,3,4\n"}) {
    EXPECT_EQ(fracturesIn(content), expected) << content;
  }
}

TEST(FractureList, AmbiguityIsExplained) {
  EXPECT_THAT(refusal(fracturesIn, "1,0,0,1,1,0.1\n2,0,1,1,0,0.1\n3,0,2,1,2,0.1\n"),
              HasSubstr("may be a 3D segment"));
  EXPECT_THAT(refusal(fracturesIn, "x0,y0,x1,y1\n0,5,0,1,1\n"), HasSubstr("decimal marks"));
  EXPECT_THAT(refusal(fracturesIn, "a,b,c,d\n0,0,1,1\n"), HasSubstr("line 1: the heading"));
  EXPECT_THAT(refusal(fracturesIn, "0,0,1,1\n0,1,1\n"), HasSubstr("line 2"));
  EXPECT_THAT(refusal(fracturesIn, "0,0,1,1\n0,,1,1\n"), HasSubstr("line 2: column 2 has no"));
  EXPECT_THAT(refusal(fracturesIn, "x0,y0,x1,y1\n0,200,\"1,100\",300\n"),
              HasSubstr("line 2: the comma"));
  EXPECT_THAT(refusal(fracturesIn, "0;1.100;100,5;0\n"), HasSubstr("decimal mark is ambiguous"));
  EXPECT_THAT(refusal(fracturesIn, "0,0,1,1\n#N/A,1,1,0\n"), HasSubstr("line 2"));
  EXPECT_THAT(refusal(fracturesIn, "0,x,1,1\n0,1,1,0\n"), HasSubstr("line 1"));
}

TEST(FractureList, NamesAndRadiiAreKept) {
  const Network named = readFractureList({"file", "id,x0,y0,x1,y1\nAnna,0,0,1,0\nMax,0,1,1,1\n"});
  const Mesh mesh = networkMesh(named, 1);
  EXPECT_EQ(mesh.labels.listing(1), R"("Anna", "Max")");
  EXPECT_EQ(readFractureList({"file", "0.5,0,0,1,1,1,0.25\n"}, 7).largestRadius(), 0.25);
}

TEST(NetworkFiles, DgfAndSwcGiveSegmentsWithRadii) {
  const std::string dgf =
      "DGF\nVertex\n0 0 0\n0 0 1 # top\n#\nSIMPLEX\nparameters 2 # order, radius\n0 1 7 0.25\n#\n";
  EXPECT_EQ(readDgf({"file", dgf}).segments.at(0).radius, 0.25);
  EXPECT_EQ(readDgf({"file", dgf}, 1).segments.at(0).radius, 7);
  EXPECT_EQ(readDgf({"file", replaced(dgf, " # order, radius", "")}).largestRadius(), 0);
  const auto fromDgf = [](const std::string& content) { return readDgf({"file", content}); };
  EXPECT_THAT(refusal(fromDgf, replaced(dgf, "0 1 7", "0 2 7")),
              HasSubstr("line 8: the vertex index 2"));
  EXPECT_THAT(refusal(fromDgf, dgf.substr(0, dgf.size() - 2)), HasSubstr("cut short"));

  const auto fromSwc = [](const std::string& content) { return readSwc({"file", content}); };
  const Network tree = fromSwc("# a tree\n5 3 0 0 1 0.3 9\n9 1 0 0 0 0.2 -1\n");
  EXPECT_EQ(endsOf(tree), endsOf(fromDgf(dgf)));
  EXPECT_DOUBLE_EQ(tree.largestRadius(), 0.25);
  EXPECT_THAT(refusal(fromSwc, "1 1 0 0 0 1 -1\n2 3 0 0 1 1 4\n"),
              HasSubstr("line 2: the parent 4"));
}

TEST(Network, SegmentsJoinWhereTheyCrossTouchOrOverlap) {
  const Network network{2,
                        {{{0, 1}, {2, 1}},
                         {{1, 0}, {1, 2}},
                         {{1.5, 1}, {1.5, 2}},
                         {{0.5, 1}, {3, 1}},
                         {{2, 2}, {2, 2}}},
                        {}};
  const Mesh mesh = networkMesh(network, 0.25);
  EXPECT_EQ(cellCount(mesh.cells), (3 + 2 + 1) * 4);
  EXPECT_EQ(mesh.points.size(), cellCount(mesh.cells) + 1);
  EXPECT_EQ(cellCount(mesh.boundary), 5);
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
    const MeshFile file = meshIn(content);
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
           {"2 2 2 4", "2 5 2 4", "hexahedron"}}) {
    EXPECT_THAT(refusal(meshIn, replaced(version2, from, to)), HasSubstr(words));
  }
  for (size_t size = 0; size < version4.size(); ++size) {
    EXPECT_THAT(refusal(meshIn, version4.substr(0, size)), HasSubstr("file, line")) << size;
  }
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
  EXPECT_EQ(printable("caf\xC3\xA9 caf\xE9 \x1B[0m"), "caf\xC3\xA9 caf\xC3\xA9 ?[0m");
}

}  // namespace
}  // namespace TraceCap::model
