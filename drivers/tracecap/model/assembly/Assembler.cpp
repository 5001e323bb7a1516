#include "model/assembly/Assembler.hpp"

#include <optional>

#include "core/TraceCap_Collective.hpp"

namespace TraceCap::model {
namespace {

/// Compressed rows whose graph is known before their values.
class LocalRows {
 public:
  LocalRows(const Space& test, const Space& trial) : start_(test.ownedCount() + 1) {
    // The cells around each row, by their number through all blocks.
    const std::vector<Cells>& blocks = test.mesh().cells;
    std::vector<size_t> first(test.ownedCount() + 2);
    const auto forEachIncidence = [&](auto visit) {
      std::uint32_t number = 0;
      for (const Cells& cells : blocks) {
        const int nodes = nodeCount(cells.shape, test.degree());
        for (size_t c = 0; c < cells.size(); ++c, ++number) {
          const Space::Unknowns rows = test.unknownsOf(cells, c);
          for (int i = 0; i < nodes; ++i) {
            if (rows[i] < test.ownedCount()) visit(rows[i], number);
          }
        }
      }
    };
    forEachIncidence([&](LO row, std::uint32_t) { ++first[row + 2]; });
    std::partial_sum(first.begin(), first.end(), first.begin());
    std::vector<std::uint32_t> around(first.back());
    forEachIncidence([&](LO row, std::uint32_t cell) { around[first[row + 1]++] = cell; });

    std::vector<LO> lastRowOf(trial.localCount(), -1);
    for (LO row = 0; row < test.ownedCount(); ++row) {
      for (size_t k = first[row]; k < first[row + 1]; ++k) {
        size_t cell = around[k];
        const Cells* cells = blocks.data();
        for (; cell >= cells->size(); ++cells) cell -= cells->size();
        const Space::Unknowns unknowns = trial.unknownsOf(*cells, cell);
        for (int j = nodeCount(cells->shape, trial.degree()); j-- > 0;) {
          if (std::exchange(lastRowOf[unknowns[j]], row) != row) columns_.push_back(unknowns[j]);
        }
      }
      std::sort(columns_.data() + start_[row], columns_.data() + columns_.size());
      start_[row + 1] = columns_.size();
    }
    values_.resize(columns_.size());
  }

  void add(LO row, LO column, double value) {
    const LO* first = columns_.data();
    values_[std::lower_bound(first + start_[row], first + start_[row + 1], column) - first] +=
        value;
  }

  /// Right angles make many entries zero, and those are dropped.
  MatrixPtr finish(const Space& test, const Space& trial) const {
    detail::RowBuilder builder(test.ownedCount(),
                               values_.size() - std::count(values_.begin(), values_.end(), 0.0));
    for (LO row = 0; row < test.ownedCount(); ++row) {
      for (size_t k = start_[row]; k < start_[row + 1]; ++k) {
        if (values_[k] != 0) builder.add(columns_[k], values_[k]);
      }
      builder.endRow();
    }
    return builder.finish(test.map(), trial.mapWithGhosts(), trial.map());
  }

 private:
  std::vector<size_t> start_;
  std::vector<LO> columns_;
  std::vector<double> values_;
};

int quadratureForMatrix(Shape shape, int product, const Coefficient& diffusion,
                        const Coefficient& reaction) {
  const int gradients = isSimplex(shape) ? product - 2 : product;
  return std::max({1, quadratureFor(gradients, diffusion), quadratureFor(product, reaction)});
}

void addCells(const Cells& cells, const Space& test, const Space& trial,
              const Coefficient& diffusion, const Coefficient& reaction, LocalRows& matrix) {
  CellGeometry geometry(
      cells.shape,
      quadratureForMatrix(cells.shape, test.degree() + trial.degree(), diffusion, reaction));
  const Tabulation w(cells.shape, test.degree(), geometry.referencePoints());
  const Tabulation u(cells.shape, trial.degree(), geometry.referencePoints());
  std::vector<double> element(static_cast<size_t>(w.nodes) * u.nodes);
  std::vector<Point> gradU(u.nodes);

  for (size_t c = 0; c < cells.size(); ++c) {
    geometry.moveTo(test.mesh(), cells, c);
    std::fill(element.begin(), element.end(), 0);
    for (int q = 0; q < geometry.size(); ++q) {
      const Point kappa = geometry.weight(q) * diffusion.diagonal(geometry.site(q));
      const double sigma = geometry.weight(q) * reaction(geometry.site(q));
      for (int j = 0; j < u.nodes; ++j) {
        gradU[j] = geometry.gradient(q, u.gradients[q * u.nodes + j]);
      }
      for (int i = 0; i < w.nodes; ++i) {
        const Point gradW = geometry.gradient(q, w.gradients[q * w.nodes + i]);
        for (int j = 0; j < u.nodes; ++j) {
          element[i * u.nodes + j] +=
              dot(kappa, times(gradW, gradU[j])) +
              sigma * (w.values[q * w.nodes + i] * u.values[q * u.nodes + j]);
        }
      }
    }
    const double rounding = 1e-15 * *std::max_element(element.begin(), element.end());
    const Space::Unknowns rows = test.unknownsOf(cells, c);
    const Space::Unknowns columns = trial.unknownsOf(cells, c);
    for (int i = 0; i < w.nodes; ++i) {
      for (int j = 0; j < u.nodes && rows[i] < test.ownedCount(); ++j) {
        const double value = element[i * u.nodes + j];
        if (!(std::abs(value) <= rounding)) matrix.add(rows[i], columns[j], value);
      }
    }
  }
}

Vector integrate(const Space& space, const std::vector<Cells>& blocks, const Coefficient& f,
                 const std::function<int(Shape)>& quadrature) {
  std::vector<double> load(space.localCount());
  detail::collectively(*space.map()->getComm(), [&] {
    for (const Cells& cells : blocks) {
      CellGeometry geometry(cells.shape, quadrature(cells.shape));
      const Tabulation w(cells.shape, space.degree(), geometry.referencePoints());
      for (size_t c = 0; c < cells.size() && !f.isZero(); ++c) {
        geometry.moveTo(space.mesh(), cells, c);
        const Space::Unknowns rows = space.unknownsOf(cells, c);
        for (int q = 0; q < geometry.size(); ++q) {
          const double value = geometry.weight(q) * f(geometry.site(q));
          for (int i = 0; i < w.nodes; ++i) load[rows[i]] += value * w.values[q * w.nodes + i];
        }
      }
    }
  });
  load.resize(space.ownedCount());
  return detail::vectorOf(space.map(), load);
}

}  // namespace

int quadratureFor(int polynomial, const Coefficient& coefficient) {
  return coefficient.isZero() ? 0 : polynomial + (coefficient.isConstantPerCell() ? 0 : 2);
}

MatrixPtr assembleMatrix(const Space& test, const Space& trial, const Coefficient& diffusion,
                         const Coefficient& reaction) {
  std::optional<LocalRows> matrix;
  detail::collectively(*test.map()->getComm(), [&] {
    matrix.emplace(test, trial);
    for (const Cells& cells : test.mesh().cells) {
      addCells(cells, test, trial, diffusion, reaction, *matrix);
    }
  });
  return matrix->finish(test, trial);
}

Vector assembleLoad(const Space& space, const std::vector<Cells>& blocks, const Coefficient& f) {
  return integrate(space, blocks, f,
                   [&](Shape) { return std::max(2, quadratureFor(space.degree(), f)); });
}

Vector assembleAbsorption(const Space& space, const Coefficient& diffusion,
                          const Coefficient& reaction) {
  return integrate(space, space.mesh().cells, reaction, [&](Shape shape) {
    return quadratureForMatrix(shape, 2 * space.degree(), diffusion, reaction);
  });
}

double sumOf(const MultiVector& x) {
  const std::vector<double> values = detail::valuesOf(x);
  return detail::globalSum(*x.getMap()->getComm(), std::reduce(values.begin(), values.end()));
}

double errorInH1(const Space& space, const MultiVector& x,
                 const std::function<Point(const Point&)>& gradient) {
  const std::vector<double> values = space.withGhosts(detail::valuesOf(x));
  double sum = 0;
  for (const Cells& cells : space.mesh().cells) {
    CellGeometry geometry(cells.shape, 2 * space.degree() + 1);
    const Tabulation basis(cells.shape, space.degree(), geometry.referencePoints());
    for (size_t c = 0; c < cells.size(); ++c) {
      const Space::Unknowns unknowns = space.unknownsOf(cells, c);
      if (!space.ownsCell(unknowns)) continue;
      geometry.moveTo(space.mesh(), cells, c);
      for (int q = 0; q < geometry.size(); ++q) {
        const Point error = geometry.gradient(q, basis.gradientOf(values, unknowns, q)) -
                            gradient(geometry.point(q));
        sum += geometry.weight(q) * dot(error, error);
      }
    }
  }
  return std::sqrt(detail::globalSum(*space.map()->getComm(), sum));
}

}  // namespace TraceCap::model
