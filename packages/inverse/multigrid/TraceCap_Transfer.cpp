#include "inverse/multigrid/TraceCap_Transfer.hpp"

#include "inverse/multigrid/TraceCap_Merge.hpp"

namespace TraceCap::detail {
namespace {

using Entries = std::array<Words, Prolongator::width>;

Words rounded(const Floats& x) { return as<Word>(as<LO>(greater(x, Floats{}) + 0.5F)); }

/// The largest weights of the merged terms, times `factor`, rescaled so that they add up to `sum`.
Entries largestOf(Merge& terms, const Floats& factor, const Floats& sum, const Words& ownColumn) {
  Entries largest{ownColumn, ownColumn, ownColumn, ownColumn};
  terms.drain([&](const Words& column, const Floats& term) {
    const Words weight = lesser(rounded(Packed::whole * factor * term), each(Packed::whole));
    Words word = weight > 0 ? weight << Packed::columnBits | column : 0;
    for (Words& place : largest) {
      const Words smaller = lesser(place, word);
      place = greater(place, word);
      word = smaller;
    }
  });
  Floats held{};
  for (const Words& word : largest) held += Packed::weights(word);
  const Floats wanted = Packed::whole * greater(Floats{}, lesser(sum, each(1.0F)));
  const Floats stretch = wanted / greater(held, each(1.0F));
  Words left = rounded(wanted);
  for (size_t m = largest.size(); m-- > 0;) {
    const Words weight =
        m > 0 ? lesser(left, rounded(stretch * Packed::weights(largest[m]))) : left;
    largest[m] = weight << Packed::columnBits | (largest[m] & Packed::columnMask);
    left -= weight;
  }
  return largest;
}

}  // namespace

Prolongator::Prolongator(const SlicedMatrix& matrix, const Array<float>& scales, const Halo& fine,
                         Aggregates& aggregates, float omega, LocalIndices& coarse) {
  // Of the bar for a strong entry. Leaving the others out keeps the coarse levels sparse.
  constexpr float leastKept = 0.9;
  LO* of = aggregates.of.data();
  fine.toGhosts<GO>([&](LO i) { return of[i] < 0 ? -1 : coarse.idOf(of[i]); },
                    [&](LO j, GO id) { of[j] = id < 0 ? Aggregates::none : coarse.of(id); });
  for (Array<Word>& words : words_) {
    words.resize(fine.size() + lanes);
    std::fill(words.begin() + fine.ownCount(), words.end(), 0);
  }

  const LO n = matrix.rowCount();
  forEachShare(n, vectorized([&, A = matrix.view(), of, n, omega, s = scales.data()](Range rows) {
                 Merge terms(matrix.longest() + 1);
                 for (LO i = rows.first; i < rows.last; i += lanes) {
                   const Ints own = rowsFrom(i) < n ? load(of + i) : Aggregates::none;
                   const Floats scale = load(s + i);
                   const Floats sign = scale > 0 ? each(-1.0F) : each(1.0F);
                   // Weak entries go to the diagonal, which keeps the row sum. The test is
                   // one-sided: the bulk must keep its link to a much stiffer interface.
                   Floats kept{};
                   Floats lost{};
                   A.forEachIn(i, [&](const Floats& a, const Ints&, auto at) {
                     const Floats link = a * scale * magnitude(scale) >= leastKept ? -sign * a : 0;
                     const Ints J = at(of);
                     kept += link;
                     lost += J >= 0 ? 0 : link;
                     terms.add(as<Word>(J), J >= 0 && own >= 0 ? link : 0);
                   });
                   const Floats rowSum = sign * load(A.rowSums + i);
                   const Floats diagonal = kept + rowSum;
                   const Floats w = kept > 0 ? omega / greater(kept, diagonal) : 0;
                   const Floats unit = kept > 0 ? w : 1;
                   const Words ownColumn = as<Word>(greater(own, Ints{}));
                   terms.add(ownColumn, own >= 0 ? (1 - w * diagonal) / unit : 0);
                   const Entries entries =
                       largestOf(terms, unit, own >= 0 ? 1 - w * (rowSum + lost) : 0, ownColumn);
                   for (int m = 0; m < width; ++m) store(words_[m].data() + i, entries[m]);
                 }
               }));
  fetchGhostRows(fine, coarse);
}

void Prolongator::fetchGhostRows(const Halo& fine, LocalIndices& coarse) {
  struct Row {
    std::array<GO, width> ids;
    std::array<Word, width> weights;
  };
  const auto rowOf = [&](LO i) {
    Row row{};
    for (int m = 0; m < width; ++m) {
      row.weights[m] = words_[m][i] & ~Packed::columnMask;
      if (row.weights[m] != 0) {
        row.ids[m] = coarse.idOf(static_cast<LO>(words_[m][i] & Packed::columnMask));
      }
    }
    return row;
  };
  fine.toGhosts<Row>(rowOf, [&](LO j, const Row& row) {
    for (int m = 0; m < width; ++m) {
      words_[m][j] =
          row.weights[m] == 0 ? 0 : row.weights[m] | static_cast<Word>(coarse.of(row.ids[m]));
    }
  });
}

Restriction::Restriction(const Prolongator& matrix, LO fineRows, LO coarseColumns)
    : rows_(coarseColumns), starts_(slicesIn(rows_) + 1) {
  const Prolongator::View P = matrix.view();
  // Calls visit(I, the word of R), by ascending rows of P. Entries are collected first, since a
  // branch on each one's weight would be guessed wrong too often.
  const auto forEachEntry = [&](auto visit) {
    constexpr LO batch = 128;
    std::array<Word, Prolongator::width * batch + 1> columns{};
    std::array<Word, Prolongator::width * batch + 1> words{};
    for (LO first = 0; first < fineRows; first += batch) {
      size_t count = 0;
      for (LO i = first; i < std::min(first + batch, fineRows); ++i) {
        for (const Word* entries : P.words) {
          columns[count] = entries[i] & Packed::columnMask;
          words[count] = (entries[i] & ~Packed::columnMask) | static_cast<Word>(i);
          count += entries[i] > Packed::columnMask ? 1 : 0;
        }
      }
      for (size_t k = 0; k < count; ++k) visit(columns[k], words[k]);
    }
  };

  Array<Word> next(lanes * slicesIn(rows_), 0);
  forEachEntry([counts = next.data()](Word I, Word) { ++counts[I]; });
  starts_[0] = 0;
  for (LO s = 0; s < slicesIn(rows_); ++s) {
    Word* own = next.data() + lanes * s;
    starts_[s + 1] = starts_[s] + size_t{lanes} * *std::max_element(own, own + lanes);
    std::iota(own, own + lanes, static_cast<Word>(starts_[s]));
  }
  words_ = paddedArray<Word>(static_cast<LO>(starts_.back()));
  forEachEntry([places = next.data(), R = words_.data()](Word I, Word word) {
    R[std::exchange(places[I], places[I] + lanes)] = word;
  });
}

}  // namespace TraceCap::detail
