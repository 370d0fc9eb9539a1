#pragma once

#include <cstddef>
#include <cstdint>

#include "swarm/score.hpp"

namespace fastswarm::detail {

/// What sets one episode apart from another of the same method.
struct Plan {
  /// The stage that follows the seeding.
  enum class Lead { flight, descent, evolution };

  std::size_t size = 0;
  std::int64_t flights = 0;  ///< iterations of the swarm before a refinement takes over
  bool exchanges = false;
  std::int64_t flight_interval = 1;  ///< the iterations between have only the exchange
  double focus = 1;                  ///< see RefinementStage::start
  Lead lead = Lead::flight;
  bool scans = false;
  /// The evaluations of an evolution or a descent. A refinement ends there only if it is behind.
  double budget = infinity;
  double radius = 0;  ///< if above 0, it starts within this share of each scale from the record
};

}  // namespace fastswarm::detail
