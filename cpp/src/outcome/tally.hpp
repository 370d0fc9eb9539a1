#pragma once

#include <cstdint>
#include <utility>

#include "batches/open_batch.hpp"
#include "outcome/restatement.hpp"
#include "outcome/trail.hpp"

namespace fastswarm::detail {

struct Sample {
  Numbers x;
  double value;
};

/// What a run has spent and found so far.
class Tally {
 public:
  explicit Tally(const Setup& setup)
      : setup_(setup), best_point_(setup.space.dimension, Score().value) {}

  /// Counts the batch's accepted points up to `last`.
  void count(OpenBatch& batch, std::size_t last);
  /// Evaluations since the last iteration that belong to none, as those of a retest.
  void skip_to_next_iteration() { points_before_ = points_; }
  void end_iteration(const Swarm& swarm);
  /// Replaces the best, for better or worse.
  void restate(const Restatement& restated);
  /// The search has points to ask again.
  void revive() { exhausted_ = false; }

  /// Those that have ended, the 0th included.
  std::int64_t iterations() const { return iterations_; }
  std::int64_t evaluations() const { return points_ - free_; }
  /// Also those that were barred or remembered.
  std::int64_t points() const { return points_; }
  /// Whether the search has nothing left to ask.
  bool is_exhausted() const { return exhausted_; }
  /// Kept only for a domain that is not plain.
  const Trail& trail() const { return trail_; }
  /// The points of the iteration under way.
  std::int64_t in_iteration() const { return points_ - points_before_; }
  std::int64_t iterations_without_gain() const { return iterations_ - 1 - improved_at_; }
  const Score& best() const { return best_; }
  const Numbers& best_point() const { return best_point_; }
  /// Whether the objective has been tried at several points and has given one finite value only.
  bool is_flat() const { return !varied_ && samples_.size() > 1 && !setup_.options.pareto; }
  /// The first finite values, by which a checkpoint recognises its objective. Unlike the best, they
  /// lie all over the box, and were not picked for their luck.
  const std::vector<Sample>& samples() const { return samples_; }
  Result result(const Swarm& swarm, Status status, bool with_history) const;
  /// Sets `success` and `message` by the result's value, violation and status.
  void pronounce(Result& result) const;

  /// Studies measure when a run first has a feasible value at or below a threshold.
  void watch_for(double threshold) { threshold_ = threshold; }
  /// The iteration and the evaluation at which that happened, or -1 and -1.
  std::pair<std::int64_t, std::int64_t> first_hit() const { return first_hit_; }

  void transfer(Archive archive);

 private:
  /// Takes back what the points that cost no evaluation would add to the counts.
  void note_requests(const OpenBatch& batch, std::size_t first, std::size_t last);
  void note_samples(const OpenBatch& batch, std::size_t last);
  /// Only a restated best can.
  bool misses_target(const Result& result) const;
  std::string message(const Result& result) const;
  void note_first_hit(const Outcomes& outcomes, std::size_t first, std::size_t last);
  void add_history(const Swarm& swarm, Result& histories) const;
  void transfer_history(Archive archive);

  const Setup& setup_;
  std::int64_t iterations_ = 0;
  std::int64_t points_ = 0;
  std::int64_t points_before_ = 0;  ///< when the current iteration began
  std::int64_t free_ = 0;           ///< points that cost no evaluation
  bool exhausted_ = false;
  Trail trail_{setup_.space.dimension};
  std::int64_t invalid_ = 0;
  std::int64_t improved_at_ = 0;
  Score best_;
  Numbers best_point_;
  double largest_violation_ = 0;  ///< there
  Numbers best_outputs_;          ///< likewise, or empty if they are not known
  std::vector<Sample> samples_;
  bool varied_ = false;
  double threshold_ = -infinity;
  std::pair<std::int64_t, std::int64_t> first_hit_ = {-1, -1};
  Result histories_;
};

}  // namespace fastswarm::detail
