// Points and axis-parallel boxes in space. Plane geometry has z = 0.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <iomanip>
#include <limits>

#include "core/TraceCap_Require.hpp"

namespace TraceCap::model {

using detail::counted;
using detail::fail;
using detail::require;
using detail::text;

inline constexpr double pi = 3.14159265358979323846;

struct Point : std::array<double, 3> {
  Point(double x = 0, double y = 0, double z = 0) : array{x, y, z} {}
};

inline Point operator+(const Point& a, const Point& b) {
  return {a[0] + b[0], a[1] + b[1], a[2] + b[2]};
}
inline Point operator-(const Point& a, const Point& b) {
  return {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
}
inline Point operator*(double s, const Point& a) { return {s * a[0], s * a[1], s * a[2]}; }
/// diag(d) a
inline Point times(const Point& d, const Point& a) {
  return {d[0] * a[0], d[1] * a[1], d[2] * a[2]};
}
inline double dot(const Point& a, const Point& b) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}
inline Point cross(const Point& a, const Point& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}
inline double length(const Point& a) { return std::sqrt(dot(a, a)); }

/// Two perpendicular unit vectors across a direction.
inline std::array<Point, 2> across(const Point& direction) {
  const Point along = 1 / length(direction) * direction;
  const Point side = cross(along, std::abs(along[0]) < 0.61 ? Point(1, 0, 0) : Point(0, 1, 0));
  const Point first = 1 / length(side) * side;
  return {first, cross(along, first)};
}

/// With enough digits for the coordinates of a map.
inline std::ostream& operator<<(std::ostream& out, const Point& a) {
  return out << text(std::setprecision(9), '(', a[0], ", ", a[1], ", ", a[2], ')');
}

/// For `dimension` tangents: the vectors in their span with dual[i] . tangent[j] = delta_ij, and
/// the volume that the tangents span.
struct Frame {
  Frame(const std::array<Point, 3>& tangent, int dimension) : tangents(tangent) {
    const auto& [a, b, c] = tangent;
    if (dimension == 1) {
      volume = length(a);
      dual[0] = 1 / dot(a, a) * a;
    } else if (dimension == 2) {
      const Point n = cross(a, b);
      volume = length(n);
      dual = {1 / dot(n, n) * cross(b, n), 1 / dot(n, n) * cross(n, a), {}};
    } else if (dimension == 3) {
      const double determinant = dot(a, cross(b, c));
      const double s = 1 / determinant;
      volume = std::abs(determinant);
      dual = {s * cross(b, c), s * cross(c, a), s * cross(a, b)};
    }
  }
  std::array<Point, 3> tangents;
  std::array<Point, 3> dual;
  double volume = 1;
};

struct Box {
  static constexpr double far = std::numeric_limits<double>::infinity();
  Point low{far, far, far};
  Point high{-far, -far, -far};

  void include(const Point& point) {
    for (int k = 0; k < 3; ++k) {
      low[k] = std::min(low[k], point[k]);
      high[k] = std::max(high[k], point[k]);
    }
  }
  Box padded(double margin) const {
    return {low - Point(margin, margin, margin), high + Point(margin, margin, margin)};
  }
  bool meets(const Box& other) const {
    for (int k = 0; k < 3; ++k) {
      if (low[k] > other.high[k] || other.low[k] > high[k]) return false;
    }
    return true;
  }
  double diameter() const { return length(high - low); }
  bool isFlat() const { return high[2] - low[2] <= 1e-9 * diameter(); }
};

}  // namespace TraceCap::model
