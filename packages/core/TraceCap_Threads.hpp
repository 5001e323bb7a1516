// Loops on OpenMP's threads. They are cut into chunks of a fixed size, and sums are taken chunk by
// chunk, so that no result depends on the number of threads.
//
// Each thread copies its functor. That must hold no RCP and no Kokkos view, whose counts need not
// be atomic.
#pragma once

#include <algorithm>
#include <functional>
#include <numeric>
#include <vector>

#include "core/TraceCap_Types.hpp"

namespace TraceCap::detail {

/// What OMP_NUM_THREADS asks for; without it 1, since ranks may already fill the machine.
int threadCount();

/// The items from `first` to before `last`.
struct Range {
  LO first;
  LO last;
};

/// Gives each thread one share of `count` items, of at least `fewest`. What a thread throws is
/// thrown here.
void shareAmongThreads(LO count, LO fewest, const std::function<void(Range)>& work);

/// Waking a thread for fewer rows costs more than it saves.
inline constexpr LO fewestRowsPerThread = 8192;
inline constexpr LO rowsPerChunk = 1024;

inline LO chunksIn(LO rows, LO size = rowsPerChunk) { return (rows + size - 1) / size; }
inline Range rowsOfChunk(LO chunk, LO rows, LO size = rowsPerChunk) {
  return {chunk * size, std::min(rows, (chunk + 1) * size)};
}

/// Calls work(range) on shares of the rows that are made of whole chunks.
template <class Work>
void forEachShare(LO rows, const Work& work) {
  shareAmongThreads(chunksIn(rows), fewestRowsPerThread / rowsPerChunk, [&](Range chunks) {
    work(Range{chunks.first * rowsPerChunk, std::min(rows, chunks.last * rowsPerChunk)});
  });
}

template <class Visit>
void forEachRow(LO rows, const Visit& visit) {
  forEachShare(rows, [&](Range share) {
    // A copy, whose captures the compiler need not reload after each store.
    const Visit own = visit;  // NOLINT(performance-unnecessary-copy-initialization)
    for (LO i = share.first; i < share.last; ++i) own(i);
  });
}

/// resultOf(range) for each chunk.
template <class Result, class ResultOf>
std::vector<Result> perChunk(LO rows, const ResultOf& resultOf) {
  std::vector<Result> results(chunksIn(rows));
  forEachShare(rows, [&](Range share) {
    const ResultOf own = resultOf;
    for (LO chunk = share.first / rowsPerChunk; chunk < chunksIn(share.last); ++chunk) {
      results[chunk] = own(rowsOfChunk(chunk, rows));
    }
  });
  return results;
}

/// The sum of term(i) over this rank's rows.
template <class Term>
double sumOverRows(LO rows, const Term& term) {
  const std::vector<double> sums = perChunk<double>(rows, [term](Range chunk) {
    double sum = 0;
#pragma omp simd reduction(+ : sum) simdlen(8)
    for (LO i = chunk.first; i < chunk.last; ++i) sum += term(i);
    return sum;
  });
  return std::accumulate(sums.begin(), sums.end(), 0.0);
}

/// Calls visit(i, put) for each row, where put(j, value) calls use(j, value) for any column j.
/// Threads call `use` together, each for its own rows; the rest waits until all have finished. So
/// the order of uses varies, and a sum of reals is fit only for a test with a wide margin.
template <class T, class Visit, class Use>
void scatterFromRows(LO rows, const Visit& visit, const Use& use) {
  std::vector<std::vector<std::pair<LO, T>>> waiting(chunksIn(rows) + 1);
  forEachShare(rows, [&](Range share) {
    const auto put = [use, share, &later = waiting[share.first / rowsPerChunk]](LO j, T value) {
      const bool isOwn =
          static_cast<unsigned>(j - share.first) < static_cast<unsigned>(share.last - share.first);
      if (__builtin_expect(isOwn, 1)) return use(j, value);
      later.push_back({j, value});
    };
    const Visit own = visit;
    for (LO i = share.first; i < share.last; ++i) own(i, put);
  });
  for (const auto& list : waiting) {
    for (const auto& [j, value] : list) use(j, value);
  }
}

/// The rows for which isChosen(i) holds, in ascending order.
template <class IsChosen>
std::vector<LO> rowsWhere(LO rows, const IsChosen& isChosen) {
  std::vector<LO> all;
  const auto chosenIn = [isChosen](Range chunk) {
    std::vector<LO> chosen;
    for (LO i = chunk.first; i < chunk.last; ++i) {
      if (isChosen(i)) chosen.push_back(i);
    }
    return chosen;
  };
  for (const auto& chosen : perChunk<std::vector<LO>>(rows, chosenIn)) {
    all.insert(all.end(), chosen.begin(), chosen.end());
  }
  return all;
}

}  // namespace TraceCap::detail
