#pragma once

#include <cstddef>
#include <cstdint>

#include "swarm/score.hpp"

namespace fastswarm::detail {

/// What sets one episode apart from another of the same method.
struct Plan {
  std::size_t size = 0;      ///< from the first swarm's to most_growth times that
  std::int64_t flights = 0;  ///< iterations of the swarm before a refinement takes over
  bool exchanges = false;
  std::int64_t flight_interval = 1;  ///< the iterations between have only the exchange
  /// Below 1, a refinement starts at the leader, with steps shorter by this factor.
  double focus = 1;
  bool scans = false;
  double budget = infinity;  ///< in evaluations. A search that is doing well may go past it
  double radius = 0;  ///< if above 0, it starts within this share of each scale from the record
};

}  // namespace fastswarm::detail
