// What a system is, read from its blocks as the preconditioners read it.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "TraceCap_Recommendation.hpp"
#include "TraceCap_System.hpp"

namespace TraceCap {

struct Diagnosis {
  struct Field {
    GO size;
    GO identityRows;
    /// The range of D^-2, the size of a row in the residual norm, over the other rows.
    double smallestScale;
    double largestScale;
    Role role = Role::Bulk;
    /// What it holds of a flow, such as "velocity" or "flux and pressure"; usually empty.
    std::string holds{};
  };
  struct Interface {
    GO parts;
    /// The parts that no Dirichlet condition or reaction anchors.
    GO floatingParts;
    double epsilon;
    /// Whether the multiplier has the interface field's space, as W-cap needs.
    bool sharesSpace;
  };

  std::vector<Field> fields;
  /// Apart from the columns of identity rows.
  bool isSymmetric = false;
  /// Present for a readable system with an interface field.
  std::optional<Interface> interface;
  /// Whether some part of the bulk has neither a Dirichlet condition nor a reaction.
  bool bulkFloats = false;
  /// Why no TraceCap preconditioner applies, with the remedy; empty if one does.
  std::string problem;
  /// The file of xml/ that suits the system; empty if none does.
  std::string recommendedXml;
  /// Why it does.
  std::string reason{};
  /// How many constants or rigid motions the system leaves free.
  GO freeMotions = 0;
};

/// The last part of diagnose() alone, at less cost. Throws if no method applies. Collective.
Recommendation recommend(const LinearOp& A, const SuppliedData& supplied = {});

/// Collective. It reports what is wrong instead of throwing.
/// \param fieldOrder  as the key "Field Order"; empty to recognise the roles from the blocks
Diagnosis diagnose(const LinearOp& A, const SuppliedData& supplied = {},
                   const std::string& fieldOrder = "");

}  // namespace TraceCap
