#include "engine/engine.hpp"

namespace fastswarm::detail {

using std::size_t;

Engine::Engine(const Bounds& bounds, Options options)
    : setup_(bounds, std::move(options)),
      pacer_(setup_.options.threads, std::min(0.02, setup_.limits.seconds.value_or(1) / 50)),
      restarter_(setup_.space, setup_.options.method, setup_.swarm_size(), *setup_.options.seed) {
  start_episode();
  setup_.place_x0(episode_->swarm());
}

Engine::Claim::Claim(Engine& engine) : busy_(engine.busy_) {
  require<std::logic_error>(!busy_.test_and_set(),
                            "this optimizer is in use, by another thread or by a call further out");
}

void Engine::spread(const Points& design) {
  require<std::logic_error>(tally_.evaluations() == 0 && !batch_.is_open(), "the run has begun");
  setup_.place_design(design, episode_->swarm());
}

void Engine::start_episode() {
  const size_t size = restarter_.plan().size;
  episode_.reset();  // two need not fit in memory together
  episode_ = std::make_unique<Episode>(setup_.space, options().method, restarter_.plan(),
                                       restarter_.window(), restarter_.seed(),
                                       pacer_.threads_for_coordinates(size, setup_.space.stride));
  batch_.resize(size);
}

void Engine::open_batch() {
  if (batch_.is_open()) return;
  if (restart_due_) {
    restarter_.plan_next(referee_.evaluations_left());
    start_episode();
    restart_due_ = false;
  }
  Stage& stage = episode_->stage(episode_->begun() ? Progress{} : referee_.progress());
  batch_.open(stage, stage.batch(), episode_->swarm().best_scores.back());
}

void Engine::record(size_t last) {
  asked_ = false;
  if (last == batch_.next()) return;
  tally_.count(batch_, last);
  if (batch_.is_complete()) {
    batch_.close();
    if (episode_->close(batch_.best_slot())) return end_iteration();
  }
  if (referee_.evaluations_left() <= 0) judge();
}

void Engine::end_iteration() {
  tally_.end_iteration(episode_->swarm());
  const Method& method = options().method;
  if (method.restarts || method.refinement) {
    const bool over = episode_->review(restarter_.record());
    if (method.restarts &&
        (over || (setup_.limits.until_agreement && restarter_.retraces(*episode_)))) {
      restarter_.conclude(*episode_, tally_.evaluations());
      restart_due_ = true;
    }
  }
  judge();
}

void Engine::judge() {
  const bool one_point = setup_.space.continuous.empty() && setup_.space.integers.empty();
  const bool agreed = restart_due_ && (one_point || restarter_.agreed(tally_.evaluations()));
  status_ = referee_.verdict(episode_->swarm(), agreed);
}

void Engine::check_time() {
  if (!done() && referee_.time_is_up()) judge();
}

void Engine::advance(const Evaluator& objective, std::int64_t iterations, double seconds) {
  const std::int64_t from = tally_.iterations();
  const double deadline = now() + seconds;
  pacer_.resume();
  while (!done() && tally_.iterations() - from < iterations) {
    open_batch();
    const size_t first = batch_.next();
    size_t last = batch_end();
    if (objective.grain != Grain::batch)
      last = std::min(last, first + objective.in_whole_lanes(pacer_.slice(objective.thread_safe)));
    const std::uint64_t noise =
        *options().seed * 0x9e3779b97f4a7c15 + static_cast<size_t>(tally_.evaluations()) - first;
    const OpenBatch::Work work = batch_.evaluate(objective, last, noise);
    record(work.accepted);
    if (work.error) std::rethrow_exception(work.error);
    if (!pacer_.spent(last - first, work.threads) && objective.grain != Grain::batch) continue;
    check_time();
    if (now() >= deadline) break;
  }
  pacer_.pause();
}

Points Engine::ask() {
  require<std::logic_error>(!done(), "ask() was called after the run had ended");
  open_batch();
  batch_.prepare(batch_end());
  asked_ = true;
  return batch_.points(batch_.next(), batch_end());
}

std::span<const double> Engine::asked_violations() const {
  if (!asked_) return {};
  return {batch_.outcomes().violations + batch_.next(), batch_end() - batch_.next()};
}

void Engine::tell(std::span<const double> values, bool partly) {
  require<std::logic_error>(asked_, "tell() needs an ask() before it");
  const size_t count = batch_end() - batch_.next();
  require(partly ? values.size() <= count : values.size() == count,
          "tell() needs one value for each of the ", count, " points asked, got ", values.size());
  batch_.accept(values);
  record(batch_.next() + values.size());
  check_time();
}

bool Engine::lends() const {
  return options().method.update == Update::eager && tally_.iterations() > 0 && !batch_.is_open();
}

void Engine::open_loan(size_t slot) {
  Swarm& swarm = episode_->swarm();
  batch_.open(episode_->stage(referee_.progress()), {&swarm.positions, slot, slot + 1, true},
              swarm.best_scores.back());
}

std::optional<size_t> Engine::lend() {
  require<std::logic_error>(lends(), "no particle can be lent now");
  if (!loans_) loans_.emplace(setup_.swarm_size());
  const auto out = static_cast<std::int64_t>(loans_->out());
  const std::int64_t rounds = (tally_.in_iteration() + out) / *options().swarm_size;
  if (done() || !loans_->any_idle() || out >= referee_.evaluations_left() ||
      tally_.iterations() + rounds > setup_.limits.iterations) {
    return std::nullopt;
  }
  const size_t slot = loans_->next();
  open_loan(slot);
  try {
    batch_.prepare(slot + 1);
  } catch (...) {
    batch_.close();
    throw;
  }
  batch_.close();
  loans_->lend_next();
  return slot;
}

void Engine::settle(size_t slot, double value) {
  require<std::logic_error>(lends() && !done() && loans_ && loans_->is_lent(slot), "particle ",
                            slot, " is not waiting for a value");
  open_loan(slot);
  asked_ = true;
  loans_->take_back(slot);
  tell({&value, 1});
}

}  // namespace fastswarm::detail
