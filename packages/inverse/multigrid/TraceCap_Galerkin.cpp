#include "inverse/multigrid/TraceCap_Galerkin.hpp"

#include <list>
#include <mutex>

#include "core/TraceCap_Collective.hpp"
#include "inverse/multigrid/TraceCap_Merge.hpp"

namespace TraceCap::detail {
namespace {

/// N P or A P, times 128, in slices. A row that is shorter than its slice has zeros in spare
/// columns beyond the last, a different one each time, so that no addition waits for the one
/// before.
class RightProduct {
 public:
  static constexpr LO spareColumns = 8;

  RightProduct(const SlicedMatrix& matrix, const Prolongator& P, bool isSymmetric, LO columns);

  /// Calls visit(column, value).
  template <class Visit>
  void forEachIn(LO i, Visit visit) const {
    for (const Terms* at = slices_[i / lanes].first; at < slices_[i / lanes].last; ++at) {
      visit(static_cast<LO>(at->columns[i % lanes]), at->values[i % lanes]);
    }
  }

 private:
  struct Terms {
    std::array<Word, lanes> columns;
    std::array<float, lanes> values;
  };
  struct Slice {
    const Terms* first;
    const Terms* last;
  };

  /// The size is not known beforehand, so each thread takes one block after another.
  [[gnu::noinline]] Array<Terms>& newBlock(size_t size) {
    const std::lock_guard lock(taking_);
    return blocks_.emplace_back(size);
  }

  Array<Slice> slices_;
  std::list<Array<Terms>> blocks_;
  std::mutex taking_;
};

RightProduct::RightProduct(const SlicedMatrix& matrix, const Prolongator& prolongator,
                           bool isSymmetric, LO columns)
    : slices_(slicesIn(matrix.rowCount())) {
  const LO n = matrix.rowCount();
  const size_t mostTerms = Prolongator::width * (matrix.longest() + size_t{1});
  const size_t blockSize = 2 * mostTerms + std::min<size_t>(n, 1U << 17U);
  forEachShare(
      n, vectorized([this, n, isSymmetric, columns, mostTerms, blockSize, A = matrix.view(),
                     P = prolongator.view(), slices = slices_.data()](Range rows) {
        Merge terms(mostTerms);
        const auto add = [&](const Floats& a, const Words& words) {
          const Floats term = a * Packed::weights(words);
          if (any(term != 0)) terms.add(words & Packed::columnMask, term);
        };
        Terms* next = nullptr;
        const Terms* end = nullptr;
        for (LO i = rows.first; i < rows.last; i += lanes) {
          Floats diagonal = load(A.rowSums + i);
          A.forEachIn(i, [&](const Floats& a, const Ints& j, auto at) {
            diagonal -= a;
            // Two ranks share an entry between their rows.
            const Floats counted = !isSymmetric ? a : j < rowsFrom(i) ? a : j >= n ? a / 2 : 0;
            if (!any(counted != 0)) return;
            for (const Word* words : P.words) add(counted, at(words));
          });
          for (const Word* words : P.words) {
            add(isSymmetric ? diagonal / 2 : diagonal, load(words + i));
          }

          if (static_cast<size_t>(end - next) < mostTerms) {
            next = newBlock(blockSize).data();
            end = next + blockSize;
          }
          const Terms* first = next;
          terms.drain([&](const Words& J, const Floats& sum) {
            const auto spare = static_cast<Word>(columns + (next - first) % spareColumns);
            store(next->columns.data(), J == Merge::noColumn ? spare : J);
            store(next++->values.data(), sum);
          });
          slices[i / lanes] = {first, next};
        }
      }));
}

/// M or R A P without its diagonal, as far as this rank's fine rows give it.
RowStore ownTerms(const Restriction& R, const SlicedMatrix& A, const Prolongator& P,
                  bool isSymmetric, LO columns) {
  const RightProduct AP(A, P, isSymmetric, columns);
  return RowStore::onThreads(R.rowCount(), [&, view = R.view()](Range rows, RowStore& M) {
    Accumulator sum(columns + RightProduct::spareColumns);
    for (LO I = rows.first; I < rows.last; ++I, M.endRow()) {
      view.forEachIn(I, [&](LO i, double r) {
        AP.forEachIn(i, [&](LO J, double ap) { sum.add(J, r * ap); });
      });
      M.makeRoomFor(sum.size());
      sum.drain([&](LO J, double value) {
        M.addIf(J != I && value != 0, J, value * (1.0 / Packed::whole / Packed::whole));
      });
    }
  });
}

/// R A P 1, likewise.
Array<float> ownRowSums(const Restriction& R, const SlicedMatrix& A, const Prolongator& P,
                        const Halo& fine) {
  Array<float> ones(fine.size() + 2 * lanes);
  forEachShare(fine.size(), sliceBySlice([view = P.view(), to = ones.data()](LO i) {
                 Floats sum{};
                 for (const Word* words : view.words) sum += Packed::weights(load(words + i));
                 store(to + i, sum / Packed::whole);
               }));
  Array<float> image(A.rowCount() + lanes);
  forEachShare(A.rowCount(), sliceBySlice([view = A.view(), x = ones.data(), y = image.data()](
                                              LO i) { store(y + i, view.times(x, i)); }));
  Array<float> sums(R.rowCount() + lanes);
  forEachShare(R.rowCount(), sliceBySlice([view = R.view(), x = image.data(), y = sums.data()](
                                              LO I) { store(y + I, view.times(x, I)); }));
  return sums;
}

}  // namespace

RowStore galerkinProduct(const Restriction& R, const SlicedMatrix& A, const Prolongator& P,
                         bool isSymmetric, const Halo& fine, const Map& coarseMap,
                         LocalIndices& coarse) {
  const LO columns = coarse.size();
  const RowStore own = ownTerms(R, A, P, isSymmetric, columns);
  const RowStore mirrored = isSymmetric ? transposeOf(own, own.count, columns) : RowStore();
  const Array<float> rowSums = ownRowSums(R, A, P, fine);
  // On the diagonal it gives the row's sum.
  const auto forEachTerm = [&](LO I, auto visit) {
    if (I < own.count) visit(I, rowSums[I]);
    if (I < own.count) Rows(own).forEachIn(I, visit);
    if (I < mirrored.count) Rows(mirrored).forEachIn(I, visit);
  };

  const LO owned = localSize(coarseMap);
  std::vector<Entry> terms;
  std::vector<GO> rowIds;
  for (LO I = owned; I < columns; ++I) {
    forEachTerm(I, [&](LO J, double value) {
      terms.push_back({rowIds.emplace_back(coarse.idOf(I)), coarse.idOf(J), value});
    });
  }
  terms = sendTo(*coarseMap.getComm(), ownersOf(coarseMap, rowIds), terms);
  for (Entry& term : terms) term = {coarse.of(term.row), coarse.of(term.column), term.value};
  sortByRow(terms);

  return RowStore::onThreads(owned, [&](Range rows, RowStore& C) {
    Accumulator sum(coarse.size());
    auto next = std::partition_point(terms.begin(), terms.end(),
                                     [&](const Entry& term) { return term.row < rows.first; });
    for (LO I = rows.first; I < rows.last; ++I, C.endRow()) {
      forEachTerm(I, [&](LO J, double value) { sum.add(J, value); });
      for (; next != terms.end() && next->row == I; ++next) {
        sum.add(static_cast<LO>(next->column), next->value);
      }
      C.makeRoomFor(sum.size() + 1);
      double diagonal = 0;
      sum.drain([&](LO J, double value) {
        diagonal += J == I ? value : -value;
        C.addIf(J != I, J, value);
      });
      // P may have lost all of a lone unknown's column.
      C.add(I, diagonal != 0 ? diagonal : 1);
    }
  });
}

}  // namespace TraceCap::detail
