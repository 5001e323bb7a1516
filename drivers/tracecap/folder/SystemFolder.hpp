// Systems and solutions as folders of Matrix Market files; docs/files.md has the layout.
// All calls are collective. Rank 0 alone writes.
#pragma once

#include "core/TraceCap_Require.hpp"
#include "folder/FileWriter.hpp"
#include "model/assembly/BlockSystem.hpp"

namespace TraceCap::model {

using Path = std::filesystem::path;

inline std::string blockFile(int i, int j, int fieldCount) {
  return detail::text('A', i, fieldCount > 10 ? "_" : "", j, ".mtx");
}
inline std::string loadFile(int i) { return detail::text('b', i, ".mtx"); }
inline constexpr const char* stiffnessFile = "interface_stiffness.mtx";
inline constexpr const char* coordinatesFile = "coordinates.mtx";
inline constexpr const char* nullSpaceFile = "null_space.mtx";
inline constexpr const char* massFile = "interface_mass.mtx";

struct SystemFolder {
  BlockSystem system;
  /// The blocks that have no file, and were taken as their partners' transposes. That is right only
  /// if one of their fields is a multiplier, which the caller must check.
  std::vector<std::pair<int, int>> mirrored{};
  /// Names the Matrix Market files that were not read; empty if there are none.
  std::string note{};
};

/// Each rank keeps only its own rows.
SystemFolder readSystemFolder(const Path& folder, const RCP<const Comm>& comm);

/// The files of this folder that have the name of a system's.
std::vector<Path> systemFilesIn(const Path& folder);

/// Refuses a folder with leftovers of another system, which would be read as part of this one.
void writeSystemFolder(const BlockSystem& system, const Path& folder, FileWriter& output);

/// x0.mtx, x1.mtx and so on; or x.mtx for a monolithic system.
std::vector<Path> solutionFiles(const BlockSystem& system, const Path& folder);
void writeSolution(const BlockSystem& system, const std::vector<MultiVector>& x, const Path& folder,
                   FileWriter& output);

}  // namespace TraceCap::model
