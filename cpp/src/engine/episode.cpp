#include "engine/episode.hpp"

namespace fastswarm::detail {
namespace {

// A swarm that has seen one value for this long is worth less than a new one.
constexpr std::int64_t blank_iterations = 3;

}  // namespace

Episode::Episode(const Space& space, const Method& method, const Plan& plan, Window window,
                 std::uint64_t seed, int threads)
    : plan_(plan),
      swarm_(space, plan.size, method.vmax.value_or(0.5), seed, threads),
      scene_{space, method, swarm_},
      seeding_(scene_),
      flight_(scene_),
      watch_(space.dimension, plan.size),
      window_(std::move(window)) {
  window_.gather(swarm_);
  if (method.de_phase || method.move == Move::differential) differential_.emplace(scene_);
  if (method.exchange && plan.exchanges) exchange_.emplace(scene_);
  if (method.local_search) local_search_.emplace(scene_);
  const bool can_move = !space.continuous.empty() || !space.integers.empty();
  if (method.refinement && can_move) refinement_.emplace(scene_);
}

Stage* Episode::stage_of(Phase phase) {
  const auto address = [](auto& stage) -> Stage* { return stage ? &*stage : nullptr; };
  switch (phase) {
    case Phase::seeding: return &seeding_;
    case Phase::flight: return &flight_;
    case Phase::differential: return address(differential_);
    case Phase::exchange: return address(exchange_);
    case Phase::local_search: return address(local_search_);
    case Phase::refinement: break;
  }
  return address(refinement_);
}

void Episode::begin(const Progress& progress) {
  if (phase_ == Phase::flight && differential_ && differential_->takes_over()) {
    phase_ = Phase::differential;
  }
  stage_ = stage_of(phase_);
  stage_->begin(progress);
  begun_ = true;
}

bool Episode::end_stage() {
  begun_ = false;
  if (phase_ == Phase::seeding) {
    swarm_.first_best = swarm_.best_scores[swarm_.leader()].value;
  } else {
    for (const Phase next : {Phase::exchange, Phase::local_search}) {
      if (next <= phase_ || stage_of(next) == nullptr) continue;
      phase_ = next;
      return false;
    }
  }
  if (phase_ != Phase::refinement) {
    phase_ = exchange_ && swarm_.age % plan_.flight_interval != 0 ? Phase::exchange : Phase::flight;
  }
  ++swarm_.age;
  return true;
}

bool Episode::has_news() const {
  const Score& leader = swarm_.best_scores[swarm_.leader()];
  std::size_t tied = 0;
  for (const auto& scores : {swarm_.personal_scores(), std::span<const Score>(swarm_.scores)}) {
    for (const Score& score : scores) {
      if (score.valid() == leader.valid() && gap(score, leader) != 0) return true;
    }
  }
  for (const Score& score : swarm_.personal_scores()) tied += score.valid() ? 1 : 0;
  // A lone finite value is news too, and so is any gain on the first swarm.
  return tied == 1 || (leader.valid() && leader.value != swarm_.first_best);
}

void Episode::start_refinement() {
  const std::vector<std::uint32_t> order = ranking(swarm_.personal_scores());
  const Score& median = swarm_.best_scores[order[swarm_.size / 2]];
  const Score& worst = swarm_.best_scores[order.back()];
  // If most particles are on a plateau or have failed, only the leader knows anything.
  const bool alone =
      swarm_.best_scores.back().valid() && (!median.valid() || !better(median, worst));
  refinement_->start(alone && informed_ ? std::min(plan_.focus, 0.05) : plan_.focus,
                     window_.widths());
  phase_ = Phase::refinement;
}

bool Episode::left_leader_unpolished() const {
  const Score& leader = swarm_.best_scores[swarm_.leader()];
  // On a plateau the samples are as good as the leader, and there is nothing to return to.
  if (!informed_ || !leader.valid() || !better(leader, swarm_.scores[0])) return false;
  return (!refinement_->has_gained() && refinement_->returns() == 0) ||
         watch_.is_far_behind(leader);
}

bool Episode::review(const Score& record) {
  informed_ = informed_ || has_news();
  if (!informed_ && scene_.method.restarts && swarm_.age > blank_iterations) return true;
  if (!refinement_) {
    watch_.observe(swarm_.personal_scores(), ranking(swarm_.personal_scores()), record);
  } else if (phase_ == Phase::refinement) {
    watch_.observe(swarm_.scores, refinement_->order(), record);
  } else if (swarm_.age > plan_.flights) {
    start_refinement();
  }
  if (!watch_.stalled() && !(refinement_ && refinement_->exhausted())) return false;
  const bool returns = refinement_ && better(swarm_.best_scores[swarm_.leader()], record) &&
                       left_leader_unpolished() && refinement_->return_to_leader();
  if (returns) watch_ = Watch(scene_.space.dimension, plan_.size);
  return !returns;
}

void Episode::transfer(Archive archive) {
  const std::vector<std::string> names = {"seeding",  "flight",       "differential",
                                          "exchange", "local_search", "refinement"};
  swarm_.transfer(archive.section("swarm"));
  for (std::size_t k = 0; k < names.size(); ++k) {
    if (Stage* stage = stage_of(static_cast<Phase>(k))) stage->transfer(archive.section(names[k]));
  }
  watch_.transfer(archive.section("watch"));
  archive.choice("phase", phase_, names);
  archive.field("begun", begun_);
  if (archive.includes("informed")) archive.field("informed", informed_);
  require(stage_of(phase_) != nullptr, "the phase is not one of this method");
  stage_ = stage_of(phase_);
}

}  // namespace fastswarm::detail
