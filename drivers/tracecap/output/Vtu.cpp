#include "output/Vtu.hpp"

#include <boost/archive/iterators/base64_from_binary.hpp>
#include <boost/archive/iterators/transform_width.hpp>
#include <cstring>

namespace TraceCap::model {
namespace {

void writeBase64(std::ostream& out, const std::string& bytes) {
  using namespace boost::archive::iterators;
  using Digits = base64_from_binary<transform_width<const char*, 6, 8>>;
  out << std::string(Digits(bytes.data()), Digits(bytes.data() + bytes.size()))
      << std::string((3 - bytes.size() % 3) % 3, '=');
}

std::string arrayAttributes(const char* type, const std::string& name, int components) {
  return text(" type=\"", type, "\" Name=\"", name, '"',
              components > 1 ? text(" NumberOfComponents=\"", components, '"') : "");
}

template <class T>
void writeDataArray(std::ostream& out, const char* type, const std::string& name,
                    const std::vector<T>& values, int components = 1) {
  const std::uint64_t size = values.size() * sizeof(T);
  std::string bytes(sizeof size + size, '\0');
  std::memcpy(bytes.data(), &size, sizeof size);
  if (size > 0) std::memcpy(bytes.data() + sizeof size, values.data(), size);
  out << "<DataArray" << arrayAttributes(type, name, components) << " format=\"binary\">";
  writeBase64(out, bytes);
  out << "</DataArray>\n";
}

void openVtkFile(std::ostream& out, const char* type) {
  const bool isLittle = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__;
  out << "<?xml version=\"1.0\"?>\n<VTKFile type=\"" << type << R"(" version="1.0" byte_order=")"
      << (isLittle ? "Little" : "Big") << "Endian\" header_type=\"UInt64\">\n<" << type << ">\n";
}

}  // namespace

void VtuPiece::addCell(Shape shape, int degree, const int* nodes, int count, Id group) {
  constexpr std::array<std::uint8_t, 6> linear{1, 3, 5, 9, 10, 12};
  constexpr std::array<std::uint8_t, 6> quadratic{1, 21, 22, 28, 24, 29};
  connectivity.insert(connectivity.end(), nodes, nodes + count);
  // VTK takes a left-handed tetrahedron's volume for negative, so such a one is mirrored.
  const auto edge = [&](int k) { return points[nodes[k]] - points[nodes[0]]; };
  if (shape == Shape::Tetrahedron && dot(edge(1), cross(edge(2), edge(3))) < 0) {
    constexpr std::array<int, 10> mirrored{0, 2, 1, 3, 6, 5, 4, 7, 9, 8};
    std::transform(mirrored.begin(), mirrored.begin() + count, connectivity.end() - count,
                   [&](int k) { return nodes[k]; });
  }
  offsets.push_back(static_cast<std::int64_t>(connectivity.size()));
  types.push_back((degree == 1 ? linear : quadratic)[static_cast<int>(shape)]);
  groups.push_back(group);
}

void writeVtu(std::ostream& out, const VtuPiece& piece) {
  openVtkFile(out, "UnstructuredGrid");
  out << "<Piece NumberOfPoints=\"" << piece.points.size() << "\" NumberOfCells=\""
      << piece.types.size() << "\">\n<PointData Scalars=\"" << piece.atPoints.front().name
      << "\">\n";
  for (const auto& [name, values, n] : piece.atPoints) {
    writeDataArray(out, "Float64", name, values, n);
  }
  out << "</PointData>\n<CellData>\n";
  writeDataArray(out, "Int64", "group", piece.groups);
  for (const auto& [name, values, n] : piece.atCells) {
    writeDataArray(out, "Float64", name, values, n);
  }
  out << "</CellData>\n<Points>\n";
  writeDataArray(out, "Float64", "Points", piece.points, 3);
  out << "</Points>\n<Cells>\n";
  writeDataArray(out, "Int32", "connectivity", piece.connectivity);
  writeDataArray(out, "Int64", "offsets", piece.offsets);
  writeDataArray(out, "UInt8", "types", piece.types);
  out << "</Cells>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n";
}

void writePvtu(std::ostream& out, const VtuPiece& like, const std::vector<std::string>& files) {
  const auto declare = [&](const char* type, const std::string& name, int components) {
    out << "<PDataArray" << arrayAttributes(type, name, components) << "/>\n";
  };
  openVtkFile(out, "PUnstructuredGrid");
  out << "<PPointData Scalars=\"" << like.atPoints.front().name << "\">\n";
  for (const auto& field : like.atPoints) declare("Float64", field.name, field.components);
  out << "</PPointData>\n<PCellData>\n";
  declare("Int64", "group", 1);
  for (const auto& field : like.atCells) declare("Float64", field.name, field.components);
  out << "</PCellData>\n<PPoints>\n";
  declare("Float64", "Points", 3);
  out << "</PPoints>\n";
  for (const std::string& file : files) out << "<Piece Source=\"" << file << "\"/>\n";
  out << "</PUnstructuredGrid>\n</VTKFile>\n";
}

}  // namespace TraceCap::model
