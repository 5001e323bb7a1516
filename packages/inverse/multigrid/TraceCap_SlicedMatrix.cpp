#include "inverse/multigrid/TraceCap_SlicedMatrix.hpp"

namespace TraceCap::detail {
namespace {

/// Short rows are sorted by their columns, which makes those of a regular mesh consecutive.
void sortLanes(LO length, float* a, LO* j) {
  constexpr LO shortRow = 12;
  for (LO k = 1; k < length && length <= shortRow; ++k) {
    for (LO at = lanes * k; at > 0; at -= lanes) {
      const Ints swaps = load(j + at - lanes) > load(j + at);
      if (!any(swaps)) break;
      const auto swap = [&](auto* x) {
        const auto before = load(x + at - lanes);
        store(x + at - lanes, swaps ? load(x + at) : before);
        store(x + at, swaps ? before : load(x + at));
      };
      swap(a);
      swap(j);
    }
  }
}

}  // namespace

SlicedMatrix::SlicedMatrix(const Rows& A, double factor, const Ordering& order)
    : rows_(A.count),
      slices_(slicesIn(rows_)),
      chunkStarts_{0},
      rowSums_(rows_ + lanes),
      surveys_(chunksIn(rows_)) {
  // Each chunk gets room for all that its rows store, and packs what it keeps.
  const auto sizes = perChunk<std::pair<size_t, LO>>(rows_, [&](Range chunk) {
    std::pair<size_t, LO> size{lanes, 0};
    for (LO first = chunk.first; first < chunk.last; first += lanes) {
      LO length = 0;
      for (LO i = first; i < std::min(first + lanes, chunk.last); ++i) {
        const LO row = order.rows.empty() ? i : order.rows[i];
        length = std::max(length, static_cast<LO>(A.starts[row + 1] - A.starts[row]));
      }
      size = {size.first + size_t{lanes} * length, std::max(size.second, length)};
    }
    return size;
  });
  for (const auto& [entries, longest] : sizes) {
    chunkStarts_.push_back(chunkStarts_.back() + entries);
    longest_ = std::max(longest_, longest);
  }
  values_.resize(entries());
  columns_.resize(entries());
  std::fill_n(rowSums_.data() + rows_, lanes, 0);
  forEachShare(rows_, vectorized([&, factor](Range share) {
                 for (LO first = share.first; first < share.last; first += rowsPerChunk) {
                   fill(rowsOfChunk(first / rowsPerChunk, rows_), A, factor, order);
                 }
               }));
}

inline void SlicedMatrix::fill(Range chunk, const Rows& given, double factor,
                               const Ordering& order) {
  const Rows A = given;
  const LO* places = order.places.empty() ? nullptr : order.places.data();
  float* const values = values_.data() + chunkStarts_[chunk.first / rowsPerChunk];
  LO* const columns = columns_.data() + chunkStarts_[chunk.first / rowsPerChunk];
  float* a = values;
  LO* j = columns;
  Survey survey;
  Ints reach{};
  Ints isGhost{};
  for (LO first = chunk.first; first < chunk.last; first += lanes) {
    std::array<LO, lanes> lengths{};
    for (LO i = first, l = 0; i < std::min(first + lanes, chunk.last); ++i, ++l) {
      const LO row = places != nullptr ? order.rows[i] : i;
      if (places != nullptr) {
        __builtin_prefetch(A.starts + order.rows[i + 2 * lanes]);
        const size_t soon = A.starts[order.rows[i + lanes]];
        for (const size_t k : {soon, soon + lanes}) __builtin_prefetch(A.values + k);
        __builtin_prefetch(A.columns + soon);
      }
      double sum = 0;
      double diagonal = 0;
      LO at = l;
      A.forEachIn(row, [&](LO column, double value) {
        sum += value;
        diagonal = column == row ? value : diagonal;
        a[at] = static_cast<float>(factor * value);
        j[at] = places != nullptr && column < A.count ? places[column] : column;
        at += column != row && value != 0 ? lanes : 0;
      });
      lengths[l] = at / lanes;
      rowSums_[i] = static_cast<float>(factor * sum);
      survey.smallest = std::min(survey.smallest, std::abs(factor * diagonal));
      survey.largest = std::max(survey.largest, std::abs(factor * diagonal));
    }

    const LO length = *std::max_element(lengths.begin(), lengths.end());
    for (LO k = 0; k < length; ++k) {
      const Ints isEntry = k < load(lengths.data());
      store(a + lanes * k, isEntry ? load(a + lanes * k) : 0);
      store(j + lanes * k, isEntry ? load(j + lanes * k) : rowsFrom(first));
    }
    sortLanes(length, a, j);
    Ints strays{};
    for (LO k = 0; k < length; ++k) {
      const Ints column = load(j + lanes * k);
      const Ints distance = column < A.count ? column - rowsFrom(first) : 0;
      strays |= column != rowsFrom(column[0]);
      reach = greater(reach, greater(distance, -distance));
      isGhost |= column >= A.count;
    }
    const bool isConsecutive = !any(strays);
    for (LO k = 0; isConsecutive && k < length; ++k) j[k] = j[lanes * k];
    slices_[first / lanes] = {static_cast<LO>((a - values) / lanes), static_cast<LO>(j - columns),
                              length, isConsecutive};
    a += lanes * length;
    j += isConsecutive ? length : lanes * length;
  }
  for (LO l = 0; l < lanes; ++l) survey.reach = std::max(survey.reach, reach[l]);
  survey.hasGhosts = any(isGhost);
  surveys_[chunk.first / rowsPerChunk] = survey;
}

}  // namespace TraceCap::detail
