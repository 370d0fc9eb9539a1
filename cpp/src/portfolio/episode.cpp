#include "portfolio/episode.hpp"

namespace fastswarm::detail {
namespace {

// A swarm that has seen one value for this long is worth less than a new one.
constexpr std::int64_t blank_iterations = 3;
// Without a limit on the velocity, a first step may cross half the box.
constexpr double default_speed = 0.5;

}  // namespace

Episode::Episode(const Setup& setup, const Route& route, const Plan& plan, Window window,
                 std::uint64_t seed, int threads)
    : route_(route),
      plan_(plan),
      swarm_(setup.space, plan.size, setup.options.method.vmax.value_or(default_speed), seed,
             threads),
      window_(std::move(window)),
      watch_(setup.space.dimension, plan.size),
      ground_{{setup.space, setup.options.method, setup.constraints, setup.returned, swarm_},
              setup,
              plan_,
              window_.widths(),
              watch_} {
  add(route.first);
  for (const auto& handovers : {route.interruptions, route.sequels}) {
    for (const Handover& handover : handovers) add(handover.to);
  }
  current_ = parts_.data();
  window_.gather(swarm_);
}

void Episode::add(Maker maker) {
  if (std::ranges::find(parts_, maker, &Part::maker) != parts_.end()) return;
  if (auto made = maker(ground_)) parts_.push_back({maker, std::move(made)});
}

std::size_t Episode::longest_batch() const {
  std::size_t longest = 0;
  for (const Part& part : parts_) longest = std::max(longest, part.search->longest_batch());
  return longest;
}

std::optional<Optimum> Episode::minimum() const {
  for (const Part& part : parts_) {
    if (auto found = part.search->minimum()) return found;
  }
  return std::nullopt;
}

bool Episode::has_news() const {
  const Score& leader = search().leader();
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

bool Episode::review(Standing standing) {
  standing.is_informed = informed_ = informed_ || has_news();
  standing.is_spent = standing.spent >= plan_.budget * route_.allowance;
  standing.awaits_relief = std::ranges::any_of(route_.interruptions, [&](const Handover& handover) {
    return successor(handover) != nullptr;
  });
  if (!informed_ && ground_.method.restarts && swarm_.age > blank_iterations) return true;
  const bool is_finished = search().review(standing);
  if (hand_over(route_.interruptions, standing)) return is_finished;
  return is_finished && !hand_over(route_.sequels, standing);
}

const Episode::Part* Episode::successor(const Handover& handover) const {
  if (handover.from != current_->maker) return nullptr;
  const auto next = std::ranges::find(parts_, handover.to, &Part::maker);
  return next == parts_.end() ? nullptr : &*next;
}

bool Episode::hand_over(std::initializer_list<Handover> handovers, const Standing& standing) {
  for (const Handover& handover : handovers) {
    const Part* const next = successor(handover);
    if (!next || !handover.when(search(), standing) || !next->search->start(standing)) continue;
    current_ = next;
    return true;
  }
  return false;
}

void Episode::transfer(Archive archive) {
  if (!archive.is_reading()) {  // format 1 has these even where no search writes them
    for (double zero = 0; const char* name : {"seeding.next", "has_scanned", "next_descent"})
      archive.field(name, zero);
  }
  swarm_.transfer(archive.section("swarm"));
  for (const Part& part : parts_) part.search->transfer_stages(archive);
  watch_.transfer(archive.section("watch"));
  if (archive.includes("informed")) archive.field("informed", informed_);
  std::string phase(search().phase());
  bool has_begun = begun();
  archive.field("phase", phase);
  archive.field("begun", has_begun);
  for (const Part& part : parts_) {
    Stage* const stage = part.search->resume_at(phase);
    if (stage == nullptr) continue;
    current_ = &part;
    stage_ = has_begun ? stage : nullptr;
    return;
  }
  throw std::invalid_argument("the phase is not one of this method");
}

}  // namespace fastswarm::detail
