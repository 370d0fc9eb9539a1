#include "searches/swarm_search.hpp"

namespace fastswarm::detail {
namespace {

// Descents come at ever longer intervals, so that the swarm keeps most of the run.
constexpr std::int64_t ageing_between_descents = 4;

}  // namespace

SwarmSearch::SwarmSearch(const Ground& ground) : Search(ground, "seeding"), flight_(ground) {
  stages_.emplace_back("flight", &flight_);
  if (method_.de_phase || method_.move == Move::differential)
    stages_.emplace_back("differential", &differential_.emplace(ground));
  if (method_.exchange && ground.plan.exchanges)
    stages_.emplace_back("exchange", &exchange_.emplace(ground));
  if (method_.local_search) stages_.emplace_back("local_search", &clus_.emplace(ground));
}

bool SwarmSearch::start(const Standing&) {
  turn_ = &flight_;
  next_descent_ = ageing_between_descents * swarm_.age;
  return true;
}

Stage& SwarmSearch::next_stage() {
  if (turn_ == &flight_ && differential_ && differential_->takes_over()) turn_ = &*differential_;
  return *turn_;
}

bool SwarmSearch::end_stage() {
  const bool has_moved = turn_ == &flight_ || (differential_ && turn_ == &*differential_);
  if (turn_ == this) {
    swarm_.first_best = leader().value;
  } else if (exchange_ && has_moved) {
    turn_ = &*exchange_;
    return false;
  } else if (clus_ && turn_ != &*clus_) {
    turn_ = &*clus_;
    return false;
  }
  turn_ = &flight_;
  if (exchange_ && swarm_.age % ground_.plan.flight_interval != 0) turn_ = &*exchange_;
  return true;
}

bool SwarmSearch::review(const Standing& standing) {
  // A swarm that only prepares another search has not stalled, whatever its values.
  if (standing.awaits_relief) return standing.is_spent && better(standing.record, leader());
  const std::span<const Score> scores = swarm_.personal_scores();
  ground_.watch.observe(scores, ranking(scores), standing.record);
  return standing.is_spent || ground_.watch.stalled();
}

void SwarmSearch::transfer(Archive archive) {
  Stage::transfer(archive);
  Archive episode = archive.parent();
  if (episode.includes("next_descent")) episode.count("next_descent", next_descent_);
}

}  // namespace fastswarm::detail
