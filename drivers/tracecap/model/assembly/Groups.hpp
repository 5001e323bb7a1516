// The groups and regions of a mesh that is spread over the ranks. All calls are collective.
#pragma once

#include "model/assembly/Domain.hpp"

namespace TraceCap::model {

/// The regions in which some rank has a cell of `blocks`.
std::vector<int> regionsPresent(const Labels& labels, const std::vector<Cells>& blocks,
                                const Comm& comm);

/// Per group, whether it holds one of these regions.
std::vector<bool> groupsOf(const Labels& labels, const std::vector<int>& regions);

/// Each "NAME=CONDITION" makes a group of the cells and boundary facets, in the bulk and on the
/// interface, whose centres meet the condition.
void addGroups(Domain& domain, const std::vector<std::string>& definitions);

}  // namespace TraceCap::model
