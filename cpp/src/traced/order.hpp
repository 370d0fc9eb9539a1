// Sorting, and looking up by a place or a value that depends on the point.
#pragma once

#include "traced/graph.hpp"

namespace fastswarm::detail {

/// Every `run` elements in rising order, with NaN last.
std::vector<Id> sorted(Graph& graph, Ids ids, std::size_t run);
/// For each of those, its place in its run before. Equal elements keep their order.
std::vector<Id> sorting_order(Graph& graph, Ids ids, std::size_t run);

/// table[place] for each place, or NaN if there is no such entry.
std::vector<Id> looked_up(Graph& graph, Ids table, Ids places);
/// How many entries of a sorted table are below each value, or with `or_equal` not above it.
std::vector<Id> searched(Graph& graph, Ids table, Ids values, bool or_equal);

}  // namespace fastswarm::detail
