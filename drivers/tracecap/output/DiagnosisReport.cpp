#include "output/DiagnosisReport.hpp"

namespace TraceCap::driver {

using Json = nlohmann::ordered_json;

const char* wordFor(Role role) {
  return role == Role::Bulk ? "bulk" : role == Role::Interface ? "interface" : "multiplier";
}

Json reportOf(const Diagnosis& diagnosis) {
  Json report{{"fields", Json::array()},
              {"symmetric", diagnosis.isSymmetric},
              {"bulk_floats", diagnosis.bulkFloats},
              {"free_motions", diagnosis.freeMotions},
              {"problem", diagnosis.problem},
              {"recommended_xml", diagnosis.recommendedXml},
              {"reason", diagnosis.reason}};
  for (const auto& field : diagnosis.fields) {
    report["fields"].push_back({{"size", field.size},
                                {"role", wordFor(field.role)},
                                {"holds", field.holds},
                                {"identity_rows", field.identityRows},
                                {"smallest_scale", field.smallestScale},
                                {"largest_scale", field.largestScale}});
  }
  if (const auto& interface = diagnosis.interface) {
    report["connected_parts"] = interface->parts;
    report["floating_parts"] = interface->floatingParts;
    report["epsilon"] = interface->epsilon;
    report["shares_space"] = interface->sharesSpace;
  }
  return report;
}

}  // namespace TraceCap::driver
