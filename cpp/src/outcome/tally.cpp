#include "outcome/tally.hpp"

namespace fastswarm::detail {
namespace {

std::vector<double> rounded_rows(const Space& space, const Matrix& rows, std::size_t count) {
  std::vector<double> flat;
  flat.reserve(count * space.dimension);
  for (std::size_t i = 0; i < count; ++i) {
    flat.insert(flat.end(), rows[i], rows[i] + space.dimension);
    space.round_integers(&flat[i * space.dimension]);
  }
  return flat;
}

}  // namespace

void Tally::count(OpenBatch& batch, std::size_t last) {
  const std::size_t first = batch.next();
  if (!varied_ || samples_.size() < 2) note_samples(batch, last);
  const auto [invalid, new_best] = batch.count(last);
  if ((new_best && better(batch.best(), best_)) || points_ == 0) {
    best_ = batch.best();
    const std::size_t slot = batch.best_slot();
    std::ranges::copy(batch.points(slot, slot + 1)[0], best_point_.begin());
    largest_violation_ = batch.largest_violation(slot);
    if (!setup_.returned.empty()) best_outputs_ = batch.outcomes().answers[slot].outputs;
    improved_at_ = iterations_;
    if (best_.value <= threshold_ && first_hit_.first < 0) {
      note_first_hit(batch.outcomes(), first, last);
    }
  }
  invalid_ += invalid;
  if (batch.requests() != nullptr) note_requests(batch, first, last);
  points_ += static_cast<std::int64_t>(last - first);
}

void Tally::note_requests(const OpenBatch& batch, std::size_t first, std::size_t last) {
  std::int64_t number = evaluations();
  for (std::size_t i = first; i < last; ++i) {
    const Score score = batch.outcomes()[i];
    if (batch.requests()->was_free(i)) {
      ++free_;
      invalid_ -= score.valid() ? 0 : 1;
    } else if (!setup_.domain.is_plain()) {
      trail_.add(number++, batch.points(i, i + 1)[0], score.value, score.violation);
    }
  }
  exhausted_ = batch.requests()->is_exhausted();
}

void Tally::note_samples(const OpenBatch& batch, std::size_t last) {
  for (std::size_t i = batch.next(); i < last; ++i) {
    const double value = batch.outcomes().values[i];
    if (!std::isfinite(value)) continue;
    const std::span<const double> x = batch.points(i, i + 1)[0];
    if (!samples_.empty() && value != samples_[0].value) varied_ = true;
    if (samples_.size() < 2 && (samples_.empty() || !std::ranges::equal(x, samples_[0].x))) {
      samples_.push_back({{x.begin(), x.end()}, value});
    }
  }
}

void Tally::note_first_hit(const Outcomes& outcomes, std::size_t first, std::size_t last) {
  for (std::size_t i = first; i < last; ++i) {
    if (!outcomes[i].acceptable() || outcomes[i].value > threshold_) continue;
    first_hit_ = {iterations_, evaluations() + static_cast<std::int64_t>(i - first) + 1};
    return;
  }
}

void Tally::restate(const Restatement& restated) {
  best_ = restated.score;
  best_point_ = setup_.mapping.to_place(restated.best.x);
  best_outputs_ = restated.best.outputs;
  largest_violation_ = restated.largest_violation;
  if (!best_.valid() || samples_.empty()) return;
  // Another way to compute the same constant may round it differently.
  const double first = samples_[0].value;
  varied_ = varied_ || restated.least < restated.greatest ||
            std::abs(best_.value - first) > 1e-12 * std::abs(first);
}

bool Tally::misses_target(const Result& result) const {
  return result.status == Status::target &&
         !(result.maxcv == 0 && result.fun <= setup_.limits.target.value_or(infinity));
}

void Tally::end_iteration(const Swarm& swarm) {
  ++iterations_;
  points_before_ = points_;
  add_history(swarm, histories_);
}

void Tally::add_history(const Swarm& swarm, Result& histories) const {
  if (setup_.options.history == History::none) return;
  histories.history.push_back(best_.value);
  histories.history_nfev.push_back(evaluations());
  if (setup_.options.history == History::swarm) {
    histories.swarm_history.push_back(rounded_rows(setup_.space, swarm.positions, swarm.size));
  }
}

Result Tally::result(const Swarm& swarm, Status status, bool with_history) const {
  Result result = with_history ? histories_ : Result();
  // An iteration that was cut short counts, so that the history ends at the best value.
  if (with_history && in_iteration() > 0) add_history(swarm, result);
  result.nit = std::max<std::int64_t>(iterations_ - (in_iteration() > 0 ? 0 : 1), 0);
  result.nfev = evaluations();
  result.n_invalid = invalid_;
  result.x = best_point_;
  result.fun = best_.value;
  result.maxcv = largest_violation_;
  result.outputs = best_outputs_;
  result.seed = *setup_.options.seed;

  result.population = rounded_rows(setup_.space, swarm.bests, swarm.size);
  for (const Score& score : swarm.personal_scores())
    result.population_energies.push_back(score.value);

  result.status = status;
  pronounce(result);
  return result;
}

void Tally::pronounce(Result& result) const {
  const Status status = result.status;
  const bool ended_itself = status != Status::running && status != Status::callback &&
                            status != Status::interrupted && status != Status::unbounded;
  // A constant objective is the usual way to ask for any point that meets the constraints.
  const bool uninformed = is_flat() && status != Status::target && setup_.constraints.empty() &&
                          setup_.returned.empty() && status != Status::exhausted;
  result.success = std::isfinite(result.fun) && result.maxcv == 0 && ended_itself && !uninformed &&
                   !misses_target(result);
  result.message = message(result);
}

std::string Tally::message(const Result& result) const {
  const Status status = result.status;
  if (misses_target(result))
    return "The run stopped at the target, but its best point did not reach that a second time.";
  if (points_ == 0 || status == Status::target) return describe(status);
  if (status == Status::unbounded) {
    const std::size_t j = setup_.mapping.runaway(best_point_, best_.value).value_or(0);
    return text(describe(status), " It ", setup_.options.maximize ? "rises" : "falls",
                " for ever towards the open end of ", setup_.domain.label(j),
                ". Give that a bound, or check the objective's sign.");
  }
  if (!best_.valid() && invalid_ < evaluations())
    return text("The best point did not give a finite value a second time. ", describe(status));
  if (!best_.valid() && evaluations() > 0) {
    return text("No finite value was found: all ", evaluations(), " values were NaN or infinite. ",
                describe(status));
  }
  if (result.maxcv > 0) {
    return text("No feasible point was found: the least violation is ", result.maxcv, ". ",
                describe(status));
  }
  if (!is_flat()) return describe(status);
  return text("The objective was flat: it gave the same value, ", setup_.sign() * best_.value,
              ", wherever it was finite. If better points exist, give one as x0 or narrow the "
              "bounds. ",
              describe(status));
}

void Tally::transfer_history(Archive archive) {
  archive.field("best", histories_.history);
  const std::size_t length = histories_.history.size();
  require(length ==
              (setup_.options.history == History::none ? 0 : static_cast<std::size_t>(iterations_)),
          "the history does not match the number of iterations");
  histories_.history_nfev.resize(length);
  archive.counts("nfev", histories_.history_nfev, Archive::largest_count);
  if (setup_.options.history != History::swarm) return;
  histories_.swarm_history.resize(length);
  for (std::size_t t = 0; t < length; ++t) {
    archive.field("swarm." + std::to_string(t), histories_.swarm_history[t]);
    require(histories_.swarm_history[t].size() % setup_.space.dimension == 0,
            "a swarm has a partial point");
  }
}

void Tally::transfer(Archive archive) {
  archive.count("iterations", iterations_);
  archive.count("evaluations", points_);
  if (setup_.needs_requests() && archive.includes("free")) {
    archive.count("free", free_, static_cast<std::uint64_t>(points_));
    archive.field("exhausted", exhausted_);
    trail_.transfer(archive.section("trail"));
  }
  archive.count("evaluations_before", points_before_, static_cast<std::uint64_t>(points_));
  archive.count("invalid", invalid_);
  archive.count("improved_at", improved_at_);
  transfer_score(archive, "best", best_);
  archive.fixed("best_point", best_point_);
  if (!setup_.returned.empty() && archive.includes("best_outputs"))
    archive.field("best_outputs", best_outputs_);
  transfer_history(archive.section("history"));
  if (!archive.includes("samples")) {  // written by 0.1.0
    varied_ = best_.valid();
    largest_violation_ = evaluations() > 0 ? best_.violation : 0;
    return;
  }
  archive.field("varied", varied_);
  archive.field("largest_violation", largest_violation_);
  std::size_t count = samples_.size();
  archive.count("samples", count, 2);
  samples_.resize(count, {Numbers(setup_.space.dimension), 0});
  for (std::size_t k = 0; k < count; ++k) {
    Archive sample = archive.section("sample." + std::to_string(k));
    sample.fixed("x", samples_[k].x);
    sample.field("value", samples_[k].value);
  }
}

}  // namespace fastswarm::detail
