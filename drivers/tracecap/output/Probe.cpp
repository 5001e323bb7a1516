#include "output/Probe.hpp"

#include "core/TraceCap_Collective.hpp"
#include "model/assembly/Trace.hpp"
#include "model/formats/Scanner.hpp"

namespace TraceCap::driver {

using namespace model;

Probe::Probe(const std::vector<double>& ends, const Space& bulk) {
  const Comm& comm = *bulk.map()->getComm();
  const Box box = globalBounds(bulk.mesh(), comm);
  require(ends.size() == 6 || (ends.size() == 4 && box.isFlat()), "--probe takes ",
          box.isFlat() ? "X0 Y0 X1 Y1" : "X0 Y0 Z0 X1 Y1 Z1", " here, not ", ends.size(),
          " values.");
  const size_t n = ends.size() / 2;
  const Point from(ends[0], ends[1], n == 3 ? ends[2] : box.low[2]);
  const Point to(ends[n], ends[n + 1], n == 3 ? ends[5] : box.low[2]);
  constexpr int count = 1000;
  for (int k = 0; k < count; ++k) {
    points_.push_back(k + 1 == count ? to : from + k / (count - 1.0) * (to - from));
  }
  const std::vector<double> zeros = valuesAt(points_, bulk, Vector(bulk.map()));
  require(detail::onAnyRank(comm, std::count(zeros.begin(), zeros.end(), 0.0) > 0),
          "--probe misses the mesh, which spans ", box.low, " to ", box.high, ".");
}

std::string Probe::table(const Space& bulk, const MultiVector& u) const {
  std::string rows = "s,x,y,z,u\n";
  const Point* at = points_.data();
  for (const double value : valuesAt(points_, bulk, u)) {
    for (const double place : {length(*at - points_.front()), (*at)[0], (*at)[1], (*at)[2]}) {
      rows += exactly(place) + ',';
    }
    rows += exactly(value) + '\n';
    ++at;
  }
  return rows;
}

}  // namespace TraceCap::driver
