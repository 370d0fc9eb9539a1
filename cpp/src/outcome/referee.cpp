#include "outcome/referee.hpp"

namespace fastswarm::detail {
namespace {

bool within(std::span<const Score> scores, double tolerance) {
  double least = infinity, most = -infinity;
  for (const Score& score : scores) {
    least = std::min(least, score.value);
    most = std::max(most, score.value);
    if (!score.acceptable() || most - least > tolerance) return false;
  }
  return true;
}

}  // namespace

Progress Referee::progress() const {
  const auto done = static_cast<double>(std::max<std::int64_t>(tally_.iterations() - 1, 0));
  const double horizon = limits_.iterations != no_limit ? static_cast<double>(limits_.iterations)
                                                        : limits_.affordable_iterations;
  if (horizon == infinity) {
    return {std::min(elapsed() / *limits_.seconds, 1.0),
            static_cast<double>(setup_.options.method.max_iterations)};
  }
  return {done < horizon ? done / horizon : 1, horizon};
}

double Referee::completion() const {
  return std::max(
      {static_cast<double>(tally_.iterations()) / (static_cast<double>(limits_.iterations) + 1),
       static_cast<double>(tally_.evaluations()) / static_cast<double>(limits_.search_evaluations),
       elapsed() / limits_.seconds.value_or(infinity)});
}

bool Referee::time_is_up() {
  return out_of_time_ = limits_.seconds && elapsed() >= *limits_.seconds;
}

Status Referee::verdict(const Swarm& swarm, bool restarts_agree) const {
  const Score& best = tally_.best();
  const bool reached = limits_.target && best.acceptable() && best.value <= *limits_.target &&
                       tally_.evaluations() >= next_target_check_;
  const bool spent = evaluations_left() <= 0;
  const bool between = is_between_iterations();
  if (reached && (between || spent || out_of_time_ || tally_.is_exhausted())) return Status::target;
  if (tally_.is_exhausted()) return Status::exhausted;
  const Status status = by_limits(swarm, restarts_agree);
  // A lucky point far out may yet be beaten nearer home, so the search gets a little longer.
  const bool is_over = status != Status::running || tally_.iterations_without_gain() >= 30;
  const bool has_run_off = is_over && best.acceptable() && !setup_.options.pareto &&
                           !tally_.is_flat() &&
                           setup_.mapping.runaway(tally_.best_point(), best.value);
  return has_run_off ? Status::unbounded : status;
}

Status Referee::by_limits(const Swarm& swarm, bool restarts_agree) const {
  const Score& best = tally_.best();
  if (is_between_iterations()) {
    // These rules are for a search that has settled, not for one that has yet to find a slope.
    const bool informed = best.valid() && !tally_.is_flat();
    if (informed && limits_.tolerance && within(swarm.personal_scores(), *limits_.tolerance)) {
      return Status::tolerance;
    }
    if (informed && limits_.patience && tally_.iterations_without_gain() >= *limits_.patience) {
      return Status::patience;
    }
    if (informed && limits_.until_agreement && restarts_agree) return Status::converged;
    if (tally_.iterations() > limits_.iterations) return Status::max_iterations;
  }
  if (evaluations_left() <= 0) return Status::max_evaluations;
  return out_of_time_ ? Status::max_time : Status::running;
}

void Referee::transfer(Archive archive) {
  double seconds = elapsed();
  archive.field("seconds", seconds);
  require_between("seconds", seconds, 0, 1e15);
  if (setup_.options.noisy) archive.count("next_target_check", next_target_check_);
  if (archive.is_reading()) started_ = now() - seconds;
}

}  // namespace fastswarm::detail
