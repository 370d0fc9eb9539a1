#include "engine/engine.hpp"

namespace fastswarm::detail {

using std::size_t;

Engine::Engine(Domain domain, Options options)
    : setup_(std::move(domain), std::move(options)),
      pacer_(setup_.options.threads, std::min(0.02, setup_.limits.seconds.value_or(1) / 50)),
      restarter_(setup_),
      evidence_(setup_.options.noisy && !setup_.returned.empty()
                    ? std::make_unique<Evidence>(setup_.space, setup_.returned)
                    : nullptr) {
  start_episode();
}

Engine::Claim::Claim(Engine& engine) : busy_(engine.busy_) {
  require<std::logic_error>(!busy_.test_and_set(),
                            "this optimizer is in use, by another thread or by a call further out");
}

void Engine::spread(const Points& design) {
  require<std::logic_error>(tally_.evaluations() == 0 && !batch_.is_open(), "the run has begun");
  setup_.place_design(design, restarter_.window(), episode_->swarm());
}

void Engine::start_episode() {
  const size_t size = restarter_.plan().size;
  episode_.reset();  // two need not fit in memory together
  episode_ = restarter_.new_episode(pacer_.threads_for_coordinates(size, setup_.space.stride));
  batch_.resize(episode_->longest_batch());
}

void Engine::start_retest() {
  const std::int64_t left = setup_.limits.evaluations - tally_.evaluations();
  const std::int64_t least = ending_ == Status::target ? 32 : 8;
  const std::int64_t wanted = ending_ == Status::max_evaluations
                                  ? left
                                  : std::max(least, Limits::retest_for(tally_.evaluations()));
  Numbers candidates = finalists_.list(episode_->swarm(), tally_.best_point());
  if (evidence_) candidates = evidence_->shortlist(candidates);
  retest_.emplace(episode_->scene(), std::move(candidates), std::min(wanted, left),
                  evidence_.get());
}

void Engine::repeat_leader_if_due() {
  const Swarm& swarm = episode_->swarm();
  if (!swarm.best_scores.back().valid()) return;
  const std::int64_t repeats = std::min(evidence_->take_repeats(), referee_.evaluations_left());
  if (repeats <= 0) return;
  Numbers x(swarm.bests[swarm.leader()], swarm.bests[swarm.leader()] + dimension());
  setup_.space.round_integers(x.data());
  retest_.emplace(episode_->scene(), std::move(x), repeats);
}

void Engine::open_batch() {
  if (batch_.is_open()) return;
  if (ending_ != Status::running && !retest_) start_retest();
  if (evidence_ && !retest_ && !episode_->begun() && tally_.in_iteration() == 0)
    repeat_leader_if_due();
  if (retest_) return batch_.open(*retest_, retest_->batch(), tally_.best());
  if (restart_due_) {
    restarter_.plan_next();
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
    if (retest_) {
      retest_->close();
      if (ending_ == Status::running && retest_->finished()) retest_.reset();
      tally_.skip_to_next_iteration();
      return judge();
    }
    if (episode_->close(batch_.best_slot())) return end_iteration();
  }
  if (referee_.evaluations_left() <= 0 || tally_.is_exhausted()) judge();
}

void Engine::end_iteration() {
  tally_.end_iteration(episode_->swarm());
  if (evidence_) evidence_->review(episode_->swarm());
  if (options().noisy) finalists_.observe(episode_->swarm());
  const Method& method = options().method;
  const bool hands_over =
      method.restarts || method.refinement || method.descent || method.evolution;
  if (hands_over && !options().pareto) {
    const bool over = episode_->review(
        {restarter_.record(), static_cast<double>(tally_.evaluations() - restarter_.spent()),
         method.restarts ? 0 : referee_.completion()});
    if (method.restarts &&
        (over || (setup_.limits.until_agreement && restarter_.retraces(*episode_)))) {
      restarter_.conclude(*episode_, tally_.evaluations());
      finalists_.end_episode();
      restart_due_ = true;
    }
  }
  judge();
}

void Engine::judge() {
  const bool one_point = setup_.space.continuous.empty() && setup_.space.integers.empty();
  const bool agreed = restart_due_ && (one_point || restarter_.agreed(tally_.evaluations()));
  const Status verdict = referee_.verdict(episode_->swarm(), agreed);
  if (options().noisy) return judge_noisy(verdict);
  status_ = verdict;
}

void Engine::judge_noisy(Status verdict) {
  if (ending_ == Status::running) {
    // Outputs that seemed to break a limit may yet turn out to hold it.
    const bool can_retest = (evidence_ ? tally_.best().valid() : tally_.best().acceptable()) &&
                            tally_.evaluations() < setup_.limits.evaluations &&
                            verdict != Status::unbounded;
    (can_retest ? ending_ : status_) = verdict;
    if (ending_ == Status::running) return;
    batch_.close();  // the rest of it is given up
    retest_.reset();
    return;
  }
  if (!retest_ || !retest_->finished()) {
    if (tally_.evaluations() >= setup_.limits.evaluations) status_ = Status::max_evaluations;
    return;
  }
  const double at_worst = retest_->mean() + 2 * retest_->standard_error();
  const bool has_reached =
      at_worst <= setup_.limits.target.value_or(infinity) && retest_->violation() == 0;
  if (ending_ == Status::target && !has_reached) {
    referee_.postpone_target();
    verdict = referee_.verdict(episode_->swarm(), false);
  } else if (ending_ == Status::target) {
    verdict = ending_;
  }
  status_ = ending_ = verdict;
  if (verdict == Status::running) retest_.reset();  // also after a resumption with larger limits
}

void Engine::forget_failures() {
  require<std::logic_error>(!restated_, "a run whose answer was restated cannot go on");
  if (!batch_.forget_failures()) return;
  tally_.revive();
  asked_ = false;
  if (status_ == Status::exhausted) judge();
}

void Engine::restate(const Points& points, std::span<const Answer> answers) {
  require<std::logic_error>(done(), "only a run that has ended can be restated");
  require(answers.size() == points.count, "there must be one answer for each of the ", points.count,
          " points, got ", answers.size());
  if (answers.empty()) return;
  for (const Answer& answer : answers) batch_.check(answer);
  restated_ = Restatement(setup_, points, answers);
  tally_.restate(*restated_);
  if (retest_) restated_error_ = retest_->standard_error();
  retest_.reset();
}

Result Engine::result(bool with_history) const {
  Result result = tally_.result(episode_->swarm(), status_, with_history);
  if (options().noisy) result.fun_error = restated_error_;
  if (options().noisy && !restated_) report_retest(result);
  if (std::isfinite(result.fun) && result.maxcv == 0) {
    // The value of a noisy minimum is mostly luck, so only the one that was measured is listed.
    const Optima none(setup_.space);
    result.optima = (options().noisy ? none : restarter_.optima()).list({result.x, result.fun});
  }
  setup_.to_user(result);
  if (!restated_) return result;
  result.x = restated_->best.x;
  if (!result.optima.empty()) result.optima[0].x = result.x;
  if (!result.history.empty()) result.history.back() = result.fun;
  return result;
}

std::vector<FrontSearch::Member> Engine::front_members() const {
  const FrontSearch& search = *episode_->front_search();
  if (!restated_) {
    std::vector<FrontSearch::Member> members = search.members();
    for (FrontSearch::Member& member : members) setup_.mapping.to_user(member.x);
    return members;
  }
  const std::vector<FrontSearch::Member>& members = restated_->front;
  std::vector<FrontSearch::Member> placed = members;
  for (FrontSearch::Member& member : placed) member.x = setup_.mapping.to_place(member.x);
  return search.is_one_point(placed) ? std::vector{members[members.size() / 2]} : members;
}

Front Engine::front() const {
  require<std::logic_error>(options().pareto.has_value(), "only a run of pareto has a front");
  const Result r = tally_.result(episode_->swarm(), status_, false);
  Front front{{}, {}, r.nit, r.nfev, r.success, r.status, r.message, r.maxcv, r.n_invalid, r.seed};
  size_t width = 0;
  for (auto& [x, values, outputs] : front_members()) {
    for (size_t k = 0; k < values.size(); ++k) values[k] *= setup_.sign(k);
    front.x.push_back(std::move(x));
    front.fun.push_back(std::move(values));
    width = std::max(width, outputs.size());
    front.outputs.push_back(std::move(outputs));
  }
  if (width == 0) front.outputs.clear();
  for (Numbers& outputs : front.outputs) outputs.resize(width, Score().value);
  return front;
}

void Engine::report_retest(Result& result) const {
  if (retest_ && ending_ != Status::running && !std::isnan(retest_->mean())) {
    result.x.assign(retest_->point().begin(), retest_->point().end());
    result.fun = retest_->mean();
    result.fun_error = retest_->standard_error();
    result.outputs = retest_->outputs();
    if (result.outputs.empty()) return;
    result.maxcv = std::max(evidence_->stated_at(result.x).largest, retest_->violation());
    tally_.pronounce(result);
    if (retest_->violation() == 0) return;
    result.message =
        text("No feasible point was found: the mean outputs at the best one break a limit by ",
             retest_->violation(), ", which is more than noise explains. ", describe(status_));
  } else if (result.success) {
    result.success = false;
    result.message = "The best value could not be repeated. " + result.message;
  }
}

void Engine::check_time() {
  if (!done() && referee_.time_is_up() && ending_ == Status::running) judge();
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
        *options().seed * 0x9e3779b97f4a7c15 + static_cast<size_t>(tally_.points()) - first;
    const OpenBatch::Work work =
        batch_.can_speculate(objective)
            ? batch_.speculate(objective,
                               std::min(referee_.evaluations_left(),
                                        static_cast<std::int64_t>(pacer_.slice(false))),
                               noise)
            : batch_.evaluate(objective, last, noise);
    record(work.accepted);
    if (work.error) std::rethrow_exception(work.error);
    if (!pacer_.spent(work.accepted - first, work.threads) && objective.grain != Grain::batch)
      continue;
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
  return batch_.questions(batch_end());
}

Points Engine::ask_for_some() {
  for (;;) {
    const Points points = ask();
    if (points.count > 0) return points;
    tell(std::span<const Answer>());
    if (done()) return points;
  }
}

void Engine::look_ahead() {
  if (done() || !(setup_.remembers() || setup_.constraints.bars_points())) return;
  try {
    ask_for_some();
  } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch): the next ask() throws it again
  }
  asked_ = false;
}

std::span<const double> Engine::asked_violations() const {
  if (!asked_) return {};
  return {batch_.outcomes().violations + batch_.next(), batch_end() - batch_.next()};
}

template <class Told>
void Engine::take_told(std::span<const Told> told, bool partly) {
  require<std::logic_error>(asked_, "tell() needs an ask() before it");
  const size_t count = batch_.questions(batch_end()).count;
  require(partly ? told.size() <= count : told.size() == count,
          "tell() needs one value for each of the ", count, " points asked, got ", told.size());
  record(batch_.accept(told));
  check_time();
}

void Engine::tell(std::span<const double> values, bool partly) { take_told(values, partly); }
void Engine::tell(std::span<const Answer> answers, bool partly) { take_told(answers, partly); }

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
  if (batch_.questions(slot + 1).count == 0) {  // it needs no evaluation, and is back at once
    loans_->lend_next();
    loans_->take_back(slot);
    record(batch_.accept(std::span<const Answer>()));
    return std::nullopt;
  }
  batch_.close();
  loans_->lend_next();
  return slot;
}

Numbers Engine::lent_point(size_t slot) const {
  Numbers x(dimension());
  setup_.mapping.to_user(batch_.points(slot, slot + 1).data, x.data());
  return x;
}

void Engine::settle(size_t slot, const Answer& answer) {
  require<std::logic_error>(lends() && !done() && loans_ && loans_->is_lent(slot), "particle ",
                            slot, " is not waiting for a value");
  open_loan(slot);
  loans_->take_back(slot);
  batch_.questions(slot + 1, true);
  record(batch_.accept({&answer, 1}));
  check_time();
}

}  // namespace fastswarm::detail
