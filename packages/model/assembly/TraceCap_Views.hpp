// A solution as files for ParaView. All calls are collective.
#pragma once

#include "assembly/TraceCap_Space.hpp"
#include "formats/TraceCap_FileWriter.hpp"

namespace TraceCap::model {

/// Those that a user opens, of which writeParaViewFiles replaces or removes each.
std::vector<std::filesystem::path> paraViewFiles(const std::filesystem::path& folder);

/// Writes bulk.vtu with u, and interface.vtu with v and p. On several ranks each writes a piece,
/// and rank 0 the .pvtu files.
void writeParaViewFiles(const std::vector<Space>& spaces, const std::vector<MultiVector>& x,
                        const std::filesystem::path& folder, FileWriter& output);

}  // namespace TraceCap::model
