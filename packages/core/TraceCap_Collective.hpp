// Communication of plain values, and errors that all ranks raise together.
#pragma once

#include <Teuchos_Comm.hpp>
#include <algorithm>
#include <functional>
#include <numeric>
#include <type_traits>
#include <vector>

#include "core/TraceCap_Require.hpp"
#include "core/TraceCap_Types.hpp"

namespace TraceCap::detail {

/// Runs `work`, which must not communicate over `comm`. If it throws on any rank, all ranks throw
/// an Error with the message of the lowest such rank.
void collectively(const Comm& comm, const std::function<void()>& work);

/// The same for work that rank 0 alone does.
void onRoot(const Comm& comm, const std::function<void()>& work);

inline constexpr struct MayCommunicate {
} mayCommunicate;

/// The same for work that may communicate over `comm`, at the cost of a new communicator. What all
/// ranks throw passes as it is. Ranks that wait for a failed one inside a message cannot be
/// reached: after some seconds it prints its error and aborts all.
void collectively(const Comm& comm, MayCommunicate /*tag*/, const std::function<void()>& work);

/// Tells rank 0's message sink of something that is not an error.
void notify(const Comm& comm, const std::string& message);

/// Runs `work`, and adds to `notes` on every rank what it has passed to notify().
void recordingNotes(std::vector<std::string>& notes, const std::function<void()>& work);

double globalSum(const Comm& comm, double value);
std::vector<double> globalSums(const Comm& comm, std::vector<double> values);
double globalMax(const Comm& comm, double value);
double globalMin(const Comm& comm, double value);
inline GO globalCount(const Comm& comm, const std::vector<bool>& flags) {
  return static_cast<GO>(
      globalSum(comm, static_cast<double>(std::count(flags.begin(), flags.end(), true))));
}
/// Of all ranks' values, none of them negative; 0 if there are none. They are not gathered.
double globalMedian(const Comm& comm, std::vector<double> values);
inline bool onAnyRank(const Comm& comm, bool value) { return globalMax(comm, value ? 1 : 0) > 0; }
inline bool onAllRanks(const Comm& comm, bool value) { return !onAnyRank(comm, !value); }

/// Returns rank 0's text on every rank.
std::string broadcast(const Comm& comm, std::string message, int root = 0);

namespace untyped {
/// Gives storage for a number of received items.
using Allocate = std::function<void*(size_t)>;
void gather(const Comm& comm, bool toAll, const void* items, size_t count, size_t itemBytes,
            const Allocate& allocate);
void send(const Comm& comm, const std::vector<int>& destination, const void* items,
          size_t itemBytes, const Allocate& allocate);

template <class T>
Allocate into(std::vector<T>& storage) {
  static_assert(std::is_trivially_copyable_v<T>);
  return [&storage](size_t count) {
    storage.resize(count);
    return storage.data();
  };
}
}  // namespace untyped

/// Everyone's items in rank order, on rank 0; nothing elsewhere.
template <class T>
std::vector<T> gatherToRoot(const Comm& comm, const std::vector<T>& items) {
  std::vector<T> all;
  untyped::gather(comm, false, items.data(), items.size(), sizeof(T), untyped::into(all));
  return all;
}

template <class T>
std::vector<T> allGather(const Comm& comm, const std::vector<T>& items) {
  std::vector<T> all;
  untyped::gather(comm, true, items.data(), items.size(), sizeof(T), untyped::into(all));
  return all;
}

/// Sends items[i] to rank destination[i], and returns what arrives.
template <class T>
std::vector<T> sendTo(const Comm& comm, const std::vector<int>& destination, std::vector<T> items) {
  static_assert(sizeof(T) % sizeof(int) == 0);
  if (comm.getSize() == 1) return items;
  std::vector<T> arrived;
  untyped::send(comm, destination, items.data(), sizeof(T), untyped::into(arrived));
  return arrived;
}

}  // namespace TraceCap::detail
