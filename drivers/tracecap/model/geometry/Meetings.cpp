// Bounding boxes cannot tell long slanted segments apart. So space is halved by planes that may run
// along a segment, until few are left in each part, or all but a few pass through one point.
#include "model/geometry/Meetings.hpp"

#include <numeric>

#include "model/geometry/BoxTree.hpp"

namespace TraceCap::model {
namespace {

class MeetingFinder {
 public:
  MeetingFinder(const std::vector<Network::Segment>& segments, double tolerance)
      : segments_(segments), tolerance_(tolerance) {
    std::vector<Pieces> parts(1);
    for (const Network::Segment& s : segments) {
      parts[0].push_back({{s.from, s.to}, static_cast<int>(parts[0].size())});
    }
    while (!parts.empty()) {
      Pieces pieces = std::move(parts.back());
      parts.pop_back();
      const size_t others = pieces.size() > few ? setHubAside(pieces) : pieces.size();
      if (const auto plane = others > few ? bestPlane(pieces) : std::nullopt) {
        for (const double side : {-1, 1}) parts.push_back(halfOf(pieces, *plane, side));
      } else {
        comparePairs(pieces, others);
      }
    }
  }

  std::vector<Meeting> found;

 private:
  static constexpr size_t few = 16;
  static constexpr size_t mostMeetings = 2'000'000;

  /// What is left of a segment in one part of space.
  struct Piece {
    std::array<Point, 2> ends;
    int segment;
  };
  using Pieces = std::vector<Piece>;

  struct Plane {
    double heightOf(const Point& x) const { return dot(normal, x - origin); }
    Point origin;
    Point normal;
  };

  bool isOn(int segment, const Point& x) const {
    const Network::Segment& s = segments_[segment];
    return length(s.at(s.parameterOf(x)) - x) <= tolerance_;
  }

  /// Ends of one that lie on the other, or else their crossing.
  std::vector<Point> commonPoints(int a, int b) const {
    const Network::Segment& s = segments_[a];
    const Network::Segment& t = segments_[b];
    std::vector<Point> points;
    for (const Point& end : {s.from, s.to, t.from, t.to}) {
      if (isOn(a, end) && isOn(b, end)) points.push_back(end);
    }
    const Frame plane({s.to - s.from, t.to - t.from, {}}, 2);
    if (points.empty() && plane.volume > 0) {
      const Point crossing = s.at(dot(plane.dual[0], t.from - s.from));
      if (isOn(a, crossing) && isOn(b, crossing)) points.push_back(crossing);
    }
    return points;
  }

  void add(int a, int b, const Point& x) {
    const auto isEndOf = [&](int s) { return x == segments_[s].from || x == segments_[s].to; };
    if (isEndOf(a) && isEndOf(b)) return;
    found.push_back({a, b, x});
    require(
        found.size() <= mostMeetings, "the network's segments cross over ", mostMeetings,
        " times, which would make too many cells.\nSolve on a part of it, with --box and --clip.");
  }

  void compare(int first, int second) {
    const auto [a, b] = std::minmax(first, second);
    for (const Point& x : commonPoints(a, b)) add(a, b, x);
  }

  /// Moves the pieces through a point that many share to the back, and counts the others.
  size_t setHubAside(Pieces& pieces) {
    const size_t n = pieces.size();
    for (const auto& [i, j] : {std::pair(n / 7, n / 2), {n / 3, n - 2}}) {
      for (const Point& x : commonPoints(pieces[i].segment, pieces[j].segment)) {
        const auto misses = [&](const Piece& piece) { return !isOn(piece.segment, x); };
        if (2 * static_cast<size_t>(std::count_if(pieces.begin(), pieces.end(), misses)) > n) {
          continue;
        }
        hub_ = x;
        return std::stable_partition(pieces.begin(), pieces.end(), misses) - pieces.begin();
      }
    }
    return n;
  }

  /// Segments through the hub meet again only if they overlap, and so have one direction.
  void joinAtHub(const Pieces& spokes) {
    std::vector<Box> directions;
    for (const Piece& spoke : spokes) {
      const Point along = segments_[spoke.segment].to - segments_[spoke.segment].from;
      for (const double sign : {-1, 1}) {
        directions.push_back(boundsOf({sign / length(along) * along}));
      }
      const auto [a, b] = std::minmax(spokes.front().segment, spoke.segment);
      if (a != b) add(a, b, hub_);
    }
    const BoxTree tree(directions);
    for (const Piece& spoke : spokes) {
      for (const Point& end : {segments_[spoke.segment].from, segments_[spoke.segment].to}) {
        const double distance = length(end - hub_);
        if (distance <= 2 * tolerance_) continue;
        const Box cone = boundsOf({1 / distance * (end - hub_)}).padded(2 * tolerance_ / distance);
        tree.forEachMeeting(cone, [&](size_t k) {
          if (spokes[k / 2].segment != spoke.segment) compare(spoke.segment, spokes[k / 2].segment);
        });
      }
    }
  }

  /// The first `others` with all, and the rest through the hub.
  void comparePairs(const Pieces& pieces, size_t others) {
    std::vector<Box> boxes(pieces.size());
    for (size_t i = 0; i < pieces.size(); ++i) {
      for (const Point& end : pieces[i].ends) boxes[i].include(end);
      boxes[i] = boxes[i].padded(tolerance_);
      for (size_t j = 0; j < std::min(i, others); ++j) {
        if (boxes[i].meets(boxes[j])) compare(pieces[i].segment, pieces[j].segment);
      }
    }
    if (others == pieces.size()) return;
    joinAtHub({pieces.begin() + static_cast<std::ptrdiff_t>(others), pieces.end()});
  }

  /// Of some planes through a few pieces, the one that leaves the fewest pairs; if it saves any.
  std::optional<Plane> bestPlane(const Pieces& pieces) const {
    const size_t stride = 1 + pieces.size() / 64;
    std::optional<Plane> best;
    double fewest = 0.95;
    for (size_t k = 1; k < 8 && fewest > 0.7; k += 2) {
      const Piece& pivot = pieces[(k + 2) % 8 * pieces.size() / 8];
      const auto [e1, e2] = across(segments_[pivot.segment].to - segments_[pivot.segment].from);
      for (const Point& normal : {Point(1, 0, 0), Point(0, 1, 0), Point(0, 0, 1), e1, e2}) {
        const Plane plane{0.5 * (pivot.ends[0] + pivot.ends[1]), normal};
        double count = 0;
        double below = 0;
        double above = 0;
        for (size_t i = 0; i < pieces.size(); i += stride, ++count) {
          const auto [low, high] =
              std::minmax({plane.heightOf(pieces[i].ends[0]), plane.heightOf(pieces[i].ends[1])});
          below += low <= tolerance_ ? 1 : 0;
          above += high >= -tolerance_ ? 1 : 0;
        }
        const double pairs = (below * below + above * above) / (count * count);
        if (pairs < fewest) best = plane;
        fewest = std::min(fewest, pairs);
      }
    }
    return best;
  }

  Pieces halfOf(const Pieces& pieces, const Plane& plane, double side) const {
    Pieces half;
    for (Piece piece : pieces) {
      auto& [from, to] = piece.ends;
      const double first = side * plane.heightOf(from) + tolerance_;
      const double second = side * plane.heightOf(to) + tolerance_;
      if (first < 0 && second < 0) continue;
      if (first < 0 || second < 0) {
        (first < 0 ? from : to) = from + first / (first - second) * (to - from);
      }
      half.push_back(piece);
    }
    return half;
  }

  const std::vector<Network::Segment>& segments_;
  double tolerance_;
  Point hub_;
};

}  // namespace

std::vector<Meeting> meetingsOf(const std::vector<Network::Segment>& segments, double tolerance) {
  return MeetingFinder(segments, tolerance).found;
}

}  // namespace TraceCap::model
