#include "system/TraceCap_Bulk.hpp"

#include "core/TraceCap_Collective.hpp"
#include "sparse/TraceCap_Selection.hpp"
#include "system/TraceCap_Components.hpp"
#include "system/TraceCap_NodeHints.hpp"

namespace TraceCap::detail {
namespace {

/// Two primal parts share a volume, as in dual porosity, if in both most coupled rows have only
/// coupled neighbours, and the coupling is local like a mass matrix. A dense network may meet the
/// first, but its trace makes the coupling's rows longer than its own.
void findVolumes(Anatomy& a) {
  constexpr double localLength = 1.5;
  const auto isPartner = [&](LO i, LO j) {
    return a.isPrimal(i) && a.isPrimal(j) && a.crossesInterface(i, j);
  };
  std::vector<short> partner(a.rowCount(), -1);
  forEachEntry(*a.matrix, a.coupledRows, [&](LO i, LO j, double) {
    if (isPartner(i, j)) partner[i] = a.part[j];
  });
  partner = withGhosts(*a.matrix, std::move(partner));

  struct Evidence {
    int from;
    int to;
    double innerOverOuter;
    double ownOverCoupled;
  };
  std::map<std::pair<int, int>, Evidence> found;
  const auto add = [&](const Evidence& more) {
    Evidence& sum =
        found.try_emplace({more.from, more.to}, Evidence{more.from, more.to, 0, 0}).first->second;
    sum.innerOverOuter += more.innerOverOuter;
    sum.ownOverCoupled += more.ownOverCoupled;
  };
  const Rows rows = rowsOf(*a.matrix);
  std::map<int, double> coupled;
  for (const LO i : a.coupledRows) {
    if (partner[i] < 0) continue;
    double own = 0;
    bool isInner = true;
    coupled.clear();
    rows.forEachNonzeroIn(i, [&](LO j, double) {
      if (isPartner(i, j)) ++coupled[a.part[j]];
      if (a.part[j] != a.part[i] || !a.isPrimal(j)) return;
      ++own;
      isInner = isInner && partner[j] >= 0;
    });
    for (const auto& [Q, entries] : coupled) {
      add({a.part[i], Q, isInner ? 1.0 : -1.0, localLength * own - entries});
    }
  }
  std::vector<Evidence> list;
  for (const auto& [parts, evidence] : std::exchange(found, {})) list.push_back(evidence);
  for (const Evidence& evidence : allGather(a.comm(), list)) add(evidence);

  const auto holds = [&](int P, int Q) {
    const auto at = found.find({P, Q});
    return at == found.end() || (at->second.innerOverOuter > 0 && at->second.ownOverCoupled >= 0);
  };
  DisjointSets volumes(a.parts.size());
  for (const auto& [parts, evidence] : found) {
    const auto [P, Q] = parts;
    const bool isOneWay = a.parts[P].tier != a.parts[Q].tier;
    if (isOneWay ? evidence.innerOverOuter > 0 : holds(P, Q) && holds(Q, P)) volumes.join(P, Q);
  }
  for (int P = 0; P < static_cast<int>(a.parts.size()); ++P) a.parts[P].volume = volumes.root(P);
}

int mainPartOf(const Anatomy& a, int field) {
  int main = Part::perField * field;
  for (int P = main + 1; P < Part::perField * (field + 1); ++P) main = a.leads(P, main) ? P : main;
  return main;
}

/// A field is a multiplier if most of its rows are dual. The bulk is not yet told from the others.
std::vector<Role> recognisedRoles(const Anatomy& a) {
  std::vector<double> dualExcess(a.fieldCount());
  for (const LO i : a.coupledRows) dualExcess[a.fieldOf(i)] += a.side[i] == Side::Dual ? 2 : 0;
  dualExcess = globalSums(a.comm(), dualExcess);
  for (size_t P = 0; P < a.parts.size(); ++P) dualExcess[P / Part::perField] -= a.parts[P].rows;
  std::vector<Role> roles;
  roles.reserve(dualExcess.size());
  for (const double excess : dualExcess) {
    roles.push_back(excess > 0 && a.fieldCount() > 1 ? Role::Multiplier : Role::Interface);
  }
  return roles;
}

/// The fields that are no multipliers, the most bulk-like first.
std::vector<int> primalFieldsOf(const Anatomy& a, const std::vector<Role>& roles) {
  std::vector<int> fields(roles.size());
  std::iota(fields.begin(), fields.end(), 0);
  std::sort(fields.begin(), fields.end(), [&](int k, int l) {
    return roles[k] != roles[l] ? roles[k] < roles[l] : a.leads(mainPartOf(a, k), mainPartOf(a, l));
  });
  while (fields.size() > 1 && roles[fields.back()] == Role::Multiplier) fields.pop_back();
  return fields;
}

/// More of its rows are free of the coupling than the rotations of a beam or a shell.
bool isBody(const Anatomy& a, int field) {
  const Part& part = a.parts[mainPartOf(a, field)];
  return part.uncoupledRows > 0.6 * part.rows;
}

/// Those of the rows that are fixed or in the largest piece: a solid, without the fibres that share
/// its field.
std::vector<bool> inLargestPiece(const Anatomy& a, std::vector<bool> rows) {
  const double largest = a.pieces.mostRows();
  for (LO i = 0; i < a.rowCount(); ++i) {
    if (a.isPrimal(i) && a.pieces.rows(a.pieces.of(i)) < largest) rows[i] = false;
  }
  return rows;
}

std::vector<Role> rolesInFlow(const Anatomy& a) {
  // Per field and role.
  std::vector<double> rows(3 * a.fieldCount());
  for (LO i = 0; i < a.rowCount(); ++i) {
    const Role role = a.isDriven(i) || a.fieldCount() == 1 ? Role::Bulk
                      : a.isPrimal(i)                      ? Role::Interface
                                                           : Role::Multiplier;
    if (a.side[i] != Side::Fixed) ++rows[3 * a.fieldOf(i) + static_cast<int>(role)];
  }
  rows = globalSums(a.comm(), rows);
  std::vector<Role> roles;
  for (auto own = rows.begin(); own != rows.end(); own += 3) {
    roles.push_back(*own > 0 ? Role::Bulk : own[1] >= own[2] ? Role::Interface : Role::Multiplier);
  }
  return roles;
}

/// Per piece, its mean diagonal over the usual one of the velocity at an interface.
std::vector<double> stiffnessOverFlow(const Anatomy& a) {
  const auto sizeAt = [&](LO i) { return a.weight[i] * a.unit(i) * a.diagonal[i] * a.unit(i); };
  std::vector<double> fluid;
  for (const LO i : a.coupledRows) {
    if (a.kind(i) == Kind::Velocity) fluid.push_back(sizeAt(i));
  }
  const double usual = globalMedian(a.comm(), std::move(fluid));
  std::vector<double> ratios = a.pieces.sums(sizeAt);
  for (LO piece = 0; piece < a.pieces.size(); ++piece) {
    ratios[piece] /= usual * a.pieces.rows(piece);
  }
  return ratios;
}

/// Its cycles are scalar. Hints serve only to tell the rotations of a body that nothing holds.
void findCycleOfFlow(Anatomy& a, const Hints& supplied) {
  const std::vector<double> loose =
      a.pieces.sums([&](LO i) { return a.flow.component[i] < 0 ? 1 : 0; });
  const std::vector<double> stiffness = stiffnessOverFlow(a);
  // A soft structure that floats adds little to the cycle, which without it outlasts its motion.
  constexpr double softStructure = 20;
  const auto isLeftToBand = [&](LO i) {
    const LO piece = a.pieces.of(i);
    return loose[piece] > 0 ||
           (!a.isDriven(i) && a.floats[piece] && stiffness[piece] < softStructure);
  };
  a.isInCycle = flagsWhere(a.rowCount(), [&](LO i) { return a.isPrimal(i) && !isLeftToBand(i); });
  a.hints = {{}, {}, 1, !a.isSymmetric};

  const auto isVelocity = [&](LO i) { return a.kind(i) == Kind::Velocity; };
  const bool isHeld = a.pieces.count([&](LO piece) {
    return isVelocity(a.pieces.first(piece)) && !a.floats[piece] &&
           a.pieces.rows(piece) > smallPiece;
  }) > 0;
  if (isHeld || !a.flow.joinsComponents || !a.flow.isByNode) return;
  const std::vector<bool> isCovered = flagsWhere(a.rowCount(), isVelocity);
  const Hints given = narrowed(a, supplied, isCovered);
  const auto shape = shapeOf(given, a.flow.components, globalCount(a.comm(), isCovered));
  a.hasAllModes = shape && !(given.coordinates.is_null() && given.nullSpace.is_null());
  if (!a.hasAllModes) return;
  a.hints = hintsOnCycle(a, given, *shape, isCovered);
  a.hints.isNonsymmetric = !a.isSymmetric;
}

}  // namespace

std::vector<Role> findBulk(Anatomy& a, const std::vector<Role>& stated, const Hints& supplied) {
  if (a.isFlow()) {
    findCycleOfFlow(a, supplied);
    return stated.empty() ? rolesInFlow(a) : stated;
  }
  findVolumes(a);
  std::vector<Role> roles = stated.empty() ? recognisedRoles(a) : stated;
  const std::vector<int> primal = primalFieldsOf(a, roles);
  std::vector<bool> isPrimal(a.rowCount());
  std::vector<double> sizes(a.fieldCount());
  for (int k = 0; k < a.fieldCount(); ++k) {
    for (LO i = a.firstRows[k]; i < a.firstRows[k + 1]; ++i) {
      if (a.side[i] == Side::Dual || (a.side[i] == Side::Fixed && roles[k] == Role::Multiplier)) {
        continue;
      }
      isPrimal[i] = true;
      ++sizes[k];
    }
  }
  sizes = globalSums(a.comm(), sizes);
  const auto rowsOf = [&](const std::vector<int>& fields) {
    std::vector<bool> rows(a.rowCount());
    for (const int k : fields) {
      std::copy(isPrimal.begin() + a.firstRows[k], isPrimal.begin() + a.firstRows[k + 1],
                rows.begin() + a.firstRows[k]);
    }
    return rows;
  };

  const std::vector<int> strides = stridesOf(a, isPrimal);
  const int stride = supplied.components > 0 ? supplied.components : strides[primal.front()];
  std::vector<int> bodies{primal.front()};
  std::copy_if(primal.begin() + 1, primal.end(), std::back_inserter(bodies),
               [&](int k) { return isBody(a, k) && strides[k] == strides[primal.front()]; });

  const Hints given = narrowed(a, supplied, stride > 1 ? rowsOf(bodies) : isPrimal);

  // Where the hints fit several sets of fields, one with the stencil's components wins.
  std::vector<std::vector<int>> choices{bodies, primal};
  for (const int k : primal) choices.push_back({k});
  std::optional<HintShape> shape;
  std::vector<int> covered;
  for (const std::vector<int>& fields : choices) {
    double rows = 0;
    for (const int k : fields) rows += sizes[k];
    const auto fit = shapeOf(given, stride, static_cast<GO>(rows));
    if (fit && (!shape || (shape->components != stride && fit->components == stride))) {
      std::tie(shape, covered) = std::pair(fit, fields);
    }
  }
  std::vector<bool> isCovered = rowsOf(covered);
  if (!shape) {
    bodies = covered = {primal.front()};
    isCovered = inLargestPiece(a, rowsOf(covered));
    shape = shapeOf(given, stride, globalCount(a.comm(), isCovered));
    if (!shape) {
      refuse(given, primal.front(), static_cast<GO>(sizes[primal.front()]),
             globalCount(a.comm(), isPrimal));
    }
  }

  // Bodies that the coordinates leave out join the cycle without their rotations.
  const bool isScalar = Hints{{}, given.nullSpace, shape->components}.isScalar();
  const bool joinsBodies = !isScalar && given.nullSpace.is_null() && shape->components == stride &&
                           bodies.size() > covered.size() &&
                           std::count(bodies.begin(), bodies.end(), covered.front()) > 0;
  if (joinsBodies) covered = bodies;
  a.isInCycle = isScalar ? isPrimal : joinsBodies ? rowsOf(bodies) : isCovered;
  a.hints = hintsOnCycle(a, given, *shape, isCovered);
  a.hints.isNonsymmetric = !a.isSymmetric;
  a.hasAllModes =
      isScalar || (!a.hints.nullSpace.is_null() && !joinsBodies &&
                   static_cast<int>(a.hints.nullSpace->getNumVectors()) > shape->components);

  for (const int k : stated.empty() ? primal : std::vector<int>()) {
    const bool isCoveredBody = !isScalar && std::count(covered.begin(), covered.end(), k) > 0;
    const int volume = a.parts[mainPartOf(a, covered.front())].volume;
    if (isCoveredBody || a.parts[mainPartOf(a, k)].volume == volume) roles[k] = Role::Bulk;
  }
  return roles;
}

}  // namespace TraceCap::detail
