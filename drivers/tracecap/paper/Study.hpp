// The paper's experiments, each of which adds tables and figures to the report.
#pragma once

#include <Teuchos_ParameterList.hpp>

#include "model/assembly/CoupledProblem.hpp"
#include "paper/Report.hpp"

namespace TraceCap::driver {

struct Study {
  /// Those of the paper's meshes that --max-cells allows; if under three, halvings of that limit.
  std::vector<int> meshes(const std::vector<int>& papers) const;

  model::Problem problem(const std::string& geometry, int cells, const model::Physics& physics,
                         const model::Degrees& degrees = {}) const;
  Teuchos::ParameterList list(const std::string& shippedName) const;

  const Console& console;
  Report& report;
  int maxCells;
};

/// The paper's seven columns, whose headings k are log10 epsilon^2.
std::vector<Table::Column> epsilonColumns(const char* format);
model::Physics physicsOfColumn(int k);

double unknownsOf(const model::BlockSystem& system);

/// `printed` shifted right by one column, that of the size.
std::vector<double> afterSize(std::vector<double> printed);

void drawGeometries(const Study& study);
void conditionNumbers(const Study& study);
void babuskaEigenvalues(const Study& study);
void traceConstantsAndSpectra(const Study& study);
void infSupConstants(const Study& study);
void babuskaIterations(const Study& study);
void ordersOfConvergence(const Study& study);
void iterationsAndTimings(const Study& study);

}  // namespace TraceCap::driver
