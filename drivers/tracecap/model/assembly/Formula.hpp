// An expression of muparser's in x, y, z and the data of a mesh's file, in any letter case.
#pragma once

#include <memory>
#include <optional>

#include "model/geometry/Mesh.hpp"

namespace TraceCap::model {

/// A point of a cell, or of a boundary facet.
struct Site {
  int region() const { return cells.regions[cell]; }

  const Mesh& mesh;
  const Cells& cells;
  size_t cell;
  Point point;
  /// Of the corners, in the linear interpolation to the point.
  const double* weights;
};

/// Whether character k is an "=" that is no part of a comparison.
inline bool isAssignmentSign(const std::string& line, size_t k) {
  return k > 0 && line[k] == '=' && line[k + 1] != '=' &&
         std::string_view("=<>!").find(line[k - 1]) == std::string::npos;
}

class UnknownName : public Error {
 public:
  using Error::Error;
};

class Formula {
 public:
  /// "diag(a, b)" or "diag(a, b, c)" is a tensor. `context` begins the errors.
  Formula(std::string_view expression, const Mesh& mesh, const std::string& context);

  bool isTensor() const { return isTensor_; }
  bool isConstantPerCell() const;
  bool isConstant(double value) const {
    const Point wanted(value, value, value);
    return !evaluator_ && constant_ == wanted;
  }

  /// The diagonal of the tensor, or a number three times. NaN where data are missing.
  Point operator()(const Site& site) const { return evaluator_ ? evaluated(site) : constant_; }
  /// The label of a column that it uses, and that has no value here.
  std::optional<std::string> missingAt(const Site& site) const;

 private:
  class Evaluator;
  Point evaluated(const Site& site) const;

  std::shared_ptr<Evaluator> evaluator_;
  Point constant_;
  bool isTensor_ = false;
};

}  // namespace TraceCap::model
