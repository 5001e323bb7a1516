#include "system/TraceCap_Roles.hpp"

#include "core/TraceCap_Collective.hpp"
#include "core/TraceCap_Parameters.hpp"

namespace TraceCap::detail {
namespace {

const std::vector<std::string> roleWords{"Bulk", "Interface", "Multiplier"};

/// Counts a field's free rows for which `holds` is true.
template <class Predicate>
double countFree(const System::Field& field, Predicate holds) {
  double count = 0;
  for (size_t i = 0; i < field.isFixed.size(); ++i) count += !field.isFixed[i] && holds(i) ? 1 : 0;
  return globalSum(*field.map->getComm(), count);
}

/// Whether some scaling of the two fields' equations could make their blocks positive definite.
bool areDefiniteTogether(const System& system, int i, int j) {
  const MatrixPtr& lower = system.block(j, i);
  if (system.block(i, j).is_null() || lower.is_null()) return true;
  const double c = transposeFactor(system, i, j);
  if (c * signOfDiagonal(system.field(i)) * signOfDiagonal(system.field(j)) <= 0) return false;
  const System::Field& row = system.field(j);
  std::vector<double> d = system.field(i).diagonal;
  for (size_t l = 0; l < d.size(); ++l) d[l] = system.field(i).isFixed[l] ? HUGE_VAL : d[l];
  d = fetch(system.field(i).map, d, lower->getColMap());
  std::vector<bool> isLarge(row.diagonal.size());
  forEachEntry(*lower, [&](LO k, LO l, double a) {
    if (std::abs(c * a / d[l] * (a / row.diagonal[k])) > 2) isLarge[k] = true;
  });
  return countFree(row, [&](size_t k) { return isLarge[k]; }) == 0;
}

/// The field whose removal leaves the others definite together; -1 if none need go, or none will
/// do.
int multiplierOf(const System& system) {
  const int n = system.fieldCount();
  std::vector<std::pair<int, int>> conflicts;
  for (int j = 0; j < n; ++j) {
    if (signOfDiagonal(system.field(j)) == 0) return n > 1 ? j : -1;
    for (int i = 0; i < j; ++i) {
      if (!areDefiniteTogether(system, i, j)) conflicts.emplace_back(i, j);
    }
  }
  int best = -1;
  for (int p = 0; p < n && !conflicts.empty(); ++p) {
    const auto involves = [p](auto pair) { return pair.first == p || pair.second == p; };
    if (!std::all_of(conflicts.begin(), conflicts.end(), involves)) continue;
    if (best < 0 || globalSize(*system.field(p).map) <= globalSize(*system.field(best).map)) {
      best = p;
    }
  }
  return best;
}

}  // namespace

std::vector<Role> parseRoles(const std::string& order) {
  std::vector<Role> roles;
  for (std::string item : itemsOf(order)) {
    item.front() = std::toupper(item.front(), std::locale::classic());
    requireOneOf(item, roleWords, "a field of \"Field Order\"");
    roles.push_back(
        static_cast<Role>(std::find(roleWords.begin(), roleWords.end(), item) - roleWords.begin()));
  }
  require(roles.empty() || std::count(roles.begin(), roles.end(), Role::Bulk) > 0,
          "\"Field Order\" is \"", order, "\".\nOne of the blocks must be the Bulk.");
  return roles;
}

int signOfDiagonal(const System::Field& field) {
  if (countFree(field, [&](size_t i) { return field.diagonal[i] <= 0; }) == 0) return 1;
  return countFree(field, [&](size_t i) { return field.diagonal[i] >= 0; }) == 0 ? -1 : 0;
}

void requireFields(const System& system) {
  require(system.fieldCount() > 1, "the operator is one matrix of ",
          globalSize(*system.field(0).map),
          " rows, and its fields are unknown.\nGive a blocked operator, set \"Field Sizes\", or ",
          "supply a TraceCap::FieldSplit.");
  for (int k = 0; k < system.fieldCount(); ++k) {
    require(globalSize(*system.field(k).map) > 0, "field ", k,
            " has no unknowns.\nLeave its blocks out.");
  }
}

std::string nameOf(Role role) { return roleWords[static_cast<int>(role)]; }

std::vector<Role> recognisedRoles(const System& system) {
  if (system.fieldCount() == 1) return {Role::Bulk};
  std::vector<Role> roles(system.fieldCount(), Role::Interface);
  if (const int p = multiplierOf(system); p >= 0) roles[p] = Role::Multiplier;

  // The bulk is the field that the hints fit, and then that with the most uncoupled unknowns.
  int bulk = 0;
  std::tuple<bool, double, GO> best{false, -1, 0};
  for (int k = 0; k < system.fieldCount(); ++k) {
    if (roles[k] == Role::Multiplier) continue;
    const GO rows = globalSize(*system.field(k).map);
    const std::vector<bool> isCoupled = coupledRows(system, k);
    const std::tuple merit(fitsHints(system.supplied(), rows),
                           countFree(system.field(k), [&](size_t i) { return !isCoupled[i]; }),
                           rows);
    if (merit > best) std::tie(best, bulk) = std::pair(merit, k);
  }
  roles[bulk] = Role::Bulk;
  return roles;
}

double transposeFactor(const System& system, int i, int j) {
  const auto onFree = [&](int k, std::vector<double> values) {
    for (size_t row = 0; row < values.size(); ++row) {
      values[row] *= system.field(k).isFixed[row] ? 0 : 1;
    }
    return vectorOf(system.field(k).map, values);
  };
  const auto images = [&](const std::vector<double>& x) {
    Vector y(system.field(i).map);
    system.block(j, i)->apply(onFree(j, x), y, Teuchos::TRANS);
    const Vector expected = onFree(i, valuesOf(y));
    system.block(i, j)->apply(onFree(j, x), y);
    return std::pair(y, expected);
  };
  const auto [given, expected] = images(noiseFor(*system.field(j).map));
  const double overlap = given.dot(expected);
  if (std::abs(overlap) < 0.99 * given.norm2() * expected.norm2()) {
    // A source on a vessel's centre line, for a mean over its wall: only the totals agree.
    const auto [total, expectedTotal] =
        images(std::vector<double>(system.field(j).diagonal.size(), 1));
    const double sum = expectedTotal.meanValue();
    const auto rows = static_cast<double>(total.getGlobalLength());
    if (std::abs(sum) * rows > 0.5 * expectedTotal.norm1()) return total.meanValue() / sum;
  }
  return overlap / expected.dot(expected);
}

std::vector<bool> coupledRows(const System& system, int field) {
  std::vector<bool> isCoupled(system.field(field).diagonal.size());
  for (int j = 0; j < system.fieldCount(); ++j) {
    if (j == field || system.block(field, j).is_null()) continue;
    forEachEntry(*system.block(field, j), [&](LO i, LO, double) { isCoupled[i] = true; });
  }
  return isCoupled;
}

bool fitsHints(const SuppliedData& supplied, GO rows) {
  if (!supplied.nullSpace.is_null()) return globalSize(*supplied.nullSpace->getMap()) == rows;
  if (supplied.coordinates.is_null()) return true;
  const GO nodes = globalSize(*supplied.coordinates->getMap());
  return nodes > 0 && rows % nodes == 0;
}

}  // namespace TraceCap::detail
