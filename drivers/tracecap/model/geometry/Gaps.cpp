#include <queue>
#include <unordered_map>

#include "model/geometry/BoxTree.hpp"
#include "model/geometry/Network.hpp"

namespace TraceCap::model {
namespace {

/// Dijkstra's distances along the curve, as far as `reach`.
std::unordered_map<int, double> distancesFrom(int start, double reach, const Mesh& curve,
                                              const std::vector<std::vector<int>>& neighbours) {
  std::unordered_map<int, double> distances;
  using Step = std::pair<double, int>;
  std::priority_queue<Step, std::vector<Step>, std::greater<>> front;
  for (front.emplace(0, start); !front.empty() && front.top().first <= reach;) {
    const auto [distance, v] = front.top();
    front.pop();
    if (!distances.emplace(v, distance).second) continue;
    for (const int next : neighbours[v]) {
      front.emplace(distance + length(curve.points[next] - curve.points[v]), next);
    }
  }
  return distances;
}

}  // namespace

std::optional<Point> narrowGap(const Mesh& curve, double distance) {
  std::vector<std::vector<int>> neighbours(curve.points.size());
  const Cells& lines = curve.cells.front();
  for (size_t c = 0; c < lines.size(); ++c) {
    for (const int k : {0, 1}) neighbours[lines[c][k]].push_back(lines[c][1 - k]);
  }
  std::vector<Box> boxes;
  boxes.reserve(curve.points.size());
  for (const Point& point : curve.points) boxes.push_back({point, point});
  const BoxTree tree(boxes);

  // Beside a fork of over 20 degrees, the way round is shorter than this.
  const double detour = 6 * distance;
  std::vector<bool> isSeen(curve.points.size());
  std::optional<Point> gap;
  for (int v = 0; v < static_cast<int>(isSeen.size()) && !gap; ++v) {
    if (isSeen[v]) continue;
    const auto along = distancesFrom(v, detour, curve, neighbours);
    bool hasTwin = false;
    tree.forEachMeeting(boxes[v].padded(distance), [&](size_t other) {
      const Point across = curve.points[other] - curve.points[v];
      hasTwin = hasTwin || (static_cast<int>(other) != v && length(across) < 1e-9 * distance);
      isSeen[other] = isSeen[other] || length(across) < distance / 2;
      if (length(across) < 0.99 * distance && along.count(static_cast<int>(other)) == 0) {
        gap = curve.points[v] + 0.5 * across;
      }
    });
    // Parallel edges lie in one place, with no gap between them.
    if (hasTwin) gap.reset();
  }
  return gap;
}

}  // namespace TraceCap::model
