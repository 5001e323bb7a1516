// A solution as files for ParaView. All calls are collective.
#pragma once

#include "folder/FileWriter.hpp"
#include "model/assembly/CoupledProblem.hpp"

namespace TraceCap::model {

/// Those that a user opens, of which writeParaViewFiles replaces or removes each.
std::vector<std::filesystem::path> paraViewFiles(const std::filesystem::path& folder);

/// Writes bulk.vtu with u, and interface.vtu with v, p and the transport in each cell. On several
/// ranks each writes a piece, and rank 0 the .pvtu files.
void writeParaViewFiles(const Problem& problem, const std::vector<MultiVector>& x,
                        const std::filesystem::path& folder, FileWriter& output);

}  // namespace TraceCap::model
