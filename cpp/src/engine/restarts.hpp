#pragma once

#include <array>
#include <cstdint>

#include "engine/episode.hpp"

namespace fastswarm::detail {

/// Plans each episode from how the earlier ones went, and tells when they agree.
class Restarter {
 public:
  Restarter(const Space& space, const Method& method, std::size_t first_size, std::uint64_t seed);

  const Plan& plan() const { return plan_; }
  /// Where the current episode starts.
  Window window() const;
  /// The seed of the current episode.
  std::uint64_t seed() const;
  void reseed(std::uint64_t run_seed) { seed_ = run_seed; }
  /// The best of the episodes that have ended.
  const Score& record() const { return record_; }

  /// Whether the episode is closing in on the very point that holds the record.
  bool retraces(const Episode& episode) const;
  /// Takes note of an episode that is over, when the run has made `evaluations` in all.
  void conclude(const Episode& episode, std::int64_t evaluations);
  bool agreed(std::int64_t evaluations) const;
  /// Plans the next episode, for which at most `remaining` evaluations are left.
  void plan_next(std::int64_t remaining);

  void transfer(Archive archive);

 private:
  /// Ever larger searches of the whole box; small ones round a random good point; and long runs
  /// of exchanges. A method without a refinement has only the first kind.
  enum Kind : std::size_t { wide, narrow, patient };

  Plan wide_plan(std::size_t size) const;
  Plan patient_plan() const;
  Kind next_kind(std::int64_t remaining) const;
  /// Whether the swarm's median particle has stayed far from its leader.
  bool is_scattered(const Swarm& swarm) const;

  const Space& space_;
  const Method& method_;
  std::size_t first_size_;
  std::uint64_t seed_;

  Kind kind_ = wide;
  Plan plan_;
  std::int64_t episodes_ = 0;  ///< that came before the current one
  std::array<std::int64_t, 3> spent_ = {};
  std::size_t wide_size_;
  bool unrefined_ = false;  ///< whether the last episode set the record and did not close in on it
  bool blank_ = false;      ///< whether the last episode was
  std::int64_t wide_cost_ = 0;  ///< the evaluations of the last wide episode

  Score record_;
  Numbers record_point_;
  double record_range_ = 0;
  std::int64_t agreeing_ = 0;
  std::int64_t disagreeing_ = 0;
};

}  // namespace fastswarm::detail
