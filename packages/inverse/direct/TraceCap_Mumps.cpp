#include "inverse/direct/TraceCap_Factorization.hpp"

#include "core/TraceCap_Collective.hpp"

#ifdef TRACECAP_WITH_MUMPS
#include <dmumps_c.h>

#include <Teuchos_DefaultMpiComm.hpp>

#include "core/TraceCap_Memory.hpp"
#include "sparse/TraceCap_Sparse.hpp"

namespace TraceCap::detail {
namespace {

/// The numbers are those of MUMPS's manual, which counts from 1. Its detection of null pivots stays
/// off, since it would take a weak support for none: DirectSolver measures the inverse instead.
class Mumps final : public Factorization {
 public:
  explicit Mumps(const Matrix& A) : comm_(A.getComm()) {
    constexpr int general = 2;
    state_.sym = asymmetry(A) < 1e-14 ? general : 0;
    state_.par = 1;
    state_.comm_fortran = static_cast<MUMPS_INT>(
        MPI_Comm_c2f(comm_->getSize() > 1 ? Teuchos::getRawMpiComm(*comm_) : MPI_COMM_SELF));
    run(Job::Begin);
    for (const int stream : {1, 2, 3, 4}) control(stream) = 0;
    control(Layout) = comm_->getSize() > 1 ? 3 : 0;
    state_.n = static_cast<MUMPS_INT>(A.getGlobalNumRows());
  }
  Mumps(const Mumps&) = delete;
  Mumps& operator=(const Mumps&) = delete;
  ~Mumps() override {
    int hasEnded = 0;
    MPI_Finalized(&hasEnded);
    // Ranks may destroy a solver at different times, as Python's collector does. Ending only frees
    // memory, so each does that alone.
    if (hasEnded != 0) return;
    state_.comm_fortran = static_cast<MUMPS_INT>(MPI_Comm_c2f(MPI_COMM_SELF));
    run(Job::End);
  }

  /// MUMPS's own choice is nested dissection, which in 2D takes longer than the factorization, and
  /// beside long rows far longer. Minimum fill is quick, and tells whether dissection would pay.
  void analyse(const Matrix& A) {
    const double n = state_.n;
    const auto longest = static_cast<double>(A.getGlobalMaxNumRowEntries());
    const auto entries = static_cast<double>(A.getGlobalNumEntries());
    const bool hasDenseRows = longest > 10 * std::sqrt(n);
    load(A);
    analyse(hasDenseRows ? Ordering::QuasiDense : Ordering::MinimumFill);
    const double dissectionSeconds = 1.2e-5 * n + 2e-7 * longest * longest;
    mayDissect_ = !hasDenseRows && flops() / flopsPerSecond > 2.5 * dissectionSeconds &&
                  factorEntries() > 4 * entries;
  }

  Cost cost() const override {
    // Dissection about halves what is left to do.
    const double share = (mayDissect_ ? 0.6 : 1) / std::sqrt(comm_->getSize());
    return {share * (2.5e-6 * state_.n + 2.5e-8 * factorEntries() + flops() / flopsPerSecond),
            share * (6e-7 * state_.n + 2e-9 * factorEntries()), 1e6 * state_.info[15 - 1]};
  }

  void improveOrdering() override {
    if (std::exchange(mayDissect_, false)) analyse(Ordering::Best);
  }

  bool factor(const Matrix& A) override {
    if (isStructurallySingular_) return false;
    if (std::exchange(wasFactored_, true)) load(A);
    // Pivots that are put off need more room than the analysis foresees.
    for (const int planned = control(ExtraRoom); lacksRoom(run(Job::Factor));) {
      control(ExtraRoom) = 2 * control(ExtraRoom) + 20;
      requireFreeMemory(*comm_, cost().bytes * (100 + control(ExtraRoom)) / (100 + planned),
                        text("factoring ", state_.n, " unknowns"));
    }
    return succeeded();
  }

  void solve(double* b) override {
    state_.rhs = b;
    run(Job::Solve);
    succeeded();
  }

 private:
  enum class Job { End = -2, Begin = -1, Analyse = 1, Factor = 2, Solve = 3 };
  enum Control { Order = 7, ExtraRoom = 14, Layout = 18 };
  enum class Ordering { MinimumFill = 2, QuasiDense = 6, Best = 7 };
  static constexpr double flopsPerSecond = 2e10;

  static bool lacksRoom(int status) {
    const std::array codes{-8, -9, -14, -15, -17, -20};
    return std::count(codes.begin(), codes.end(), status) > 0;
  }

  MUMPS_INT& control(int k) { return state_.icntl[k - 1]; }
  double flops() const { return state_.rinfog[1 - 1]; }
  double factorEntries() const {
    const double count = state_.infog[20 - 1];
    return count < 0 ? -1e6 * count : count;
  }

  /// Its status, which all ranks share.
  int run(Job job) {
    state_.job = static_cast<int>(job);
    dmumps_c(&state_);
    return state_.infog[1 - 1];
  }

  /// False for a singular matrix.
  bool succeeded() const {
    const int status = state_.infog[1 - 1];
    if (status == -5 || status == -7 || status == -13) throw std::bad_alloc();
    require(status >= 0 || status == -6 || status == -10, "MUMPS failed with INFOG(1) = ", status,
            " and INFOG(2) = ", state_.infog[2 - 1], ".\nIts manual explains them.");
    return status >= 0;
  }

  void analyse(Ordering ordering) {
    control(Order) = static_cast<int>(ordering);
    run(Job::Analyse);
    isStructurallySingular_ = !succeeded();
  }

  /// Of a symmetric matrix it takes one triangle.
  void load(const Matrix& A) {
    collectively(*comm_, [&] {
      const std::vector<GO> ids = idsOf(*A.getColMap());
      const size_t most = rowsOf(A).entries() / (state_.sym != 0 ? 2 : 1) + ids.size();
      const auto reset = [most](auto& list) {
        list.clear();
        list.reserve(most);
      };
      reset(rows_);
      reset(columns_);
      reset(values_);
      forEachEntry(A, [&](LO i, LO j, double a) {
        if (state_.sym != 0 && ids[j] > ids[i]) return;
        rows_.push_back(static_cast<MUMPS_INT>(ids[i] + 1));
        columns_.push_back(static_cast<MUMPS_INT>(ids[j] + 1));
        values_.push_back(a);
      });
    });
    state_.nnz = state_.nnz_loc = static_cast<MUMPS_INT8>(values_.size());
    state_.irn = state_.irn_loc = rows_.data();
    state_.jcn = state_.jcn_loc = columns_.data();
    state_.a = state_.a_loc = values_.data();
  }

  RCP<const Comm> comm_;
  DMUMPS_STRUC_C state_{};
  std::vector<MUMPS_INT> rows_;
  std::vector<MUMPS_INT> columns_;
  std::vector<double> values_;
  bool mayDissect_ = false;
  bool isStructurallySingular_ = false;
  bool wasFactored_ = false;
};

}  // namespace

bool hasMumps() {
  int hasMpi = 0;
  MPI_Initialized(&hasMpi);
  return hasMpi != 0;
}

std::unique_ptr<Factorization> mumps(const Matrix& A) {
  auto solver = std::make_unique<Mumps>(A);
  solver->analyse(A);
  return solver;
}

}  // namespace TraceCap::detail

#else

bool TraceCap::detail::hasMumps() { return false; }

std::unique_ptr<TraceCap::detail::Factorization> TraceCap::detail::mumps(const Matrix& /*A*/) {
  fail("TraceCap was built without MUMPS.");
}

#endif
