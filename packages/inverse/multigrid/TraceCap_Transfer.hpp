// From one level to the next. With T the aggregates' indicator functions,
//
//   P = (I - omega D^-1 A) T,    R^T = (I - omega D^-1 A^T) T.
//
// Without strong advection R is P^T. T is not normalised, so that the constants stay the constants
// on every level. A row of P keeps its four largest entries, and its sum.
#pragma once

#include "inverse/multigrid/TraceCap_Aggregation.hpp"
#include "inverse/multigrid/TraceCap_Halo.hpp"

namespace TraceCap::detail {

/// An entry of P or R is one word: its weight in 128ths, above its column. A sum of them is exact.
struct Packed {
  static constexpr Word columnBits = 24;
  static constexpr Word columnMask = (Word{1} << columnBits) - 1;
  static constexpr Word whole = 128;

  static Floats weights(const Words& words) { return as<float>(as<LO>(words >> columnBits)); }

  /// The weights times x, for the eight words from here.
  template <class Real>
  static Lanes<Real> terms(const Word* words, const Real* x) {
    return as<Real>(weights(load(words))) * gather<columnMask>(x, words);
  }
};

class Prolongator {
 public:
  static constexpr int width = 4;

  struct View {
    /// (P x)_i for a slice.
    template <class Real>
    Lanes<Real> times(const Real* x, LO i) const {
      Lanes<Real> sum = Packed::terms(words[0] + i, x);
      for (int m = 1; m < width; ++m) {
        // The largest weights come first, and a plane mesh seldom needs the last.
        if (m + 1 < width || any(load(words[m] + i) > Packed::columnMask)) {
          sum += Packed::terms(words[m] + i, x);
        }
      }
      return sum * (Real{1} / Packed::whole);
    }
    std::array<const Word*, width> words;
  };

  Prolongator() = default;
  /// With a row for each own unknown and each ghost. Collective.
  /// \param scales  of A's own entries
  /// \param coarse  numbers the columns
  Prolongator(const SlicedMatrix& matrix, const Array<float>& scales, const Halo& fine,
              Aggregates& aggregates, float omega, LocalIndices& coarse);

  View view() const {
    return {{words_[0].data(), words_[1].data(), words_[2].data(), words_[3].data()}};
  }

 private:
  void fetchGhostRows(const Halo& fine, LocalIndices& coarse);

  std::array<Array<Word>, width> words_;
};

/// The transpose of a prolongator's own rows, in slices.
class Restriction {
 public:
  struct View {
    /// (R x)_I for a slice.
    template <class Real>
    Lanes<Real> times(const Real* x, LO I) const {
      Lanes<Real> sum{};
      for (size_t k = starts[I / lanes]; k < starts[I / lanes + 1]; k += lanes) {
        sum += Packed::terms(words + k, x);
      }
      return sum * (Real{1} / Packed::whole);
    }
    /// Calls visit(i, weight in 128ths) for one row.
    template <class Visit>
    void forEachIn(LO I, Visit visit) const {
      for (size_t k = starts[I / lanes] + I % lanes, end = starts[I / lanes + 1];
           k < end && words[k] != 0; k += lanes) {
        visit(static_cast<LO>(words[k] & Packed::columnMask), words[k] >> Packed::columnBits);
      }
    }
    const size_t* starts;
    const Word* words;
  };

  Restriction() = default;
  Restriction(const Prolongator& matrix, LO fineRows, LO coarseColumns);

  View view() const { return {starts_.data(), words_.data()}; }
  LO rowCount() const { return rows_; }

 private:
  LO rows_ = 0;
  Array<size_t> starts_;
  Array<Word> words_;
};

}  // namespace TraceCap::detail
