#include "inverse/multigrid/blocks/TraceCap_BlockCycle.hpp"

#include "core/TraceCap_Timer.hpp"
#include "inverse/TraceCap_Leeway.hpp"
#include "inverse/multigrid/blocks/TraceCap_BlockLevel.hpp"

namespace TraceCap::detail {
namespace {

/// The diagonal of S, per local column, if it exists on all ranks.
std::optional<std::vector<double>> scalingOf(const Matrix& A) {
  const Rows rows = rowsOf(A);
  std::vector<double> scaling(rows.count);
  forEachRow(rows.count, [&](LO i) { scaling[i] = 1 / std::sqrt(std::abs(rows.at(i, i))); });
  const bool exists =
      std::all_of(scaling.begin(), scaling.end(), [](double s) { return std::isnormal(s); });
  if (!onAllRanks(*A.getComm(), exists)) return {};
  return withGhosts(A, std::move(scaling));
}

template <class T, int N, int M>
class BlockCycle final : public Levels {
 public:
  /// \param modes  null for the translations
  BlockCycle(const Matrix& A, std::vector<double> scaling, const MultiVector* modes)
      : scaling_(std::move(scaling)),
        ghosts_(ghostsOf(A)),
        finest_(scaledModes(rowsOf(A), modes), 0, false) {}

  bool refresh(const Matrix& matrix) override {
    // Rounding changes an energy by a few times 1e-7.
    constexpr double leastEnergyInFloats = 2e-6;
    if (onAnyRank(*matrix.getComm(), ghostsOf(matrix) != ghosts_)) return false;
    const Rows A = rowsOf(matrix);
    const MapPtr nodes = contiguousMap(A.count / N, matrix.getComm());
    LocalIndices indices(*nodes);
    std::vector<LO> placeOfGhost;
    placeOfGhost.reserve(ghosts_.size());
    for (const GO id : ghosts_) {
      placeOfGhost.push_back(N * indices.of(id / N) + static_cast<LO>(id % N));
    }

    const auto write = [&, A, s = scaling_.data()](LO node, auto& row) {
      for (int r = 0; r < N; ++r) {
        A.forEachIn(N * node + r, [&, own = s[N * node + r]](LO j, double a) {
          const auto place = static_cast<unsigned>(j < A.count ? j : placeOfGhost[j - A.count]);
          if (a != 0) {
            row[static_cast<LO>(place / N)][r].set(static_cast<int>(place % N), own * a * s[j]);
          }
        });
      }
    };
    finest_.setMatrix(Halo(nodes, indices.ghostIds()), {A.count / N, indices.size(), write});
    return std::is_same_v<T, double> || finest_.leastEnergy() > leastEnergyInFloats;
  }

  void apply(const double* b, double* x) override {
    const ScopedTimer timer("Multigrid::cycle");
    if (Leeway::current() == nullptr) return cycleIn<double>(b, 1, x);
    // Floats need a load of about 1.
    const double squares =
        sumOverRows(N * finest_.halo().ownCount(),
                    [b, s = scaling_.data()](LO i) { return (s[i] * b[i]) * (s[i] * b[i]); });
    const double size = std::sqrt(globalSum(finest_.halo().comm(), squares));
    std::isnormal(size) ? cycleIn<T>(b, size, x) : cycleIn<double>(b, 1, x);
  }

 private:
  /// S^-1 B, but zero in the rows that smoothing alone serves, such as those of Dirichlet
  /// conditions.
  Modes<N, M> scaledModes(const Rows& A, const MultiVector* given) const {
    constexpr double negligible = 0.01;
    std::vector<const double*> columns(given != nullptr ? given->getNumVectors() : 0);
    for (size_t m = 0; m < columns.size(); ++m) columns[m] = valuesIn(*given, m);
    Modes<N, M> modes(A.count / N);
    forEachNode(A.count / N, [&, s = scaling_.data()](LO node) {
      modes[node] = {};
      for (LO r = 0, i = N * node; r < N; ++r, ++i) {
        double others = 0;
        for (size_t k = A.starts[i]; k < A.starts[i + 1] && others < negligible; ++k) {
          if (A.columns[k] != i) others += std::abs(s[i] * A.values[k] * s[A.columns[k]]);
        }
        if (others < negligible) continue;
        if (given == nullptr) modes[node][r].set(r, 1 / s[i]);
        for (int m = 0; m < static_cast<int>(columns.size()); ++m) {
          modes[node][r].set(m, columns[m][i] / s[i]);
        }
      }
    });
    return modes;
  }

  template <class Real>
  void cycleIn(const double* b, double unit, double* x) {
    NodeVectors<Real, N>& v = finest_.template vectors<Real>();
    const double* s = scaling_.data();
    forEachNode(finest_.halo().ownCount(), [=, to = v.b.data(), perUnit = 1 / unit](LO node) {
      for (LO r = 0, i = N * node; r < N; ++r, ++i) to[node].set(r, perUnit * (s[i] * b[i]));
    });
    finest_.template cycle<Real>(true);
    forEachNode(finest_.halo().ownCount(), [=, from = v.x.data()](LO node) {
      for (LO r = 0, i = N * node; r < N; ++r, ++i) x[i] = s[i] * (unit * from[node][r]);
    });
  }

  std::vector<double> scaling_;
  std::vector<GO> ghosts_;
  BlockLevel<T, N, M> finest_;
};

template <int N, int M>
std::shared_ptr<Levels> levelsOfShape(const Matrix& A, const MultiVector* modes) {
  const auto scaling = scalingOf(A);
  if (!scaling) return nullptr;
  if (auto single = std::make_shared<BlockCycle<float, N, M>>(A, *scaling, modes);
      single->refresh(A)) {
    return single;
  }
  auto precise = std::make_shared<BlockCycle<double, N, M>>(A, *scaling, modes);
  precise->refresh(A);
  return precise;
}

}  // namespace

std::shared_ptr<Levels> blockLevels(const Matrix& A, const Hints& hints) {
  const MultiVector* modes = hints.nullSpace.get();
  const int count = modes != nullptr ? static_cast<int>(modes->getNumVectors()) : hints.components;
  if (hints.components == 2 && count <= 3) return levelsOfShape<2, 3>(A, modes);
  if (hints.components == 3 && count <= 3) return levelsOfShape<3, 3>(A, modes);
  if (hints.components == 3 && count <= 6) return levelsOfShape<3, 6>(A, modes);
  if (hints.components == 6 && count <= 6) return levelsOfShape<6, 6>(A, modes);
  return nullptr;
}

}  // namespace TraceCap::detail
