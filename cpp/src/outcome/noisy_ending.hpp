#pragma once

#include "outcome/finalists.hpp"
#include "outcome/referee.hpp"
#include "stages/retest.hpp"

namespace fastswarm::detail {

/// Ends a noisy run: where the search would stop, a retest picks its answer and measures it.
class NoisyEnding {
 public:
  NoisyEnding(const Setup& setup, const Tally& tally, Referee& referee);

  /// The pooled outputs, if the run has any.
  Evidence* evidence() { return evidence_ ? &*evidence_ : nullptr; }
  /// Whether the search has given way to it.
  bool has_begun() const { return cause_ != Status::running; }
  /// The one under way, if any. While the search goes on, it only repeats the leader a few times,
  /// to learn the noise.
  Retest* retest() { return retest_ ? &*retest_ : nullptr; }
  /// Starts a retest, if one is due.
  void plan(const Scene& scene, bool between_iterations);
  /// A batch of the retest has ended.
  void close_batch();
  void end_iteration(Swarm& swarm);
  void end_episode() { finalists_.end_episode(); }
  /// Sets the run's status, or takes the referee's verdict as its cue to begin.
  void judge(Status verdict, const Swarm& swarm, Status& status);

  double standard_error() const { return retest_ ? retest_->standard_error() : Score().value; }
  /// Replaces the luckiest value by the measured one.
  void report(Result& result) const;

  void transfer(Archive archive, const Scene& scene);

 private:
  void start_retest(const Scene& scene);
  void repeat_leader(const Scene& scene);

  const Setup& setup_;
  const Tally& tally_;
  Referee& referee_;
  std::optional<Evidence> evidence_;
  Finalists finalists_{setup_};
  std::optional<Retest> retest_;
  Status cause_ = Status::running;  ///< why the search has given way
};

}  // namespace fastswarm::detail
