#include "Reference.hpp"

#include <Teuchos_LAPACK.hpp>
#include <algorithm>
#include <array>
#include <cmath>
#include <random>
#include <set>

namespace TraceCap::test {
namespace {

Sparse tridiagonal(int n, double centre, double side) {
  Sparse a;
  for (int i = 0; i < n; ++i) {
    a[{i, i}] = centre;
    if (i > 0) a[{i, i - 1}] = a[{i - 1, i}] = side;
  }
  return a;
}

void addEdge(Sparse& a, int i, int j, double diagonal, double offDiagonal) {
  a[{i, i}] += diagonal;
  a[{j, j}] += diagonal;
  a[{i, j}] += offDiagonal;
  a[{j, i}] += offDiagonal;
}

std::set<std::pair<int, int>> curveEdges(int n, unsigned seed, int walks) {
  std::set<std::pair<int, int>> edges;
  const auto node = [n](int i, int j) { return j * (n + 1) + i; };
  for (int i = 0; i < n && seed == 0; ++i) edges.emplace(node(i, n / 2), node(i + 1, n / 2));
  std::mt19937 random(seed);
  const auto inside = [&] { return 1 + static_cast<int>(random() % (n - 1)); };
  for (int walk = 0; walk < walks && seed != 0; ++walk) {
    std::array<int, 2> at{inside(), inside()};
    const std::array<int, 2> heading{random() % 2 == 0 ? 1 : -1, random() % 2 == 0 ? 1 : -1};
    for (int step = 0; step < n / 2 && at[0] % n != 0 && at[1] % n != 0; ++step) {
      const int from = node(at[0], at[1]);
      const size_t axis = random() % 2;
      at[axis] += heading[axis];
      edges.insert(std::minmax(from, node(at[0], at[1])));
    }
  }
  return edges;
}

/// Replaces the rows of the fixed unknowns, and under symmetric elimination their columns too.
void fix(PlainSystem& system, const std::array<std::map<int, double>, 3>& fixed,
         const Lattice& how) {
  for (auto& [at, block] : system.blocks) {
    for (auto entry = block.begin(); entry != block.end();) {
      const auto [i, j] = entry->first;
      const bool movesRight =
          how.dirichlet == Lattice::Dirichlet::Symmetric && fixed[at.second].count(j) > 0;
      if (movesRight) system.b[at.first][i] -= entry->second * fixed[at.second].at(j);
      entry = movesRight || fixed[at.first].count(i) > 0 ? block.erase(entry) : std::next(entry);
    }
  }
  for (int field = 0; field < 3; ++field) {
    for (const auto& [i, value] : fixed[field]) {
      system.blocks[{field, field}][{i, i}] = how.fixedDiagonal;
      system.b[field][i] = how.fixedDiagonal * value;
    }
  }
}

}  // namespace

Sparse transpose(const Sparse& a) {
  Sparse result;
  for (const auto& [at, value] : a) result[{at.second, at.first}] = value;
  return result;
}

Sparse times(double factor, Sparse a) {
  for (auto& entry : a) entry.second *= factor;
  return a;
}

Sparse plus(Sparse a, const Sparse& b) {
  for (const auto& [at, value] : b) a[at] += value;
  return a;
}

Sparse multiply(const Sparse& a, const Sparse& b) {
  Sparse result;
  for (const auto& [at, value] : a) {
    for (auto k = b.lower_bound({at.second, 0}); k != b.end() && k->first.first == at.second; ++k) {
      result[{at.first, k->first.second}] += value * k->second;
    }
  }
  return result;
}

Values multiply(const Sparse& a, const Values& x, size_t rows) {
  Values y(rows);
  for (const auto& [at, value] : a) y[at.first] += value * x[at.second];
  return y;
}

Values solveDense(const Sparse& a, const Values& b) {
  const int n = static_cast<int>(b.size());
  Values rowScale(n, 1);
  Values columnScale(n, 1);
  for (int sweep = 0; sweep < 20; ++sweep) {
    Values rows(n);
    Values columns(n);
    for (const auto& [at, value] : a) {
      const double size = std::abs(rowScale[at.first] * value * columnScale[at.second]);
      rows[at.first] = std::max(rows[at.first], size);
      columns[at.second] = std::max(columns[at.second], size);
    }
    for (int i = 0; i < n; ++i) {
      rowScale[i] /= std::sqrt(rows[i]);
      columnScale[i] /= std::sqrt(columns[i]);
    }
  }
  Values lu(b.size() * b.size());
  for (const auto& [at, value] : a) {
    lu[at.first + b.size() * at.second] = rowScale[at.first] * value * columnScale[at.second];
  }
  const Teuchos::LAPACK<int, double> lapack;
  std::vector<int> pivots(n);
  int info = 0;
  lapack.GETRF(n, n, lu.data(), n, pivots.data(), &info);
  std::vector<__float128> x(n);
  for (int refinement = 0; refinement < 30; ++refinement) {
    // A high contrast cancels more digits than a long double has.
    std::vector<__float128> r(b.begin(), b.end());
    for (const auto& [at, value] : a) r[at.first] -= value * x[at.second];
    Values step(n);
    for (int i = 0; i < n; ++i) step[i] = static_cast<double>(r[i]) * rowScale[i];
    lapack.GETRS('N', n, 1, lu.data(), n, pivots.data(), step.data(), n, &info);
    for (int i = 0; i < n; ++i) x[i] += step[i] * columnScale[i];
  }
  return {x.begin(), x.end()};
}

double distance(const Values& a, const Values& b) {
  double difference = 0;
  double size = 0;
  for (size_t i = 0; i < b.size(); ++i) {
    difference = std::hypot(difference, a.at(i) - b[i]);
    size = std::hypot(size, b[i]);
  }
  return difference / size;
}

double errorOverRange(const Values& a, const Values& b) {
  double error = 0;
  for (size_t i = 0; i < b.size(); ++i) error = std::max(error, std::abs(a.at(i) - b[i]));
  const auto [low, high] = std::minmax_element(a.begin(), a.end());
  return error == 0 ? 0 : error / std::max(*high - *low, 0x1p-52 * std::abs(*high));
}

Values randomValues(size_t count, unsigned seed) {
  std::mt19937 random(seed);
  Values values(count);
  for (double& value : values) value = static_cast<double>(random()) * 0x1p-31 - 1;
  return values;
}

Sparse intervalStiffness(int n) { return tridiagonal(n - 1, 2.0 * n, -n); }
Sparse intervalMass(int n) { return tridiagonal(n - 1, 4.0 / 6 / n, 1.0 / 6 / n); }

Sparse PlainSystem::stacked() const {
  std::vector<int> first{0};
  for (int k = 0; k < fieldCount(); ++k) first.push_back(first.back() + size(k));
  Sparse whole;
  for (const auto& [place, block] : blocks) {
    for (const auto& [at, value] : block) {
      whole[{first[place.first] + at.first, first[place.second] + at.second}] = value;
    }
  }
  return whole;
}

std::vector<Values> PlainSystem::directSolution() const {
  Values rhs;
  for (const Values& part : b) rhs.insert(rhs.end(), part.begin(), part.end());
  const Values x = solveDense(stacked(), rhs);
  std::vector<Values> fields;
  auto next = x.begin();
  for (int k = 0; k < fieldCount(); next += size(k++)) fields.emplace_back(next, next + size(k));
  return fields;
}

PlainSystem PlainSystem::reordered(const std::vector<int>& order) const {
  PlainSystem result;
  for (int i = 0; i < static_cast<int>(order.size()); ++i) {
    result.b.push_back(b[order[i]]);
    for (int j = 0; j < static_cast<int>(order.size()); ++j) {
      if (blocks.count({order[i], order[j]}) > 0) {
        result.blocks[{i, j}] = blocks.at({order[i], order[j]});
      }
    }
  }
  return result;
}

PlainSystem Lattice::system() const {
  const int n = cells;
  const int nodes = (n + 1) * (n + 1);
  const double h = 1.0 / n;
  std::array<std::map<int, double>, 3> fixed;
  Sparse bulk;
  for (int k = 0; k < nodes; ++k) {
    if (k % (n + 1) < n) addEdge(bulk, k, k + 1, kappa, -kappa);
    if (k / (n + 1) < n) addEdge(bulk, k, k + n + 1, kappa, -kappa);
    if (k % (n + 1) % n == 0 || k / (n + 1) % n == 0) {
      fixed[0][k] = boundaryValue + boundarySlope * h * (k % (n + 1));
    }
  }
  std::map<int, int> curveNode;
  const auto indexOf = [&](int k) { return curveNode.emplace(k, curveNode.size()).first->second; };
  Sparse stiffness;
  Sparse mass;
  for (const auto& [from, to] : curveEdges(n, seed, walks)) {
    const int i = indexOf(from);
    const int j = indexOf(to);
    addEdge(stiffness, i, j, kappa1 / h, -kappa1 / h);
    addEdge(mass, i, j, h / 3, h / 6);
  }
  Sparse trace;
  for (const auto& [k, i] : curveNode) {
    trace[{i, k}] = epsilon;
    if (fixed[0].count(k) == 0) continue;
    fixed[1][i] = epsilon * fixed[0][k];
    fixed[2][i] = 0;
  }
  const Sparse B = multiply(mass, trace);
  PlainSystem result{{{{0, 0}, bulk},
                      {{1, 1}, stiffness},
                      {{2, 0}, B},
                      {{0, 2}, transpose(B)},
                      {{1, 2}, times(-1, mass)},
                      {{2, 1}, times(-1, mass)}},
                     {Values(nodes, source * kappa * h * h),
                      Values(curveNode.size(), source * kappa * h), Values(curveNode.size())}};
  fix(result, fixed, *this);
  return result;
}

std::vector<Values> Lattice::coordinates() const {
  std::vector<Values> x(2);
  for (int row = 0; row <= cells; ++row) {
    for (int column = 0; column <= cells; ++column) {
      x[0].push_back(1.0 * column / cells);
      x[1].push_back(1.0 * row / cells);
    }
  }
  return x;
}

std::vector<Values> Truss::coordinates() const {
  std::vector<Values> x(2);
  for (int column = 0; column < columns; ++column) {
    for (int row = 0; row < rows; ++row) {
      x[0].push_back(column);
      x[1].push_back(row);
    }
  }
  return x;
}

std::vector<Values> Truss::rigidBodyModes() const {
  const std::vector<Values> x = coordinates();
  std::vector<Values> modes(3);
  for (int node = 0; node < nodes(); ++node) {
    modes[0].insert(modes[0].end(), {1, 0});
    modes[1].insert(modes[1].end(), {0, 1});
    modes[2].insert(modes[2].end(), {-x[1][node], x[0][node]});
  }
  return modes;
}

PlainSystem Truss::system() const {
  Sparse stiffness;
  Values weight;
  for (int from = 0; from < nodes(); ++from) {
    weight.insert(weight.end(), {0, -1e-6});
    for (const auto& [dx, dy] : {std::pair(0, 1), {1, -1}, {1, 0}, {1, 1}}) {
      const int row = from % rows + dy;
      const int to = from + dx * rows + dy;
      if (row < 0 || row >= rows || to >= nodes()) continue;
      Sparse stretch;
      stretch[{0, 2 * from}] = -(stretch[{0, 2 * to}] = dx);
      stretch[{0, 2 * from + 1}] = -(stretch[{0, 2 * to + 1}] = dy);
      for (const auto& [at, value] : multiply(transpose(stretch), stretch)) stiffness[at] += value;
    }
  }
  for (int i = 0; i < 2 * rows; ++i) stiffness[{i, i}] += 2;
  return {{{{0, 0}, stiffness}}, {weight}};
}

}  // namespace TraceCap::test
