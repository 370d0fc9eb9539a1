// A loop that stays a loop, since the number of its rounds depends on the point.
#pragma once

#include "traced/graph.hpp"

namespace fastswarm::detail {

/// One round. `next` and `goes_on` were computed from `state`, which Graph::unknowns gave.
struct Round {
  Ids state;
  Ids next;
  Id goes_on;
};

/// The state at the start of the first round that does not go on, or after `most_rounds`.
/// What does not depend on the state is computed once, before the loop.
std::vector<Id> repeated(Graph& graph, const Round& round, Ids first, std::size_t most_rounds);

}  // namespace fastswarm::detail
