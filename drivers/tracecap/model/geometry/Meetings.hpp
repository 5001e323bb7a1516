#pragma once

#include "model/geometry/Network.hpp"

namespace TraceCap::model {

/// A point of two segments, a < b, that is not an end of both.
struct Meeting {
  int a;
  int b;
  Point point;
};

/// Where segments cross, touch or overlap. Of many that pass through one point, each is listed
/// with one other. The time is near that of sorting the segments and their meetings.
std::vector<Meeting> meetingsOf(const std::vector<Network::Segment>& segments, double tolerance);

}  // namespace TraceCap::model
