#include "core/TraceCap_Collective.hpp"

#include "core/compat/TraceCap_Symptoms.hpp"

#include <Teuchos_CommHelpers.hpp>
#include <Teuchos_DefaultMpiComm.hpp>
#include <Tpetra_Distributor.hpp>
#include <algorithm>
#include <chrono>
#include <climits>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <iostream>
#include <thread>

namespace TraceCap::detail {
namespace {

double reduced(const Comm& comm, Teuchos::EReductionType type, double value) {
  double result = 0;
  Teuchos::reduceAll(comm, type, value, Teuchos::outArg(result));
  return result;
}

/// Counting in items, not bytes, keeps large messages within MPI's int.
class ItemType {
 public:
  explicit ItemType(size_t bytes) {
    MPI_Type_contiguous(static_cast<int>(bytes), MPI_BYTE, &type_);
    MPI_Type_commit(&type_);
  }
  ItemType(const ItemType&) = delete;
  ItemType& operator=(const ItemType&) = delete;
  ~ItemType() { MPI_Type_free(&type_); }
  MPI_Datatype get() const { return type_; }

 private:
  MPI_Datatype type_{};
};

/// The counts and offsets of one message per rank.
struct Layout {
  explicit Layout(const std::vector<size_t>& sizes) {
    for (const size_t size : sizes) {
      counts.push_back(static_cast<int>(size));
      offsets.push_back(static_cast<int>(total));
      total += size;
    }
  }
  std::vector<int> counts;
  std::vector<int> offsets;
  size_t total = 0;
};

constexpr const char* tooManyItems =
    "one rank would handle more than 2^31 items. Use more ranks or a smaller problem.";

Layout layoutOfAll(const Comm& comm, size_t count) {
  std::vector<size_t> sizes(comm.getSize());
  MPI_Allgather(&count, sizeof count, MPI_BYTE, sizes.data(), sizeof count, MPI_BYTE,
                Teuchos::getRawMpiComm(comm));
  Layout layout(sizes);
  require(layout.total <= INT_MAX, tooManyItems);
  return layout;
}

void copyItems(void* to, const void* from, size_t bytes) {
  if (bytes > 0) std::memcpy(to, from, bytes);
}

struct Thrown {
  std::exception_ptr exception;
  std::string message;
};

Thrown attempt(const std::function<void()>& work) {
  try {
    work();
    return {};
  } catch (const std::exception& error) {
    if (!isOutOfMemory(error)) return {std::current_exception(), error.what()};
    const Error plain("out of memory. Use more ranks, a larger machine or a smaller problem.");
    return {std::make_exception_ptr(plain), plain.what()};
  }
}

void throwFirst(const Comm& comm, const Thrown& failure) {
  const auto first =
      static_cast<int>(globalMin(comm, failure.exception ? comm.getRank() : comm.getSize()));
  if (first < comm.getSize()) throw Error(broadcast(comm, failure.message, first));
}

bool completesSoon(MPI_Request& request) {
  const auto end = std::chrono::steady_clock::now() + std::chrono::seconds(15);
  int done = 0;
  while (MPI_Test(&request, &done, MPI_STATUS_IGNORE) == MPI_SUCCESS && done == 0) {
    if (std::chrono::steady_clock::now() > end) return false;
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  return true;
}

}  // namespace

void collectively(const Comm& comm, const std::function<void()>& work) {
  throwFirst(comm, attempt(work));
}

void collectively(const Comm& comm, MayCommunicate /*tag*/, const std::function<void()>& work) {
  // The ranks meet on a communicator of their own, where no unfinished message can match.
  const RCP<const Comm> meeting = comm.duplicate();
  const Thrown failure = attempt(work);
  if (comm.getSize() > 1) {
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Ibarrier(Teuchos::getRawMpiComm(*meeting), &request);
    if (failure.exception && !completesSoon(request)) {
      std::cerr << "TraceCap: rank " << comm.getRank()
                << " failed while others wait for it: " << shortened(failure.message) << std::endl;
      MPI_Abort(Teuchos::getRawMpiComm(comm), 2);
    }
    MPI_Wait(&request, MPI_STATUS_IGNORE);
  }
  if (onAllRanks(*meeting, failure.exception != nullptr)) std::rethrow_exception(failure.exception);
  throwFirst(*meeting, {failure.exception, shortened(failure.message)});
}

void onRoot(const Comm& comm, const std::function<void()>& work) {
  collectively(comm, [&] {
    if (comm.getRank() == 0) work();
  });
}

double globalSum(const Comm& comm, double value) {
  return reduced(comm, Teuchos::REDUCE_SUM, value);
}
std::vector<double> globalSums(const Comm& comm, std::vector<double> values) {
  const std::vector<double> own = values;
  Teuchos::reduceAll(comm, Teuchos::REDUCE_SUM, static_cast<int>(own.size()), own.data(),
                     values.data());
  return values;
}

double globalMax(const Comm& comm, double value) {
  return reduced(comm, Teuchos::REDUCE_MAX, value);
}
double globalMin(const Comm& comm, double value) {
  return reduced(comm, Teuchos::REDUCE_MIN, value);
}

double globalMedian(const Comm& comm, std::vector<double> values) {
  const double half = globalSum(comm, static_cast<double>(values.size())) / 2;
  if (half == 0) return 0;
  std::sort(values.begin(), values.end());
  // Doubles that are not negative are ordered like their bits, which are found one by one.
  std::uint64_t bits = 0;
  double median = 0;
  for (unsigned bit = 63; bit-- > 0;) {
    const std::uint64_t trialBits = bits | std::uint64_t{1} << bit;
    double trial = 0;
    std::memcpy(&trial, &trialBits, sizeof trial);
    const auto below = std::lower_bound(values.begin(), values.end(), trial) - values.begin();
    if (!std::isfinite(trial) || globalSum(comm, static_cast<double>(below)) > half) continue;
    bits = trialBits;
    median = trial;
  }
  return median;
}

std::string broadcast(const Comm& comm, std::string message, int root) {
  int length = static_cast<int>(message.size());
  Teuchos::broadcast(comm, root, 1, &length);
  message.resize(length);
  if (length > 0) Teuchos::broadcast(comm, root, length, message.data());
  return message;
}

void untyped::gather(const Comm& comm, bool toAll, const void* items, size_t count,
                     size_t itemBytes, const Allocate& allocate) {
  if (comm.getSize() == 1) return copyItems(allocate(count), items, count * itemBytes);
  const Layout layout = layoutOfAll(comm, count);
  const ItemType item(itemBytes);
  void* all = allocate(toAll || comm.getRank() == 0 ? layout.total : 0);
  if (toAll) {
    MPI_Allgatherv(items, static_cast<int>(count), item.get(), all, layout.counts.data(),
                   layout.offsets.data(), item.get(), Teuchos::getRawMpiComm(comm));
  } else {
    MPI_Gatherv(items, static_cast<int>(count), item.get(), all, layout.counts.data(),
                layout.offsets.data(), item.get(), 0, Teuchos::getRawMpiComm(comm));
  }
}

void untyped::send(const Comm& comm, const std::vector<int>& destination, const void* items,
                   size_t itemBytes, const Allocate& allocate) {
  Tpetra::Distributor plan(Teuchos::rcpFromRef(comm));
  const size_t arriving = plan.createFromSends(Teuchos::ArrayView<const int>(destination));
  const size_t words = itemBytes / sizeof(int);
  require(onAllRanks(comm, std::max(arriving, destination.size()) * words <= INT_MAX),
          tooManyItems);
  plan.doPostsAndWaits(Kokkos::View<const int*, Kokkos::HostSpace>(static_cast<const int*>(items),
                                                                   destination.size() * words),
                       words,
                       Kokkos::View<int*, Kokkos::HostSpace>(static_cast<int*>(allocate(arriving)),
                                                             arriving * words));
}

}  // namespace TraceCap::detail
