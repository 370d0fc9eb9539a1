#pragma once

#include "engine/constraints.hpp"
#include "engine/limits.hpp"
#include "fastswarm/options.hpp"
#include "swarm/swarm.hpp"

namespace fastswarm::detail {

/// A run's arguments, checked and completed.
struct Setup {
  Setup(const Bounds& box, Options given);
  Setup(const Setup&) = delete;
  Setup& operator=(const Setup&) = delete;

  std::size_t swarm_size() const { return static_cast<std::size_t>(*options.swarm_size); }
  /// Whether what is evaluated can differ from a particle's position.
  bool adjusts_points() const { return !space.integers.empty() || !constraints.empty(); }
  /// About how many evaluations the run may make one at a time.
  double lone_points() const;
  /// Puts the points of x0 into a new swarm.
  void place_x0(Swarm& swarm) const;
  /// Puts the other particles at these points of the unit cube.
  void place_design(const Points& design, Swarm& swarm) const;

  Bounds bounds;
  Space space;
  bool seed_given;
  Options options;  ///< with the seed and the swarm size filled in
  Limits limits;
  Constraints constraints;
};

}  // namespace fastswarm::detail
