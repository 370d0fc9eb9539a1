// A route says which search follows which within one episode.
#pragma once

#include <initializer_list>
#include <memory>

#include "searches/search.hpp"

namespace fastswarm::detail {

/// Makes a search, or none where it does not suit. It also stands for that search in a route.
using Maker = std::unique_ptr<Search> (*)(const Ground&);

struct Handover {
  Maker from, to;
  bool (*when)(const Search& from, const Standing& standing);
};

/// After each iteration, the first handover is taken that leads from the current search to one that
/// can start, and whose condition holds.
struct Route {
  const char* lead;  ///< its name in a checkpoint
  Maker first;
  /// For a search at any time. They do not save an episode whose search has just finished.
  std::initializer_list<Handover> interruptions = {};
  /// For a search that has nothing more to give. If none is taken, the episode is over.
  std::initializer_list<Handover> sequels = {};
  double allowance = 1;  ///< what the episode may spend, as a multiple of its plan's budget
};

extern const Route swarm_route, descent_route, evolution_route;
/// For a run of one episode: one without restarts, and one with several objectives.
extern const Route single_route, front_route;

}  // namespace fastswarm::detail
