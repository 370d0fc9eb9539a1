// The one loop: a stage proposes a batch of points, is told their values, and moves on.
#pragma once

#include <atomic>
#include <memory>
#include <optional>
#include <span>

#include "fastswarm/front.hpp"
#include "outcome/noisy_ending.hpp"
#include "portfolio/restarts.hpp"
#include "searches/front_search.hpp"

namespace fastswarm::detail {

/// Between any two calls, and after any exception, the run can be saved, or carried on with the
/// same outcome. Whoever may be called from several threads must hold a Claim.
class Engine {
 public:
  Engine(Domain domain, Options options);
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;

  /// Exclusive use of an engine, or std::logic_error.
  class Claim {
   public:
    explicit Claim(Engine& engine);
    Claim(const Claim&) = delete;
    Claim& operator=(const Claim&) = delete;
    ~Claim() { busy_.clear(); }

   private:
    std::atomic_flag& busy_;
  };

  /// Before the first evaluation: replaces the random start by these points of the unit cube.
  void spread(const Points& design);

  /// Evaluates until the run ends, `iterations` more have ended, or about `seconds` have passed.
  void advance(const Evaluator& objective, std::int64_t iterations, double seconds);

  /// In the user's units. There may be none, if all of a batch are barred or remembered.
  Points ask();
  /// The violations of the points that ask() gave.
  std::span<const double> asked_violations() const;
  /// Values for the points asked, or, if `partly`, for the first few of them.
  void tell(std::span<const double> values, bool partly = false);
  void tell(std::span<const Answer> answers, bool partly = false);
  /// ask(), past any batches that have no question. It gives none only if the run ends meanwhile.
  Points ask_for_some();
  /// After tell(): moves past such batches, so that done() is true if no question is left.
  void look_ahead();

  /// Whether single particles may move out of turn now, as a Lender makes them.
  bool is_eager() const;
  /// Opens a batch of that particle alone.
  OpenBatch& open_particle(std::size_t slot);
  /// Counts what the open batch has accepted up to `last`, and reads the clock.
  void take_accepted(std::size_t last);

  /// Ends the run from outside, unless it has ended. A saved run does not remember this.
  void stop(Status reason) { status_ = done() ? status_ : reason; }
  bool done() const { return status_ != Status::running; }
  double completion() const { return done() ? 1 : referee_.completion(); }
  /// Until the clock ends the search. A retest pays it no heed.
  double seconds_left() const { return is_searching() ? referee_.seconds_left() : infinity; }
  /// Lets the search ask again for remembered points that had no finite value. A run that was
  /// exhausted for want of them goes on, and points that were asked must be asked anew.
  void forget_failures();
  /// Replaces the answer of a run that has ended by the best of these evaluations, if there are
  /// any. They are in the user's units and sign. The run cannot be saved afterwards.
  void restate(const Points& points, std::span<const Answer> answers);
  Result result(bool with_history) const;
  Front front() const;

  const Setup& setup() const { return setup_; }
  const Options& options() const { return setup_.options; }
  std::size_t dimension() const { return setup_.space.dimension; }
  Tally& tally() { return tally_; }
  Episode& episode() { return *episode_; }
  /// Null unless the run has several objectives.
  const FrontSearch* front_search() const {
    return dynamic_cast<const FrontSearch*>(&episode_->search());
  }

  Records save();
  /// Continues a saved run of the same problem, under this engine's own limits. After an
  /// exception this engine is of no use.
  void resume(Records records);
  /// Takes the constraints, custom schedules, callback and threads from `code`.
  static std::unique_ptr<Engine> load(Records records, const Options& code);
  /// Takes over from a saved run what a preset meant then, and a swarm size that is left open.
  static void follow_saved(Records records, Options& options);
  static Domain read_domain(Records records);

 private:
  void start_episode();
  void open_batch();
  bool is_searching() const { return !noisy_ || !noisy_->has_begun(); }
  Retest* retest() const { return noisy_ ? noisy_->retest() : nullptr; }
  std::size_t batch_end() const {
    return batch_.end(retest() ? setup_.limits.evaluations - tally_.evaluations()
                               : referee_.evaluations_left());
  }
  template <class Told>
  void take_told(std::span<const Told> told, bool partly);
  /// Counts the accepted points up to `last`, and moves on if that ends the batch.
  void record(std::size_t last);
  void end_iteration();
  void review_episode();
  void judge();
  /// In the user's units, and in the sign that is minimised.
  std::vector<FrontSearch::Member> front_members() const;
  void check_time();
  void transfer_state(Archive archive);

  Setup setup_;
  Pacer pacer_;
  Restarter restarter_;
  std::unique_ptr<Episode> episode_;
  Tally tally_{setup_};
  Referee referee_{setup_, tally_};
  std::unique_ptr<NoisyEnding> noisy_;
  OpenBatch batch_{setup_, pacer_, noisy_ ? noisy_->evidence() : nullptr};
  std::optional<Restatement> restated_;
  Status status_ = Status::running;
  bool restart_due_ = false;
  bool asked_ = false;
  std::atomic_flag busy_;
};

}  // namespace fastswarm::detail
