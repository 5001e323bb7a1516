// What flows out through each part of the boundary.
//
// Through Dirichlet unknowns the flux is the residual of the equations that they replaced, which is
// more accurate than a gradient. Interface fluxes count times epsilon, so that without reactions
//
//   total outflow = integral of f + epsilon * integral of g.
#pragma once

#include "model/assembly/Boundary.hpp"

namespace TraceCap::model {

struct Flux {
  std::string group;
  double bulk = 0;
  /// Through the ends of the interface that lie on this part.
  double interface = 0;
};

struct FluxBalance {
  /// One per boundary group; "ends:GROUP" per group of ends with a flux; and "ends" for all of
  /// those. Groups may overlap.
  std::vector<Flux> groups;
  double outflow = 0;
  double sources = 0;
  double absorbed = 0;
};

class FluxMeter {
 public:
  /// One field's equations before the Dirichlet rows were replaced.
  struct Equations {
    /// Its Dirichlet rows alone, and their load.
    MatrixPtr fixedRows;
    std::vector<double> load;
    std::vector<double> isFixed;
    /// The multiplier's rows, in the columns of its Dirichlet unknowns.
    MatrixPtr coupling;
    /// The reaction term's integral is this vector times the field.
    std::vector<double> absorption;
    double sources;
    double neumannInflow;
  };

  /// \param endsOnBoundary  the trace's rows for the ends that the outer boundary fixes
  FluxMeter(const BoundaryConditions& boundary, const BoundaryConditions& ends,
            const Equations& bulk, const Equations& interface, MatrixPtr endsOnBoundary,
            double epsilon);

  /// Collective.
  FluxBalance measure(const MultiVector& u, const MultiVector& v, const MultiVector& p) const;

 private:
  using SparseVector = std::vector<std::pair<LO, double>>;
  struct Rows {
    explicit Rows(const Equations& equations);
    /// load - fixedRows x - coupling^T p
    Vector residual(const MultiVector& x, const MultiVector& p) const;
    MatrixPtr matrix;
    MatrixPtr coupling;
    SparseVector load;
    SparseVector absorption;
    double sources;
    double neumannInflow;
  };
  struct Part {
    std::string name;
    /// The share of each Dirichlet unknown's flux that goes through this part.
    SparseVector shares;
    double neumannInflow;
  };
  /// \param takesNoLoad  per owned unknown, or empty if all take theirs
  static std::vector<Part> partsOf(const BoundaryConditions& conditions,
                                   const std::vector<double>& takesNoLoad);

  Rows bulk_;
  Rows interface_;
  MatrixPtr endsOnBoundary_;
  double epsilon_;
  std::vector<Part> parts_;
  std::vector<Part> endParts_;
};

}  // namespace TraceCap::model
