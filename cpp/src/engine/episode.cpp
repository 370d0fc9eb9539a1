#include "engine/episode.hpp"

namespace fastswarm::detail {
namespace {

// A swarm that has seen one value for this long is worth less than a new one.
constexpr std::int64_t blank_iterations = 3;

}  // namespace

Episode::Episode(const Setup& setup, const Plan& plan, Window window, std::uint64_t seed,
                 int threads)
    : plan_(plan),
      fill_(setup.fill()),
      swarm_(setup.space, plan.size, setup.options.method.vmax.value_or(0.5), seed, threads),
      scene_{setup.space, setup.options.method, setup.constraints, setup.returned, swarm_},
      window_(std::move(window)),
      seeding_(scene_),
      flight_(scene_),
      watch_(setup.space.dimension, plan.size) {
  window_.gather(swarm_);
  if (const auto& pareto = setup.options.pareto) {
    stage_ = &front_search_.emplace(scene_, flight_, pareto->front_size);
    phase_ = Phase::front;
    return;
  }
  const Method& method = scene_.method;
  if (method.de_phase || method.move == Move::differential) differential_.emplace(scene_);
  if (method.exchange && plan.exchanges) exchange_.emplace(scene_);
  if (method.local_search) local_search_.emplace(scene_);
  if (setup.space.continuous.empty() && setup.space.integers.empty()) return;
  if (method.refinement && plan.lead == Plan::Lead::flight) refinement_.emplace(scene_);
  if (plan.lead == Plan::Lead::flight && method.restarts) return;
  if (setup.descends()) descent_.emplace(scene_, window_.widths(), fill_);
  if (method.descent && plan.scans) scan_.emplace(scene_, window_.widths(), fill_);
  if (method.evolution && plan.lead != Plan::Lead::descent) evolution_.emplace(scene_, fill_);
}

std::size_t Episode::longest_batch() const {
  return std::max({swarm_.size, descent_ ? DescentStage::rows(scene_.space, fill_) : 0,
                   scan_ ? ScanStage::rows(fill_) : 0});
}

Stage* Episode::stage_of(Phase phase) {
  const auto address = [](auto& stage) -> Stage* { return stage ? &*stage : nullptr; };
  switch (phase) {
    case Phase::seeding: return &seeding_;
    case Phase::flight: return &flight_;
    case Phase::differential: return address(differential_);
    case Phase::exchange: return address(exchange_);
    case Phase::local_search: return address(local_search_);
    case Phase::descent: return address(descent_);
    case Phase::scan: return address(scan_);
    case Phase::evolution: return address(evolution_);
    case Phase::front: return address(front_search_);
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
  if (phase_ == Phase::descent && !descent_->finished() && !descent_->ends_iteration())
    return false;
  if (phase_ == Phase::seeding) {
    swarm_.first_best = swarm_.best_scores[swarm_.leader()].value;
  } else {
    for (const Phase next : {Phase::exchange, Phase::local_search}) {
      if (next <= phase_ || stage_of(next) == nullptr) continue;
      phase_ = next;
      return false;
    }
  }
  if (phase_ < Phase::refinement) {
    phase_ = exchange_ && swarm_.age % plan_.flight_interval != 0 ? Phase::exchange : Phase::flight;
  }
  ++swarm_.age;
  return true;
}

bool Episode::has_news() const {
  const Score& leader = this->leader();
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
  const Score& leader = this->leader();
  // On a plateau the samples are as good as the leader, and there is nothing to return to.
  if (!informed_ || !leader.valid() || !better(leader, swarm_.scores[0])) return false;
  return (!refinement_->has_gained() && refinement_->returns() == 0) ||
         watch_.is_far_behind(leader);
}

bool Episode::start_descent() {
  if (!descent_ || !leader().valid()) return false;
  descent_->start();
  phase_ = Phase::descent;
  return true;
}

bool Episode::is_settled() const {
  if (phase_ == Phase::refinement) return watch_.stalled() || refinement_->exhausted();
  return plan_.lead == Plan::Lead::flight;
}

std::optional<Optimum> Episode::minimum() const {
  const auto at = [&](const double* x, const Score& score) -> std::optional<Optimum> {
    if (!score.acceptable()) return std::nullopt;
    return Optimum{{x, x + scene_.space.dimension}, score.value};
  };
  if (phase_ == Phase::refinement && !refinement_->order().empty() && reach() < 1e-4) {
    const std::size_t best = refinement_->order()[0];
    return at(swarm_.positions[best], swarm_.scores[best]);
  }
  // A descent can also end at a kink, or on a plateau.
  if (descent_ && descent_->is_at_minimum() && scene_.space.integers.empty())
    return at(descent_->point(), descent_->score());
  return std::nullopt;
}

bool Episode::review(const Standing& standing) {
  informed_ = informed_ || has_news();
  const bool restarts = scene_.method.restarts.has_value();
  if (!informed_ && restarts && swarm_.age > blank_iterations) return true;
  if (phase_ == Phase::descent || phase_ == Phase::scan) {
    if (!review_local_search(standing)) return false;
    phase_ = Phase::flight;
    next_descent_ = 4 * swarm_.age;
    return restarts;
  }
  if (evolution_ && !restarts) {
    const double share = scene_.method.evolution->share, beyond = standing.completion - (1 - share);
    if (beyond >= 0 && phase_ != Phase::evolution) evolution_->start(1e300);
    if (beyond >= 0) {
      phase_ = Phase::evolution;
      evolution_->set_progress(beyond / share);
      return false;
    }
  }
  if (phase_ == Phase::evolution) {
    return restarts && evolution_->finished() &&
           !(better(leader(), standing.record) && start_descent());
  }
  if (plan_.lead == Plan::Lead::flight) return review_swarm(standing);
  if (!informed_) return false;
  if (evolution_) {
    evolution_->start(plan_.budget - standing.spent);
    phase_ = Phase::evolution;
    return false;
  }
  if (start_descent()) return false;
  if (!scan_) return true;
  scan_->start();
  has_scanned_ = true;
  phase_ = Phase::scan;
  return false;
}

/// A descent, then a scan, and another descent if the scan has found a better valley.
bool Episode::review_local_search(const Standing& standing) {
  // The descent that polishes an evolution's best has a little extra.
  const bool is_spent =
      standing.spent >= plan_.budget * (plan_.lead == Plan::Lead::evolution ? 1.15 : 1);
  if (phase_ == Phase::scan) {
    if (!scan_->finished() && !is_spent) return false;
    return !(scan_->has_gained() && start_descent());
  }
  const bool is_hopeless = descent_->is_hopeless(standing.record);
  if (!descent_->finished() && !is_hopeless && (!is_spent || descent_->is_converging()))
    return false;
  if (!scan_ || has_scanned_ || is_spent) return true;
  scan_->start();
  has_scanned_ = true;
  phase_ = Phase::scan;
  return false;
}

bool Episode::review_swarm(const Standing& standing) {
  const Score& record = standing.record;
  if (phase_ != Phase::refinement && informed_ && swarm_.age >= next_descent_ && start_descent())
    return false;
  if (!refinement_) {
    watch_.observe(swarm_.personal_scores(), ranking(swarm_.personal_scores()), record);
  } else if (phase_ == Phase::refinement) {
    watch_.observe(swarm_.scores, refinement_->order(), record);
  } else if (swarm_.age > plan_.flights) {
    start_refinement();
  }
  if (standing.spent >= plan_.budget && (!refinement_ || better(record, leader()))) return true;
  if (!watch_.stalled() && !(refinement_ && refinement_->exhausted())) return false;
  const bool leads = plan_.radius > 0 ? !better(record, leader()) : better(leader(), record);
  const bool returns =
      refinement_ && leads && left_leader_unpolished() && refinement_->return_to_leader();
  if (returns) watch_ = Watch(scene_.space.dimension, plan_.size);
  return !returns;
}

void Episode::transfer(Archive archive) {
  const std::vector<std::string> names = {"seeding",      "flight",     "differential", "exchange",
                                          "local_search", "refinement", "descent",      "scan",
                                          "evolution",    "front"};
  swarm_.transfer(archive.section("swarm"));
  for (std::size_t k = 0; k < names.size(); ++k) {
    if (Stage* stage = stage_of(static_cast<Phase>(k))) stage->transfer(archive.section(names[k]));
  }
  watch_.transfer(archive.section("watch"));
  archive.choice("phase", phase_, names);
  archive.field("begun", begun_);
  if (archive.includes("informed")) {
    archive.field("informed", informed_);
    archive.field("has_scanned", has_scanned_);
    archive.count("next_descent", next_descent_);
  }
  require(stage_of(phase_) != nullptr && (!front_search_ || phase_ == Phase::front),
          "the phase is not one of this method");
  stage_ = stage_of(phase_);
}

}  // namespace fastswarm::detail
