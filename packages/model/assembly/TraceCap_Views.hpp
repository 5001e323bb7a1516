// A solution as files for ParaView, and as a picture. All calls are collective.
#pragma once

#include "assembly/TraceCap_Space.hpp"
#include "formats/TraceCap_OutputFiles.hpp"

namespace TraceCap::model {

/// Those that a user opens, of which writeParaViewFiles replaces or removes each.
std::vector<std::filesystem::path> paraViewFiles(const std::filesystem::path& folder);

/// Writes bulk.vtu with u, and interface.vtu with v and p. On several ranks each writes a piece,
/// and rank 0 the .pvtu files.
void writeParaViewFiles(const std::vector<Space>& spaces, const std::vector<MultiVector>& x,
                        const std::filesystem::path& folder, OutputFiles& output);

/// On rank 0, gnuplot commands that draw u under the interface in 2D, and v on the interface in 3D.
std::string solutionPlot(const std::vector<Space>& spaces, const std::vector<MultiVector>& x);

}  // namespace TraceCap::model
