#include "outcome/noisy_ending.hpp"

namespace fastswarm::detail {
namespace {

// The fewest evaluations of a retest. It takes more to show that a target was not reached by luck.
constexpr std::int64_t least_retest = 8, least_retest_of_target = 32;
// A target is reached if the mean is below it by so many standard errors.
constexpr double safe_errors = 2;

}  // namespace

NoisyEnding::NoisyEnding(const Setup& setup, const Tally& tally, Referee& referee)
    : setup_(setup), tally_(tally), referee_(referee) {
  if (!setup.returned.empty()) evidence_.emplace(setup.space, setup.returned);
}

void NoisyEnding::plan(const Scene& scene, bool between_iterations) {
  if (retest_) return;
  if (has_begun()) return start_retest(scene);
  if (evidence_ && between_iterations) repeat_leader(scene);
}

void NoisyEnding::start_retest(const Scene& scene) {
  const std::int64_t left = setup_.limits.evaluations - tally_.evaluations();
  const std::int64_t least = cause_ == Status::target ? least_retest_of_target : least_retest;
  const std::int64_t wanted = cause_ == Status::max_evaluations
                                  ? left
                                  : std::max(least, Limits::retest_for(tally_.evaluations()));
  Numbers candidates = finalists_.list(scene.swarm, tally_.best_point());
  if (evidence_) candidates = evidence_->shortlist(candidates);
  retest_.emplace(scene, std::move(candidates), std::min(wanted, left), evidence());
}

void NoisyEnding::repeat_leader(const Scene& scene) {
  const Swarm& swarm = scene.swarm;
  if (!swarm.best_scores.back().valid()) return;
  const std::int64_t repeats = std::min(evidence_->take_repeats(), referee_.evaluations_left());
  if (repeats <= 0) return;
  Numbers x(swarm.bests[swarm.leader()], swarm.bests[swarm.leader()] + setup_.space.dimension);
  setup_.space.round_integers(x.data());
  retest_.emplace(scene, std::move(x), repeats);
}

void NoisyEnding::close_batch() {
  retest_->close();
  if (!has_begun() && retest_->finished()) retest_.reset();
}

void NoisyEnding::end_iteration(Swarm& swarm) {
  if (evidence_) evidence_->review(swarm);
  finalists_.observe(swarm);
}

void NoisyEnding::judge(Status verdict, const Swarm& swarm, Status& status) {
  const bool has_budget = tally_.evaluations() < setup_.limits.evaluations;
  if (!has_begun()) {
    // Outputs that seemed to break a limit may yet turn out to hold it.
    const bool can_retest = (evidence_ ? tally_.best().valid() : tally_.best().acceptable()) &&
                            has_budget && verdict != Status::unbounded;
    (can_retest ? cause_ : status) = verdict;
    if (has_begun()) retest_.reset();
    return;
  }
  if (!retest_ || !retest_->finished()) {
    if (!has_budget) status = Status::max_evaluations;
    return;
  }
  const double at_worst = retest_->mean() + safe_errors * retest_->standard_error();
  const bool has_reached =
      at_worst <= setup_.limits.target.value_or(infinity) && retest_->violation() == 0;
  if (cause_ == Status::target && !has_reached) {
    referee_.postpone_target();
    verdict = referee_.verdict(swarm, false);
  } else if (cause_ == Status::target) {
    verdict = cause_;
  }
  status = cause_ = verdict;
  if (verdict == Status::running) retest_.reset();  // also after a resumption with larger limits
}

void NoisyEnding::report(Result& result) const {
  if (retest_ && has_begun() && !std::isnan(retest_->mean())) {
    result.x.assign(retest_->point().begin(), retest_->point().end());
    result.fun = retest_->mean();
    result.fun_error = retest_->standard_error();
    result.outputs = retest_->outputs();
    if (result.outputs.empty()) return;
    result.maxcv = std::max(evidence_->stated_at(result.x).largest, retest_->violation());
    tally_.pronounce(result);
    if (retest_->violation() == 0) return;
    result.message = text(
        "No feasible point was found: the mean outputs at the best one break a limit by ",
        retest_->violation(), ", which is more than noise explains. ", describe(result.status));
  } else if (result.success) {
    result.success = false;
    result.message = "The best value could not be repeated. " + result.message;
  }
}

void NoisyEnding::transfer(Archive archive, const Scene& scene) {
  finalists_.transfer(archive.section("finalists"));
  archive.choice("ending", cause_,
                 {"running", "maxiter", "maxfev", "maxtime", "target", "patience", "tol",
                  "converged", "callback", "interrupted", "exhausted"});
  if (evidence_) evidence_->transfer(archive.section("evidence"));
  if (archive.is_reading() && archive.has("retest"))
    retest_.emplace(scene, tally_.best_point(), 1, has_begun() ? evidence() : nullptr);
  if (retest_) retest_->transfer(archive.section("retest"));
  require(!retest_ || has_begun() || (evidence_ && !retest_->finished()), "a retest has no cause");
}

}  // namespace fastswarm::detail
