// Multigrid does badly next to a stiff coupling. So we solve exactly for the unknowns there, the
// band, before and after a cycle V. With R picking the band out, and S = R^T (R A R^T)^-1 R:
//
//   x = S b;   x += V (b - A x);   x += S (b - A x).
//
// S satisfies the coupling, so V need only be right as seen from outside the band.
#pragma once

#include "core/TraceCap_ThyraBridge.hpp"

namespace TraceCap::detail {

/// One term of block (row, column) of a system.
struct Term {
  int row;
  int column;
  MatrixPtr matrix;
};

/// Marks the unknowns of a field's map.
struct Selection {
  MapPtr map;
  std::vector<bool> isChosen;
};

class Band {
 public:
  /// The system is the sum of the terms, and has one selection per field.
  Band(const std::vector<Term>& terms, const std::vector<Selection>& selections);

  /// R A R^T
  const MatrixPtr& matrix() const { return matrix_; }
  /// From a field's numbering to that of matrix().
  const Renumbering& placeOf(int field) const { return places_[field]; }

  /// The three steps above, where `solve` inverts matrix().
  FieldAction around(const FieldAction& V, const Op& solve) const;

 private:
  /// Some rows of a term, and their places in the vector that they are subtracted from.
  struct Part {
    void subtract(const MultiVector& x, MultiVector& from);

    Term term;
    std::vector<LO> targets;
    Vector product;
  };
  static Part partOf(const Term& term, const std::vector<bool>& isTaken,
                     const Renumbering& columns);

  std::vector<Renumbering> places_;
  MatrixPtr matrix_;
  /// What the band's rows hold of other columns, and other rows of the band's columns.
  std::vector<Part> rows_;
  std::vector<Part> columns_;
};

}  // namespace TraceCap::detail
