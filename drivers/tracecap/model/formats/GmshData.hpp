#pragma once

#include "model/formats/GmshStream.hpp"

namespace TraceCap::model {

/// From the file's numbers of nodes or elements to their places in it.
class Numbering {
 public:
  int size() const { return static_cast<int>(places_.size()); }
  /// Returns the place.
  int add(Id number, const Scanner& in);
  /// Before find(). Returns a number that was added twice, if there is one.
  std::optional<Id> sort();
  /// noRecord for an unknown one.
  int find(Id number) const;

 private:
  std::vector<std::pair<Id, int>> places_;
};

/// Reads the body of $NodeData or $ElementData. Components become name_1, name_2 and so on. A name
/// that comes again, as in a later time step, gets the new values.
void readGmshData(GmshStream& in, const Numbering& items, std::vector<DataColumn>& columns);

}  // namespace TraceCap::model
