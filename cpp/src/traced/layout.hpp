// In what order a graph's nodes are computed, and where their values are kept.
#pragma once

#include <optional>
#include <vector>

#include "traced/graph.hpp"

namespace fastswarm::detail {

/// Nodes that are computed together: single numbers one after another, or else arrays of one length
/// in one loop, a few elements at a time, so that what passes between them stays in the cache.
struct Group {
  std::size_t length;  ///< 0 for single numbers and routines
  std::vector<std::uint32_t> nodes;
};

/// The nodes of a loop, from this one on, that make a block of one product. Else 1.
std::size_t block_at(const Graph& graph, std::span<const std::uint32_t> nodes);

struct Layout {
  /// Drops the nodes that no output needs, and joins pairs of simple operations.
  Layout(Graph& graph, Ids outputs, std::optional<Across> lanes);

  std::vector<Group> groups;
  Across across;
  /// By node: whether its whole value is kept, for a later group or as an output.
  std::vector<bool> is_kept;
  /// By node, if it is kept: the first of its slots, each of which holds a pack. A slot is used
  /// again when its value is dead.
  std::vector<std::uint32_t> slots;
  std::size_t slot_count = 0;
};

}  // namespace fastswarm::detail
