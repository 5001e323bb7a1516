#include "sparse/TraceCap_Joining.hpp"

#include "core/TraceCap_Collective.hpp"
#include "sparse/TraceCap_RowBuilder.hpp"

namespace TraceCap::detail {
namespace {

std::vector<Rows> rowsOfTerms(const Strip& strip) {
  std::vector<Rows> all;
  all.reserve(strip.terms.size());
  for (const Placed& term : strip.terms) {
    all.emplace_back(rowsOf(*term.matrix)).starts += term.firstRow;
  }
  return all;
}

/// The kept rows before each chunk and after the last, with all that their terms store.
std::vector<std::pair<LO, size_t>> extentsOf(const Strip& strip) {
  const std::vector<Rows> terms = rowsOfTerms(strip);
  std::vector<std::pair<LO, size_t>> extents(1);
  for (LO chunk = 0; chunk < chunksIn(strip.rows); ++chunk) {
    auto& sum = extents.emplace_back(extents.back());
    const auto add = [&](LO first, LO last) {
      sum.first += last - first;
      for (const Rows& A : terms) sum.second += A.starts[last] - A.starts[first];
    };
    const auto [first, last] = rowsOfChunk(chunk, strip.rows);
    if (strip.isKept.empty()) add(first, last);
    for (LO i = first; i < last && !strip.isKept.empty(); ++i) {
      if (strip.isKept[i]) add(i, i + 1);
    }
  }
  return extents;
}

}  // namespace

ColumnIndices::ColumnIndices(MapPtr domain, std::vector<GO> ghosts)
    : domain_(std::move(domain)), ghosts_(std::move(ghosts)) {
  sortUnique(ghosts_);
}

MapPtr ColumnIndices::map() const {
  if (!onAnyRank(*domain_->getComm(), !ghosts_.empty())) return domain_;
  std::vector<GO> ids = idsOf(*domain_);
  ids.insert(ids.end(), ghosts_.begin(), ghosts_.end());
  return mapOfIds(ids, domain_->getComm());
}

MatrixPtr joined(const MapPtr& rows, const MapPtr& domain,
                 const Teuchos::ArrayView<const Strip>& strips) {
  const IdRange own(*domain);
  std::vector<GO> ghosts;
  std::vector<std::vector<std::pair<LO, size_t>>> extents;
  size_t capacity = 0;
  for (const Strip& strip : strips) {
    for (size_t t = 0; t < strip.terms.size() && domain->getComm()->getSize() > 1; ++t) {
      const std::vector<GO>& ids = strip.terms[t].columns;
      std::copy_if(ids.begin(), ids.end(), std::back_inserter(ghosts),
                   [own](GO id) { return id >= 0 && !own.holds(id); });
    }
    capacity += extents.emplace_back(extentsOf(strip)).back().second;
  }
  const ColumnIndices columns(domain, std::move(ghosts));

  RowBuilder sum(localSize(*rows), capacity);
  for (const Strip& strip : strips) {
    const std::vector<Rows> terms = rowsOfTerms(strip);
    const auto before = [&](LO i) {
      return extents[&strip - strips.getRawPtr()][i / rowsPerChunk];
    };
    sum.addOnThreads(strip.rows, before, [&, own](Range share, RowWriter given) {
      // A copy that stays in registers.
      RowWriter writer = given;
      for (LO i = share.first; i < share.last; ++i) {
        if (!strip.isKept.empty() && !strip.isKept[i]) continue;
        for (size_t t = 0; t < terms.size(); ++t) {
          const Rows A = terms[t];
          if (A.starts[i] == A.starts[i + 1]) continue;
          const Placed& term = strip.terms[t];
          const double rowFactor = term.rowFactors.empty() ? 1 : term.rowFactors[i];
          const double* factors = term.columnFactors.empty() ? nullptr : term.columnFactors.data();
          A.forEachIn(i, [&, ids = term.columns.data()](LO j, double a) {
            a = factors != nullptr ? rowFactor * a * factors[j] : rowFactor * a;
            const GO id = ids[j];
            if (id < 0 || a == 0) return;
            writer.add(own.holds(id) ? static_cast<LO>(id - own.first) : columns.ghost(id), a);
          });
        }
        writer.endRow();
      }
      return writer;
    });
  }
  return sum.finish(rows, columns.map(), domain);
}

Stacking::Stacking(const std::vector<MapPtr>& fields) : inField_(fields.size(), {0}), inStack_{0} {
  const RCP<const Comm> comm = fields.front()->getComm();
  std::vector<LO> sizes;
  sizes.reserve(fields.size());
  for (const MapPtr& field : fields) sizes.push_back(localSize(*field));
  for (const LO size : allGather(*comm, sizes)) {
    std::vector<GO>& starts = inField_[(inStack_.size() - 1) % fields.size()];
    starts.push_back(starts.back() + size);
    inStack_.push_back(inStack_.back() + size);
  }
  map_ = contiguousMap(std::accumulate(sizes.begin(), sizes.end(), size_t{0}), comm);
}

std::pair<int, GO> Stacking::placeOf(GO id) const {
  const size_t at = indexIn(inStack_, id + 1) - 1;
  const size_t field = at % inField_.size();
  return {static_cast<int>(field), inField_[field][at / inField_.size()] + id - inStack_[at]};
}

MatrixPtr stacked(const std::vector<MapPtr>& fields, const std::vector<Term>& terms) {
  const Stacking stacking(fields);
  std::vector<Strip> strips;
  strips.reserve(fields.size());
  for (const MapPtr& field : fields) strips.push_back({localSize(*field)});
  for (const Term& term : terms) {
    std::vector<GO> columns = idsOf(*term.matrix->getColMap());
    for (GO& id : columns) id = stacking.idOf(term.column, id);
    strips[term.row].terms.push_back({term.matrix, std::move(columns)});
  }
  return joined(stacking.map(), stacking.map(),
                Teuchos::arrayViewFromVector(std::as_const(strips)));
}

}  // namespace TraceCap::detail
