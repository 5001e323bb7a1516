#pragma once

#include <TraceCap_Diagnosis.hpp>
#include <nlohmann/json.hpp>

namespace TraceCap::driver {

const char* wordFor(Role role);
nlohmann::ordered_json reportOf(const Diagnosis& diagnosis);

}  // namespace TraceCap::driver
