#pragma once

#include <cstdint>
#include <memory>

#include "portfolio/episode.hpp"
#include "portfolio/optima.hpp"
#include "portfolio/portfolio.hpp"

namespace fastswarm::detail {

/// Keeps the record of the episodes, starts the next one, and tells when they agree.
class Restarter {
 public:
  explicit Restarter(const Setup& setup);

  const Plan& plan() const { return portfolio_.plan(); }
  /// The episode of the current plan.
  std::unique_ptr<Episode> new_episode(int threads) const;
  /// Where it starts.
  Window window() const;
  /// The best of the episodes that have ended.
  const Score& record() const { return record_; }
  const Optima& optima() const { return optima_; }
  /// Their evaluations.
  std::int64_t spent() const { return portfolio_.spent(); }

  /// Whether the episode is closing in on the very point that holds the record.
  bool retraces(const Episode& episode) const;
  /// Takes note of an episode that is over, when the run has made `evaluations` in all.
  void conclude(const Episode& episode, std::int64_t evaluations);
  bool agreed(std::int64_t evaluations) const;
  void plan_next();

  void transfer(Archive archive);

 private:
  std::uint64_t seed() const;
  bool has_role(Kind::Role role) const { return portfolio_.kind().role == role; }
  bool is_at_record(const Swarm& swarm, double share) const;
  /// Whether the swarm's median particle has stayed far from its leader.
  bool is_scattered(const Swarm& swarm) const;
  void zoom_in_on_zero(Window& window) const;

  const Setup& setup_;
  const Space& space_;
  Portfolio portfolio_;
  std::int64_t episodes_ = 0;  ///< that came before the current one
  bool blank_ = false;         ///< whether the last one was

  Optima optima_{space_};
  Score record_;
  Numbers record_point_;
  double record_range_ = 0;
  bool settled_ = true;  ///< whether a search has closed in on the record
  std::int64_t agreeing_ = 0;
  std::int64_t disagreeing_ = 0;
};

}  // namespace fastswarm::detail
