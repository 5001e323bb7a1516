#include "system/TraceCap_FieldOrder.hpp"

#include "core/TraceCap_Parameters.hpp"

namespace TraceCap::detail {

FieldOrder::FieldOrder(const std::string& words) {
  const std::vector<std::string> names{"Bulk",     "Interface", "Multiplier",
                                       "Velocity", "Flux",      "Pressure"};
  constexpr std::array<std::pair<Role, Kind>, 6> meanings{{{Role::Bulk, Kind::Other},
                                                           {Role::Interface, Kind::Other},
                                                           {Role::Multiplier, Kind::Other},
                                                           {Role::Bulk, Kind::Velocity},
                                                           {Role::Bulk, Kind::Flux},
                                                           {Role::Multiplier, Kind::Pressure}}};
  for (std::string item : itemsOf(words)) {
    item.front() = std::toupper(item.front(), std::locale::classic());
    requireOneOf(item, names, "a field of \"Field Order\"");
    const auto [role, kind] = meanings[std::find(names.begin(), names.end(), item) - names.begin()];
    roles.push_back(role);
    kinds.push_back(kind);
  }
  const auto has = [&](Kind kind) { return std::count(kinds.begin(), kinds.end(), kind) > 0; };
  require(roles.empty() || std::count(roles.begin(), roles.end(), Role::Bulk) > 0,
          "\"Field Order\" is \"", words,
          "\".\nOne of the blocks must be the Bulk, or a Velocity or a Flux.");
  require(has(Kind::Pressure) == (has(Kind::Velocity) || has(Kind::Flux)), "\"Field Order\" is \"",
          words, "\".\nA flow needs both a Pressure, and a Velocity or a Flux.");
}

}  // namespace TraceCap::detail
