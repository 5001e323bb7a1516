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

TEST(NetworkTable, NoRowOrHeadingIsPassedOver) {
  for (const auto& [content, words] : std::vector<std::array<std::string, 2>>{
           {"name,x0,y0,x1,y1,set\nA,,2,3,4,N\nB,1,2,3,4,E\n", "line 2: column 2 has no value"},
           {"name,x0,y0,x1,y1\nA\nB,1,2,3,4\n", "line 2"},
           {"0,1,2,3\n0.5,0,1,1\n", "pandas"},
           {"node_no,x,y\n1,0,0\n2,1,1\n", "--nodes"},
           {"WKT,name\nlost,a\n\"LINESTRING (0 0,1 1)\",b\n", "line 2: this row does not go"},
           {"LINESTRING (0 0,1\nLINESTRING (0 0,1 1)\n", "line 1"},
           {"A,0.5,,,\n1,1,2,3,4\n", "line 1"},
           {"east north east2 north2\n1 2 3 4\n", "line 1: the heading"},
           {"p;q;r;s\n1,2,3,4\n", "line 1: the heading"},
           {"# survey\n# lon lat depth width\n1 2 3 4\n", "line 2: the heading"},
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
  EXPECT_TRUE(
      std::isnan(networkIn("x0,y0,x1,y1,k\n0,0,1,1,\"1,500\"\n").data.ofCells.back().values[0]));
  EXPECT_THAT(networkIn("1 2 3 4 5 6\n").notes,
              testing::ElementsAre(HasSubstr("x1 y1 x2 y2 x3 y3")));
}

TEST(NetworkTable, WhatCouldBeReadInTwoWaysIsRefused) {
  const std::string segments = "id,x0,y0,x1,y1\n1,0,5,3,9\n2,10,0,14,3\n";
  for (const auto& [content, words] : std::vector<std::array<std::string, 2>>{
           {"n/a n/a 1 1\n0 1 1 0\n", "line 1: this row is neither"},
           {"F1 0 x\nF2 0 1 1 0\n", "line 1: this row is neither"},
           {"# xmin xmax ymin ymax\n0 2 1 3\n", "line 1: the heading"},
           {"V1,V2,V3,V4\n0,2,1,3\n", "line 1: the heading"},
           {"# start end\n0 2 1 3\n", "4 cells under 2 headings"},
           {segments + "Mittelwert,5,2.5,8.5,6\n", "line 4: this row holds the sums or the means"},
           {segments + ",10,5,17,12\n", "line 4: this row holds the sums"},
           {"0,1,1,1\n2,1,3,2\n0.5,0,1,1\n2.5,2,5,4\n", "line 4: this row holds the sums"},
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
  EXPECT_EQ(fracturesIn(segments + "Mean,5,2.5,8.5,6\nSD,7,3.5,7.7,4.2\n"), fracturesIn(segments));
  EXPECT_EQ(fracturesIn(segments + "fault,0,0,9,9\n").size(), 6);
  EXPECT_EQ(fracturesIn("0,0.25,1,0.25\n0,0.75,1,0.75\n0,0.5,1,0.5\n").size(), 6);
  EXPECT_EQ(fracturesIn("x0;y0;x1;y1\n1.2000;950;1.500;0\n").at(0), Point(1.2, 950));
  EXPECT_EQ(fracturesIn("x,y\n0,0\n1,0\n1,1\n0,0\n").size(), 6);
}

TEST(NetworkFiles, WhatIsPassedOverIsNamed) {
  const auto lineThrough = [](const std::string& points, const std::string& more = "") {
    return R"({"type": "LineString", "coordinates": )" + points + more + '}';
  };
  const auto inSystem = [](const std::string& name) {
    return R"(, "crs": {"properties": {"name": ")" + name + "\"}}";
  };
  for (const auto& [content, words] : std::vector<std::array<std::string, 2>>{
           {"x_start,y_start,x_mid,y_mid,x_end,y_end\n0,0,1,2,2,0\n", R"("x_mid", "y_mid")"},
           {"x0,y0,x1,y1,Depth (m)\n0,0,1,2,5\n", "no coordinate was taken from \"Depth"},
           {"Outcrop A\n0,0,1,1\n", "\"Outcrop A\" was taken as a title"},
           {"id,x,y\n1,0,0\n2,0,1\n1,1,1\n2,1,0\n", "where other rows stand between"},
           {lineThrough("[[10.1, 60.1], [10.2, 60.2]]"), "may be degrees"},
           {lineThrough("[[0, 0], [9, 9]]", inSystem("EPSG::4258")), "are degrees"}}) {
    EXPECT_THAT(networkIn(content).notes, testing::Contains(HasSubstr(words))) << content;
  }
  for (const std::string& content :
       {lineThrough("[[0, 0], [100, 60]]"), lineThrough("[[500, 500], [501, 501]]"),
        lineThrough("[[10, 60], [11, 61]]", inSystem("EPSG::32632"))}) {
    EXPECT_THAT(networkIn(content).notes, testing::IsEmpty()) << content;
  }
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
