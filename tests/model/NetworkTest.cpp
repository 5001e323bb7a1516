// Networks as people save them, and the curves made of them.
#include <gmock/gmock.h>

#include <random>

#include "Texts.hpp"
#include "model/formats/NetworkFiles.hpp"
#include "model/geometry/BoxMesh.hpp"
#include "model/geometry/Meetings.hpp"

namespace TraceCap::model {
namespace {

using testing::HasSubstr;

Network networkIn(const std::string& content) { return readNetwork({"file", content}); }

std::vector<Point> endsOf(const Network& network) {
  std::vector<Point> ends;
  for (const auto& segment : network.segments) ends.insert(ends.end(), {segment.from, segment.to});
  return ends;
}

std::vector<Point> fracturesIn(const std::string& content) { return endsOf(networkIn(content)); }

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
        "name,x0,y0,x1,y1,n\nA (b,0,0.5,1,0.25,c)\nB # 1,0.5,2,3,4,c\nSum,0.5,2.5,4,4.25\n",
        "x0 y0 x1 y1 set\n\"4\" 0 0.5 1 0.25 \"N\"\n\"6\" 0.5 2 3 4 \"E\"\n",
        "// x0 x1 y0 y1\n0 1 0.5 0.25\n0.5 3 2 4\n", "F1 0 0.5 1 0.25\nF2 0.5 2 3 4\n",
        "x,y,xend,yend\n0,0.5,1,0.25\n0.5,2,3,4\n",
        "V1 x,V1 y,V2 x,V2 y\n0,0.5,1,0.25\n0.5,2,3,4\n",
        "# x0 x1 y0 y1\n0 1 0.5 0.25\n0.5 3 2 4 # last\n",
        "\"x0\",\"y0\",\"x1\",\"y1\"\n0,\"0,5\",1,\"0,25\"\n\"0,5\",2,3,4\n"}) {
    EXPECT_EQ(fracturesIn(content), expected) << content;
  }
}

TEST(FractureList, AmbiguityIsExplained) {
  EXPECT_THAT(refusal(fracturesIn, "1,0,0,1,1,0.1\n2,0,1,1,0,0.1\n3,0,2,1,2,0.1\n"),
              HasSubstr("may be a 3D segment"));
  EXPECT_THAT(refusal(fracturesIn, "x0,y0,x1,y1\n0,5,0,1,1\n"), HasSubstr("decimal marks"));
  EXPECT_THAT(refusal(fracturesIn, "a,b,c,d\n0,0,1,1\n"),
              HasSubstr("line 1: this line is no whole row"));
  EXPECT_THAT(refusal(fracturesIn, "0,0,1,1\n0,1,1\n"), HasSubstr("line 2"));
  EXPECT_THAT(refusal(fracturesIn, "0,0,1,1\n0,,1,1\n"), HasSubstr("line 2: column 2 has no"));
  EXPECT_THAT(refusal(fracturesIn, "x0,y0,x1,y1\n0,200,\"1,100\",300\n"),
              HasSubstr("line 2: the comma"));
  EXPECT_THAT(refusal(fracturesIn, "0;1.100;100,5;0\n"),
              HasSubstr("the point in \"1.100\" is ambiguous"));
  EXPECT_THAT(refusal(fracturesIn, "0,0,1,1\n#N/A,1,1,0\n"), HasSubstr("line 2"));
  EXPECT_THAT(refusal(fracturesIn, "0,x,1,1\n0,1,1,0\n"), HasSubstr("line 1"));
}

TEST(FractureList, NamesAndRadiiAreKept) {
  const Network named = networkIn("id,x0,y0,x1,y1\nAnna,0,0,1,0\nMax,0,1,1,1\n");
  const Mesh mesh = networkMesh(named, 1);
  EXPECT_EQ(mesh.labels.listing(1), R"("Anna", "Max")");
  EXPECT_EQ(readNetwork({"file", "0.5,0,0,1,1,1,0.25\n"}, {{}, 7}).largestRadius(), 0.25);
}

TEST(NetworkFiles, DgfAndSwcGiveSegmentsWithRadii) {
  const std::string dgf =
      "DGF\nVertex\n0 0 0\n0 0 1 # top\n#\nSIMPLEX\nparameters 2 # order, radius\n0 1 7 0.25\n#\n";
  EXPECT_EQ(readNetwork({"file", dgf}).segments.at(0).radius, 0.25);
  EXPECT_EQ(readNetwork({"file", dgf}, {{}, 1}).segments.at(0).radius, 7);
  EXPECT_EQ(readNetwork({"file", replaced(dgf, " # order, radius", "")}).largestRadius(), 0);
  const auto fromDgf = [](const std::string& content) { return readNetwork({"file", content}); };
  EXPECT_THAT(refusal(fromDgf, replaced(dgf, "0 1 7", "0 2 7")),
              HasSubstr("line 8: the vertex index 2"));
  EXPECT_THAT(refusal(fromDgf, dgf.substr(0, dgf.size() - 2)), HasSubstr("cut short"));

  const auto fromSwc = [](const std::string& content) { return readNetwork({"a.swc", content}); };
  const Network tree = fromSwc("# a tree\n5 3 0 0 1 0.3 9\n9 1 0 0 0 0.2 -1\n");
  EXPECT_EQ(endsOf(tree), endsOf(fromDgf(dgf)));
  EXPECT_DOUBLE_EQ(fromSwc("5 3 0 0 1 0.3 9\n9 3 0 0 0 0.2 -1\n").largestRadius(), 0.25);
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

TEST(NetworkTable, NoRowOrHeadingIsPassedOver) {
  for (const auto& [content, words] : std::vector<std::array<std::string, 2>>{
           {"name,x0,y0,x1,y1,set\nA,,2,3,4,N\nB,1,2,3,4,E\n", "line 2: column 2 has no value"},
           {"name,x0,y0,x1,y1\nA\nB,1,2,3,4\n", "line 2"},
           {"0,1,2,3\n0.5,0,1,1\n", "pandas"},
           {"node_no,x,y\n1,0,0\n2,1,1\n", "--nodes"},
           {"WKT,name\nlost,a\n\"LINESTRING (0 0,1 1)\",b\n", "line 2: expected a LINESTRING"},
           {"LINESTRING (0 0,1\nLINESTRING (0 0,1 1)\n", "line 1"},
           {"A,0.5,,,\n1,1,2,3,4\n", "line 1"},
           {"east north east2 north2\n1 2 3 4\n", "line 1: this line is no whole row"},
           {"p;q;r;s\n1,2,3,4\n", "line 1: this line is no whole row"},
           {"# survey\n# east north depth width\n1 2 3 4\n", "line 2: this line is no whole row"},
           {"name,x0,y0,x1,y1\n\"A\" b,1,2,3,4\n\"B\",2,3,4,5\n", "line 2: a quote is not closed"},
           {"total,1,2,3,4\n1\n2\n3\n", "line 2: this row has one cell"},
           {"x0,y0,x1,y1,note\n1,2,3,4,\"open\n", "line 2: a quote is not closed"},
           {"id,x,y\n1,0,0\n1,1,1\n2,0,1\n", "line 4: this point is the only one"},
           {"0 0 0 1 1 1\n0 0 1 1 1 0\n0 0 1 2\n", "line 3"},
           {"x0 [m],y0 [km],x1,y1\n0,0,1,1\n", "different units"},
           {"0 0 0 1 0 0 1 1 0\n", "surfaces need a Gmsh mesh"},
           {"wkt\nPOLYGON ((0 0, 1 0, 1 1, 0 0))\n", "surfaces need a Gmsh mesh"},
           {"<?xml version=\"1.0\"?>\n<rsml>\n", "is RSML"},
           {"Tumour\n1 1 1 box dimensions in microns\n3 total number of segments\n", "Secomb"}}) {
    EXPECT_THAT(refusal(networkIn, content), HasSubstr(words)) << content;
  }
  EXPECT_EQ(fracturesIn(
                "# a map of joints\nname,x0,y0,x1,y1\n\"Fault #3,\nthe \"\"big\"\" one\",1,2,3,4\n")
                .size(),
            2);
  EXPECT_THAT(networkIn("id,x0,y0,x1,y1\n#1,0,0,1,1\n2,0,1,1,0\n").notes,
              testing::ElementsAre(HasSubstr("1 row of numbers behind #")));
  EXPECT_THAT(networkIn("1 2 3 4 5 6\n").notes,
              testing::ElementsAre(HasSubstr("x1 y1 x2 y2 x3 y3")));
}

TEST(NetworkTable, WhatCouldBeReadInTwoWaysIsRefused) {
  for (const auto& [content, words] : std::vector<std::array<std::string, 2>>{
           {"n/a n/a 1 1\n0 1 1 0\n", "line 1: this line is no whole row"},
           {"F1 0 x\nF2 0 1 1 0\n", "line 1: this line is no whole row"},
           {"# xmin xmax ymin ymax\n0 2 1 3\n", "line 1: this line is no whole row"},
           {"V1,V2,V3,V4\n0,2,1,3\n", "line 1: this line is no whole row"},
           {"x0;y0;x1;y1\n1.200;950;1.500;1.350\n", "line 2: the point in \"1.200\""},
           {"x0\ty0\tx1\ty1\ta\n1,200\t0\t1,500\t9\t0.5\n", "line 2: the comma in \"1,200\""},
           {"x,y,length,strike\n0,2,1,3\n1,2,1,45\n", "a point and a direction"},
           {"x,y,set\n0,0,N\n1,1,N\n0,1,E\n1,0,E\n", "\"set\" may tell polylines apart"},
           {"x y z\n0 0 0\n1 0 0\n0 0 0\n0 1 0\n", "line 4: this point is the first again"},
           {"id,vertex_index,x,y\n1,2,2,0\n1,3,3,0\n1,0,0,0\n1,1,1,1\n",
            "line 4: the rows are not"},
           {"id,order,x,y\n1,1,0,0\n1,3,3,0\n1,2,2,1\n", "line 4: the rows are not"},
           {"1 1 0 0 0 1 -1\n2 3 0 0 9 1 1\n", "looks like SWC"},
           {"# n T x y z R P\n1 1 0 0 0 1 -1\n2 3 0 0 9 1 1\n3 3 0 9 9 1 1\n", "looks like SWC"},
           {R"({"geometryType": "esriGeometryPolyline"})", "ogr2ogr"}}) {
    EXPECT_THAT(refusal(networkIn, content), HasSubstr(words)) << content;
  }
  EXPECT_EQ(fracturesIn("x0;y0;x1;y1\n1.2000;950;1.500;0\n").at(0), Point(1.2, 950));
  EXPECT_EQ(fracturesIn("x,y\n0,0\n1,0\n1,1\n0,0\n").size(), 6);
}

TEST(NetworkTable, WhatWasDecidedIsNamed) {
  for (const auto& [content, words] : std::vector<std::array<std::string, 2>>{
           {"Outcrop A\n0,0,1,1\n", "\"Outcrop A\" was taken as a title"},
           {"id,x,y\n1,0,0\n2,0,1\n1,1,1\n2,1,0\n", "where other rows stand between"},
           {"id,x0,y0,x1,y1\n1,0,0,1,1\nTotal,,,1\n", "\"Total\" is a summary"},
           {"id,x0,y0,x1,y1\n1,0,0,1,1\n2,0,1,2,2\n3,1,0,1,1\n,1,1,4,4\n", "holds the sums"}}) {
    EXPECT_THAT(networkIn(content).notes, testing::Contains(HasSubstr(words))) << content;
  }
}

TEST(NetworkTable, OnlyATrueSummaryIsSkipped) {
  const std::string rows = "name,x0,y0,x1,y1\nA,0,5,3,9\nB,10,0,14,3\nC,1,1,2,7\n";
  for (const std::string summary :
       {"Total,11,6,19,19", "Mean,3.67,2,6.33,6.33\nSD,5.5,2.65,6.66,3.06", "Median,1,1,3,7",
        "Min,0,0,2,3\nMax,10,5,14,9", "Count,3,3,3,3", "Mittelwert,3.667,2,6.333,6.333",
        "Sum,,,,19", "Subtotal,11,6,19,19\nTotal,11,6,19,19", "Average,#DIV/0!,2,6.3,6.3"}) {
    EXPECT_EQ(fracturesIn(rows + summary), fracturesIn(rows)) << summary;
  }
  for (const std::string data : {"Median,-1,1,3,1", "Total,1,1,4,4", "Max,0,0,9,9",
                                 "Mean,11,6,19,19", "D,11,6,19,19", ",11,6,19,19", "m,1,1,4,4"}) {
    EXPECT_EQ(fracturesIn(rows + data).size(), 8) << data;
    EXPECT_EQ(fracturesIn(replaced(rows, "A,", data + "\nA,")).size(), 8) << data;
  }
  EXPECT_EQ(
      fracturesIn(rows +
                  "Subtotal,11,6,19,19\nD,1,2,3,4\nE,2,2,5,5\nSubtotal,3,4,8,9\nTotal,14,10,27,28")
          .size(),
      10);
  EXPECT_EQ(fracturesIn("0,0,1,0\n0,0,0,1\n0,0,1,1\n0,0,2,2\n").size(), 8);
  EXPECT_EQ(fracturesIn("Total 0 0 1 0\nMean 0 1 1 2\n").size(), 4);
  EXPECT_EQ(
      fracturesIn("name,wkt\nm,\"LINESTRING (0 0,1 1)\"\nSum,\"LINESTRING (0 1,1 0)\"\nTotal\n")
          .size(),
      4);
  EXPECT_EQ(fracturesIn("id,x,y\nMax,0,0\nMax,1,1\nMin,0,1\nMin,1,0\n").size(), 4);
  EXPECT_EQ(fracturesIn("id,x0,y0,x1,y1\nA,500010,6000000,500090,6000050\nB,500020,6000090,500070,"
                        "6000000\nMean,500000,6000020,500050,6000070\n")
                .size(),
            6);
}

TEST(NetworkTable, TheDecimalMarkIsNeverGuessed) {
  const auto firstPoint = [](const std::string& content, char mark) {
    NetworkOptions options;
    options.decimalMark = mark;
    return readNetwork({"file", content}, options).segments.at(0).from;
  };
  const std::string german = "x0;y0;x1;y1\n1.500;2.000;3.250;4.100\n";
  EXPECT_THAT(refusal(networkIn, german),
              testing::AllOf(HasSubstr("line 2"), HasSubstr("--decimal comma")));
  EXPECT_EQ(firstPoint(german, ','), Point(1500, 2000));
  EXPECT_EQ(firstPoint(german, '.'), Point(1.5, 2));
  EXPECT_EQ(firstPoint(german + "0.25;1;2;3\n", 0), Point(1.5, 2));
  EXPECT_EQ(firstPoint("1.500 2.000 3.250 4.100\n", 0), Point(1.5, 2));
  EXPECT_THAT(refusal(networkIn, "1,500;2,000;3,250;4,100\n"), HasSubstr("--decimal point"));
  const std::string grouped = "x0,y0,x1,y1\n\"-1,250.5\",\"6,000,000\",10.5,700.5\n";
  EXPECT_THAT(refusal(networkIn, grouped), HasSubstr("\"-1,250.5\""));
  EXPECT_EQ(firstPoint(grouped, '.'), Point(-1250.5, 6e6));
  EXPECT_THAT(refusal(networkIn, "0,5;1;2;3\n0.5;1;2;4\n"),
              HasSubstr("line 2: \"0.5\" has a decimal point"));

  const std::string vessel = "x0;y0;z0;x1;y1;z1;r\n0;0;0;9;9;9;1.500\n";
  EXPECT_THAT(refusal(networkIn, vessel), HasSubstr("line 2: the point in \"1.500\""));
  EXPECT_THAT(networkIn(replaced(vessel, ";r", ";k")).data.ofCells.back().doubt,
              HasSubstr("--decimal"));
}

TEST(NetworkFiles, DegreesAreProjectedIfDeclaredAndRefusedIfNot) {
  const auto lengthIn = [](const std::string& content) {
    Network network = networkIn(content);
    std::vector<Point> noBulk;
    bringToLengths(network, noBulk, "file");
    return network.bounds().high - network.bounds().low;
  };
  const auto map = [](const std::string& points, const std::string& system = "null") {
    return R"({"type": "LineString", "coordinates": )" + points + R"(, "crs": )" + system + '}';
  };
  const auto named = [](const std::string& name) {
    return R"({"properties": {"name": ")" + name + "\"}}";
  };
  const std::string line = "[[9.995, 59.995], [10.005, 60.005]]";
  for (const std::string& content :
       {map(line, named("urn:ogc:def:crs:OGC:1.3:CRS84")), map(line, named("EPSG:4326")),
        map(line, named("http://www.opengis.net/def/crs/EPSG/0/4258")), map(line, named("WGS 84")),
        map(line, R"({"type": "EPSG", "properties": {"code": 4326}})"),
        map("[[179.995, -60.005], [-179.995, -59.995]]", named("EPSG:4326")),
        std::string("wkt\n\"SRID=4326;LINESTRING (9.995 59.995, 10.005 60.005)\"\n"),
        std::string("lat1,lon1,lat2,lon2\n59.995,9.995,60.005,10.005\n"),
        std::string("x [deg],y [deg]\n9.995,59.995\n10.005,60.005\n")}) {
    // On WGS 84 at 60 degrees, a degree has 55,800 m to the east and 111,412 m to the north.
    EXPECT_LT(length(lengthIn(content) - Point(558.00, 1114.12)), 0.01) << content;
  }
  for (const std::string& content : {map(line), std::string("9.995,59.995,10.005,60.005\n"),
                                     std::string("LINESTRING (9 59, 11 61)\n")}) {
    EXPECT_THAT(refusal(lengthIn, content), HasSubstr("--degrees on")) << content;
  }
  for (const std::string& content :
       {map("[[0, 0], [1, 1]]"), map("[[500, 500], [501, 501]]", named("CRS84")),
        map("[[10, 60], [11, 61]]", named("EPSG::32632")), std::string("10,10,11,11\n"),
        std::string("x [m],y [m]\n10,60\n11,61\n")}) {
    EXPECT_EQ(lengthIn(content), Point(1, 1)) << content;
  }
  EXPECT_THAT(refusal(lengthIn, "lon,lat\n0,40\n1,70\n"), HasSubstr("ogr2ogr"));
}

TEST(NetworkFiles, ASomaDoesNotWidenItsBranches) {
  const std::string points = "1 1 0 0 0 8 -1\n2 1 0 8 0 8 1\n3 3 10 0 0 0.5 1\n4 3 30 5 5 0.3 3\n";
  const std::string table = "id type x y z radius parent\n" + points;
  for (const Source& source : {Source{"a.swc", points}, Source{"a.csv", table}}) {
    std::vector<double> radii;
    const Network neuron = readNetwork(source);
    radii.reserve(neuron.segments.size());
    for (const auto& segment : neuron.segments) radii.push_back(segment.radius);
    EXPECT_THAT(radii, testing::Pointwise(testing::DoubleEq(), {8.0, 0.5, 0.4})) << source.name;
  }
}

TEST(NetworkTable, NodesWithoutIdsCountByTheirRows) {
  NetworkOptions options;
  options.nodeTable = [] { return Source{"nodes", "x,y,z\n0,0,0\n6,0,0\n9,5,1\n"}; };
  const auto graph = [&](const std::string& edges) {
    return readNetwork({"file", edges}, options);
  };
  for (const std::string edges : {"n1,n2,D\n0,1,6\n1,2,4\n", "n1,n2,D\n1,2,6\n2,3,4\n",
                                  "n1,n2,D\n0,1,6\n1,0,6\n1,2,4\n2,1,4\n"}) {
    EXPECT_EQ(endsOf(graph(edges)),
              (std::vector<Point>{{0, 0, 0}, {6, 0, 0}, {6, 0, 0}, {9, 5, 1}}))
        << edges;
    EXPECT_EQ(graph(edges).largestRadius(), 3) << edges;
  }
  EXPECT_THAT(refusal(graph, "from,to\n1,2\n"), HasSubstr("from 0 or from 1"));
  EXPECT_EQ(graph("from,to,D [m2/s]\n0,1,6\n").largestRadius(), 0);
  options.nodeTable = [] { return Source{"nodes", "key,x,y\nm,0,0\nTotal,6,0\nv,9,5\n"}; };
  EXPECT_EQ(graph("source,target\nm,Total\nTotal,v\n").segments.size(), 2);
}

TEST(Network, MillionsOfCrossingsAreRefused) {
  Network lattice;
  for (int k = 1; k <= 1500; ++k) {
    lattice.segments.push_back({Point(0, k), Point(1501, k)});
    lattice.segments.push_back({Point(k, 0), Point(k, 1501)});
  }
  EXPECT_THAT(refusal([&](auto&) { networkMesh(lattice, 1000); }, ""), HasSubstr("too many cells"));
}

TEST(NetworkTable, EveryFormGivesTheSamePolylines) {
  const std::vector<Point> expected{{0.5, 1}, {2, 3}, {2, 3}, {4, 1}, {7, 7}, {8, 9}};
  for (
      const std::string content :
      {"0.5\t1\t2\t3\t4\t1\n7\t7\t8\t9\t\t\n",
       "0.5,1,2,3,4,1\n7,7,8,9,NaN,NaN\n",
       "5 0.5 1 2 3 4 1\n6 7 7 8 9\n",
       "x1;y1;x2;y2;x3;y3\n0,5;1;2;3;4;1\n7;7;8;9;;\n",
       "# x1 y1 x2 y2 ... xn yn\n0.5 1 2 3 4 1\n7 7 8 9\n",
       "#FID, PT_X, PT_Y\n1,0.5,1\n1,2,3\n1,4,1\n2,7,7\n2,8,9\n",
       "1 0.5 1\n1 2 3\n1 4 1\n2 7 7\n2 8 9\n",
       "fid,name,kind,X,Y\n1,a,j,0.5,1\n2,a,j,2,3\n3,a,j,4,1\n4,b,j,7,7\n5,b,j,8,9\n",
       "0.5 1\n2 3\n4 1\n\n7 7\n8 9\n",
       "# first\n0.5 1\n2 3\n4 1\n# second\n7 7\n8 9\n",
       "x,y\n0.5,1\n2,3\n4,1\nx,y\n7,7\n8,9\n",
       "> a\n0.5 1\n2 3\n4 1\n>\n7 7\n8 9\n",
       "X,Y,id,vertex_index\n0.5,1,,0\n2,3,,1\n4,1,,2\n7,7,,0\n8,9,,1\n",
       "X,Y,fid,vertex_index\n0.5,1,1,0\n2,3,2,1\n4,1,3,2\n7,7,4,0\n8,9,5,1\n",
       "order,x,y\n1,0.5,1\n2,2,3\n3,4,1\n1,7,7\n2,8,9\n",
       "root,order,x,y\n1,2,0.5,1\n1,2,2,3\n1,2,4,1\n2,1,7,7\n2,1,8,9\n",
       "Joint,Easting,Northing\na,0.5,1\na,2,3\na,4,1\nb,7,7\nb,8,9\n",
       "A 0.5 1 2 3 4 1\nB 7 7 8 9\n",
       "fault_id,vertex_id,x,y\n1,0,0.5,1\n1,1,2,3\n1,2,4,1\n2,0,7,7\n2,1,8,9\n",
       "X,Y,Id,vertex_part\n0.5,1,0,0\n2,3,0,0\n4,1,0,0\n7,7,0,1\n8,9,0,1\n",
       "WKT;x0;y0;x1;y1\nLINESTRING(0.5 1,2 3,4 1);0.5;1;4;1\n;0\nLINESTRING(7 7,8 9)\n",
       "x (m) y (m)\n0.5 1\n2 3\n4 1\nNaN NaN\n7 7\n8 9\n",
       "id,geometry\n1,\"LINESTRING (0.5 1, 2 3, 4 1)\"\n2,\"LineString(7 7,8 9)\"\n",
       "MULTILINESTRING Z ((0.5 1 0, 2 3 0, 4 1 0), (7 7 0, 8 9 0))\n",
       R"({"type": "Feature", "geometry": {"type": "MultiLineString", "coordinates": [[[0.5,1],[2,3],[4,1]], [[7,7],[8,9]]]}})"}) {
    EXPECT_EQ(fracturesIn(content), expected) << content;
    EXPECT_EQ(networkIn(content).dimension, 2) << content;
  }
}

TEST(NetworkFiles, ARadiusIsAWholeWordWithItsUnit) {
  const auto radiusIn = [](const std::string& labels, const std::string& values) {
    return networkIn("x0 [mm],y0,z0,x1,y1,z1," + labels + "\n0,0,0,9,9,9," + values)
        .largestRadius();
  };
  EXPECT_EQ(radiusIn("radial conductivity,Radius", "3,2"), 2);
  EXPECT_EQ(radiusIn("radius of curvature,maxRadius", "3,2"), 0);
  EXPECT_EQ(radiusIn("Diameter", "3"), 1.5);
  EXPECT_DOUBLE_EQ(radiusIn("meanDiameter (µm)", "300"), 0.15);
  EXPECT_DOUBLE_EQ(radiusIn("radius [micrometer]", "5"), 0.005);
  EXPECT_DOUBLE_EQ(radiusIn("radius_cm", "0.1"), 1);
  EXPECT_EQ(radiusIn("R,G,B", "255,0,0"), 0);
  EXPECT_EQ(radiusIn("MaximumInscribedSphereRadius", "2"), 2);
  EXPECT_EQ(radiusIn("r1,r2", "1,2"), 1.5);
  EXPECT_DOUBLE_EQ(radiusIn("start_diameter_cm,end_diameter_cm", "0.1,0.3"), 1);
  EXPECT_EQ(readNetwork({"file", "x0,y0,z0,x1,y1,z1,max_diameter\n0,0,0,9,9,9,2"}, {{}, 7})
                .largestRadius(),
            1);
  EXPECT_DOUBLE_EQ(networkIn("x y z r\n0 0 0 1\n0 0 9 2\n").largestRadius(), 1.5);

  const std::string root =
      "DGF\nA root\nVertex\n0 0 0\n0 0 -0.02\n#\nSimplex\nparameters 2 LABELS\n0 1 7 0.2\n#\n";
  for (const auto& [labels, radius] :
       std::vector<std::pair<std::string, double>>{{"# radial conductivity, radius", 0.2},
                                                   {": from, to, age, radius [m]", 0.2},
                                                   {"\n% n0 n1 age radius[cm]", 0.002},
                                                   {"# age radial_flux", 0}}) {
    EXPECT_DOUBLE_EQ(networkIn(replaced(root, "LABELS", labels)).largestRadius(), radius) << labels;
  }
  EXPECT_DOUBLE_EQ(readNetwork({"file", replaced(root, "LABELS", "# age, r [cm]")}, {{}, 0, 0.5})
                       .largestRadius(),
                   0.1);
}

TEST(NetworkFiles, LengthsOrACommentGiveTheUnitOfTheCoordinates) {
  const std::string root =
      "DGF\nVertex\n0 0 0\n0 0 -0.005\n#\nSimplex\n"
      "parameters 2 # id0, id1, length[cm], radius[cm]\n0 1 0.5 0.008\n#\n";
  EXPECT_DOUBLE_EQ(networkIn(root).largestRadius(), 8e-5);
  EXPECT_DOUBLE_EQ(networkIn(replaced(root, "-0.005", "-0.5")).largestRadius(), 0.008);
  EXPECT_DOUBLE_EQ(networkIn(replaced(root, "Vertex", "Vertex % x y z [mm]")).largestRadius(),
                   0.08);
}

TEST(NetworkFiles, TheHeadingOfSwcCountsInACommentToo) {
  const auto radiusUnder = [](const std::string& heading) {
    return readNetwork({"a.CNG.swc.txt", heading + "\n1 1 0 0 0 2 -1\n2 3 0 0 9 2 1\n"})
        .largestRadius();
  };
  EXPECT_EQ(radiusUnder("##n,type,x,y,z,radius,parent"), 2);
  EXPECT_EQ(radiusUnder("# Coordinates X Y Z converted from pixels to microns"), 2);
  EXPECT_EQ(radiusUnder("# Columns: node id, type, x, y, z, diameter, parent id"), 1);
  EXPECT_DOUBLE_EQ(radiusUnder("# id type x (um) y (um) z (um) r (nm) parent"), 0.002);
  EXPECT_THAT(refusal(radiusUnder, "# id x y z type radius parent"), HasSubstr("another order"));
  EXPECT_THAT(refusal(radiusUnder, "id parent x y z radius type"), HasSubstr("another order"));
}

TEST(NetworkFiles, GraphsAreJoinedByTheirNodesAlone) {
  NetworkOptions options;
  options.nodeTable = [] {
    return Source{"nodes", "id;pos_x;pos_y;pos_z\n1;0;1;1\n2;2;1;1\n3;1;0;1\n4;1;2;1\n"};
  };
  for (const Source& source : std::vector<Source>{
           {"a.swc",
            "1 3 0 1 1 .1 -1\n2 3 2 1 1 .1 1\n3 3 1 0 1 .1 -1\n5 3 1 0 1 .1 3\n4 3 1 2 1 .1 5\n"},
           {"file", "DGF\nVertex\n0 1\n2 1\n1 0\n1 2\n#\nSimplex\n0 1\n2 3\n#\n"},
           {"file", "source,target\n1,2\n3,4.0\n"},
           {"file", ",x,y,parent,seg_id\n0,0,1,-1,7\n1,2,1,0,7\n2,1,0,-1,8\n3,1,2,2,8\n"},
           {"file", "id,parent,x,y\n1,,0,1\n2,1,2,1\n3,-1,1,0\n4,3,1,2\n"},
           {"file",
            "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n4\n1 0 1 0\n2 2 1 0\n3 1 0 0\n4 1 2 "
            "0\n$EndNodes\n"
            "$Elements\n2\n1 1 0 1 2\n2 1 0 3 4\n$EndElements\n"}}) {
    const Mesh mesh = networkMesh(readNetwork(source, options), 1);
    EXPECT_EQ(mesh.points.size(), 6) << source.content;
    EXPECT_EQ(cellCount(mesh.cells), 4) << source.content;
  }
  EXPECT_THAT(refusal(
                  [&](const std::string& edges) {
                    readNetwork({"file", edges}, options);
                  },
                  "from,to\n1,2\n3,9\n"),
              HasSubstr("line 3: there is no node \"9\""));
}

TEST(Network, MeetingsAreThoseOfAllPairs) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> uniform;
  for (const double reach : {0.05, 1.0}) {
    std::vector<Network::Segment> segments;
    for (int k = 0; k < 300; ++k) {
      const Point from(uniform(random), uniform(random));
      segments.push_back({from, from + reach * Point(1, uniform(random) - 0.5)});
    }
    std::set<std::pair<int, int>> expected;
    const auto straddles = [](const Network::Segment& s, const Network::Segment& t) {
      return cross(s.to - s.from, t.from - s.from)[2] * cross(s.to - s.from, t.to - s.from)[2] < 0;
    };
    for (int a = 0; a < 300; ++a) {
      for (int b = a + 1; b < 300; ++b) {
        if (straddles(segments[a], segments[b]) && straddles(segments[b], segments[a])) {
          expected.emplace(a, b);
        }
      }
    }
    std::set<std::pair<int, int>> found;
    for (const Meeting& meeting : meetingsOf(segments, 1e-12)) found.emplace(meeting.a, meeting.b);
    EXPECT_GT(expected.size(), 10);
    EXPECT_EQ(found, expected);
  }
}

TEST(Network, ManySegmentsThroughOnePointMeetThereOnce) {
  constexpr int count = 2000;
  Network star{2, {{{0.5, 0}, {-2, 0}}}};
  for (int k = 0; k < count; ++k) {
    const Point tip(std::cos(pi * k / count), std::sin(pi * k / count));
    star.segments.push_back({tip, -1 * tip});
  }
  EXPECT_LT(meetingsOf(star.segments, 1e-7).size(), 2 * count);
  const Mesh mesh = networkMesh(star, 9);
  EXPECT_EQ(mesh.points.size(), 2 * count + 3);
  EXPECT_EQ(cellCount(mesh.cells), 2 * count + 2);
}

TEST(Network, ClippingKeepsWhatIsInsideWithItsData) {
  const Network line = networkIn("x,y,z,head\n-1,0.5,0.5,0\n0.5,0.5,0.5,3\n0.5,0.5,2,6\n3,3,3,0\n");
  const Mesh mesh = networkMesh(clipped(line, gridPart({3, 2}, 0, 1)), 1);
  EXPECT_EQ(mesh.points, (std::vector<Point>{{0, 0.5, 0.5}, {0.5, 0.5, 0.5}, {0.5, 0.5, 1}}));
  EXPECT_THAT(mesh.data->ofVertices.back().values,
              testing::Pointwise(testing::DoubleEq(), {2, 3, 4}));
}

}  // namespace
}  // namespace TraceCap::model
