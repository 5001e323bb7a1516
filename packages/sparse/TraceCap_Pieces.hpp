// The connected pieces of a square matrix's graph, or of some of its links.
#pragma once

#include "sparse/TraceCap_Entries.hpp"

namespace TraceCap::detail {

/// Disjoint sets, each named by its lowest member. They may keep the ratios between their members.
class DisjointSets {
 public:
  explicit DisjointSets(size_t size, bool keepsLevels = false);

  /// Unless they are in one set already: level(b) = ratio level(a).
  void join(LO a, LO b, double ratio = 1) {
    const LO first = parent_[a];
    const LO second = parent_[b];
    if (first == second) return;
    // Most often one of them is still alone.
    if (overParent_.empty() && second == b && first < b) {
      parent_[b] = first;
    } else {
      joinRoots(a, b, ratio);
    }
  }
  LO root(LO i) { return parent_[parent_[i]] == parent_[i] ? parent_[i] : climb(i); }
  /// Over that of the root.
  double level(LO i);

 private:
  LO climb(LO i);
  void joinRoots(LO a, LO b, double ratio);

  std::vector<LO> parent_;
  std::vector<double> overParent_;
};

/// The pieces that this rank's rows and columns lie in.
class Pieces {
 public:
  Pieces() = default;
  /// \param of   the piece of each local column, numbered as they first occur
  /// \param ids  per piece, the id of one of its rows, the same on all ranks
  Pieces(std::vector<LO> of, std::vector<GO> ids, const Map& rows);

  LO of(LO column) const { return of_[column]; }
  LO size() const { return static_cast<LO>(ids_.size()); }
  GO id(LO piece) const { return ids_[piece]; }
  /// One of its local columns, and the number of its rows on all ranks.
  LO first(LO piece) const { return first_[piece]; }
  double rows(LO piece) const { return sizes_[piece]; }

  /// Per piece, the sum of value(i) over its rows on all ranks.
  template <class Value>
  std::vector<double> sums(Value value) const {
    std::vector<double> own(ids_.size());
    for (LO i = 0; i < rows_;) {
      // Summing a run of rows in a register is several times as fast.
      const LO piece = of_[i];
      double sum = 0;
      for (; i < rows_ && of_[i] == piece; ++i) sum += value(i);
      own[piece] += sum;
    }
    return overAllRanks(std::move(own));
  }
  /// Of the largest piece of all ranks.
  double mostRows() const;
  /// How many pieces, of all ranks, are chosen.
  GO count(const std::function<bool(LO piece)>& isChosen) const;

 private:
  std::vector<double> overAllRanks(std::vector<double> own) const;

  std::vector<LO> of_;
  std::vector<GO> ids_;
  std::vector<LO> first_;
  std::vector<double> sizes_;
  LO rows_ = 0;
  GO firstRow_ = 0;
  RCP<const Comm> comm_;
  RCP<const Tpetra::Export<LO, GO, Node>> toOwners_;
};

/// Joins rows into pieces. Each rank joins its own, and all ranks share only the links between
/// those. The matrix must list its own columns first.
class Forest {
 public:
  explicit Forest(const Matrix& A, bool keepsLevels = false);

  /// A row and a local column. Where links form a loop, the earlier ones set the levels.
  void join(LO i, LO j, double ratio = 1) {
    if (j < rows_) return own_.join(i, j, ratio);
    outward_.push_back({i, j, ratio});
  }

  /// These are collective.
  Pieces pieces();
  /// Per local column, over that of its piece's first row.
  std::vector<double> levels();

 private:
  struct Link {
    GO from;
    GO to;
    double ratio;
  };
  /// For each of this rank's roots that is linked to another rank: the piece's root, and the ratio.
  std::map<LO, Link> linkedRoots();

  const Matrix& matrix_;
  LO rows_;
  DisjointSets own_;
  std::vector<Link> outward_;
};

/// Row sums below these fractions of the row's size count as zero.
constexpr double zeroToRounding = 1e-14;
constexpr double zeroInSixDigits = 1e-5;

/// Per row of A: 1 if A maps the constants on the row's piece to zero, else 0.
std::vector<double> floatingRows(const Matrix& A, double zero);
bool hasFloatingPiece(const Matrix& A);

/// Whether A maps the constant vector to zero, up to rounding.
bool annihilatesConstants(const Matrix& A);

}  // namespace TraceCap::detail
