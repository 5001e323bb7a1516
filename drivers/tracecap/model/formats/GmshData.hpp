#pragma once

#include <map>

#include "model/formats/GmshStream.hpp"

namespace TraceCap::model {

/// From the file's numbers of nodes or elements to their places in it.
class Numbering {
 public:
  int size() const { return static_cast<int>(places_.size()); }
  /// Returns the place.
  int add(Id number, const Scanner& in);
  /// Before find().
  void sort();
  /// The last place of a number; noRecord for an unknown one.
  int find(Id number) const;

 private:
  std::vector<std::pair<Id, int>> places_;
};

/// The fields of all $NodeData sections, or of all $ElementData ones.
class GmshFields {
 public:
  /// Reads a section's body. Components become name_1, name_2 and so on.
  void read(GmshStream& in, const Numbering& items);
  /// One that differs between its time steps is in doubt, unless `step` is among them.
  std::vector<DataColumn> columns(size_t records, std::optional<Id> step,
                                  const std::string& fileName) const;

 private:
  struct Step {
    std::vector<double> values;
    /// As when two views have one name.
    bool isContradicted = false;
  };
  std::map<std::string, std::map<Id, Step>> fields_;
};

}  // namespace TraceCap::model
