#pragma once

#include "fastswarm/options.hpp"
#include "setup/limits.hpp"
#include "swarm/mapping.hpp"
#include "swarm/output_limits.hpp"
#include "swarm/projection.hpp"
#include "swarm/window.hpp"

namespace fastswarm::detail {

/// A run's arguments, checked and completed.
struct Setup {
  Setup(Domain stated, Options given);
  Setup(const Setup&) = delete;
  Setup& operator=(const Setup&) = delete;

  std::size_t swarm_size() const { return static_cast<std::size_t>(*options.swarm_size); }
  /// Whether what is evaluated can differ from a particle's position.
  bool adjusts_points() const {
    return !space.integers.empty() || !constraints.empty() || remembers();
  }
  /// Whether no point is to be evaluated twice.
  bool remembers() const;
  /// Whether the objective is reached through Requests.
  bool needs_requests() const;
  /// Turns the user's values into those that are minimised, and back.
  double sign(std::size_t objective = 0) const {
    const bool has_flags = options.pareto && !options.pareto->maximize.empty();
    return (has_flags ? options.pareto->maximize.at(objective) : options.maximize) ? -1 : 1;
  }
  /// The fewest points that a batch should have: the swarm's size, if that is above the method's
  /// own.
  std::size_t fill() const;
  /// About how many evaluations the run may make one at a time.
  double lone_points() const;
  /// Roughly, how many it evaluates in all, or infinity if only time limits it.
  double likely_points() const;
  /// Puts the points of x0 into a new swarm.
  void place_x0(Swarm& swarm) const;
  /// Narrows a window to what x0_scale says.
  void narrow_to_x0(Window& window) const;
  /// Puts the other particles at these points of the unit cube, which spans the window.
  void place_design(const Points& design, const Window& window, Swarm& swarm) const;

  /// By point, as Constraints::measure gives them.
  struct Violations {
    Numbers total, largest;
    std::vector<std::uint8_t> barred;
  };
  /// Of the stated constraints, at the user's points.
  Violations violations_at(const Points& points) const;

  /// Turns a result's places into the user's points, and its values into the user's sign.
  void to_user(Result& result) const;

  Domain domain;
  bool seed_given;
  Options options;  ///< with the seed and the swarm size filled in
  Mapping mapping;
  Space space;
  Limits limits;
  Constraints constraints;
  OutputLimits returned{options.returned, options.equality_tolerance};
  Projection projection{space, constraints};
};

}  // namespace fastswarm::detail
