#pragma once

#include "outcome/tally.hpp"

namespace fastswarm::detail {

/// Holds a run to its limits: how far it is, and whether it should end.
class Referee {
 public:
  Referee(const Setup& setup, const Tally& tally)
      : setup_(setup), limits_(setup.limits), tally_(tally) {}

  std::int64_t evaluations_left() const {
    return limits_.search_evaluations - tally_.evaluations();
  }
  Progress progress() const;
  /// The share of the run that has passed, by whichever budget is nearest its end.
  double completion() const;
  double seconds_left() const {
    return std::max(limits_.seconds.value_or(infinity) - elapsed(), 0.0);
  }
  /// Reads the clock, and says whether the time is up.
  bool time_is_up();
  /// Why the run should end now. Most rules apply only between iterations.
  Status verdict(const Swarm& swarm, bool restarts_agree) const;
  /// A retest has found that the target was reached only by luck.
  void postpone_target() { next_target_check_ = tally_.evaluations() * 3 / 2; }

  void transfer(Archive archive);

 private:
  Status by_limits(const Swarm& swarm, bool restarts_agree) const;
  bool is_between_iterations() const {
    return tally_.iterations() > 0 && tally_.in_iteration() == 0;
  }
  double elapsed() const { return now() - started_; }

  const Setup& setup_;
  const Limits& limits_;
  const Tally& tally_;
  double started_ = now();
  std::int64_t next_target_check_ = 0;
  bool out_of_time_ = false;
};

}  // namespace fastswarm::detail
