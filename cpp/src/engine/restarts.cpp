#include "engine/restarts.hpp"

#include <numeric>
#include <utility>

#include "support/random.hpp"

namespace fastswarm::detail {
namespace {

constexpr double same_place = 1e-5;  // as a share of each variable's scale

}  // namespace

Restarter::Restarter(const Space& space, const Method& method, std::size_t first_size,
                     std::uint64_t seed)
    : space_(space),
      method_(method),
      first_size_(first_size),
      seed_(seed),
      plan_(wide_plan(first_size)),
      wide_size_(first_size),
      record_point_(method.restarts ? space.dimension : 0) {}

std::uint64_t Restarter::seed() const {
  return split_mix(seed_, static_cast<std::uint64_t>(episodes_));
}

Plan Restarter::wide_plan(std::size_t size) const {
  if (!method_.refinement) return {.size = size, .exchanges = true};
  return {.size = size, .flights = method_.refinement->after, .exchanges = !method_.restarts};
}

Plan Restarter::patient_plan() const {
  // Flights are rare, because they erase the variety that the exchanges live on.
  return {.size = first_size_ * 3 / 2,
          .flights = 70 * static_cast<std::int64_t>(space_.dimension),
          .exchanges = true,
          .flight_interval = 10,
          .focus = 0.1};
}

bool Restarter::retraces(const Episode& episode) const {
  if (episodes_ == 0 || episode.reach() > same_place) return false;
  const Swarm& swarm = episode.swarm();
  if (better(swarm.best_scores[swarm.leader()], record_)) return false;
  for (std::size_t j = 0; j < space_.dimension; ++j) {
    const double distance = std::abs(swarm.bests[swarm.leader()][j] - record_point_[j]);
    if (distance > same_place * space_.scale(j, record_point_[j])) return false;
  }
  return true;
}

void Restarter::conclude(const Episode& episode, std::int64_t evaluations) {
  const std::int64_t cost = evaluations - std::reduce(spent_.begin(), spent_.end());
  spent_[kind_] += cost;
  blank_ = episode.is_blank();
  unrefined_ = false;
  if (blank_) return;  // it is no evidence, for or against
  if (kind_ == wide) wide_cost_ = cost;

  const Swarm& swarm = episode.swarm();
  const Score& found = swarm.best_scores[swarm.leader()];
  // An episode's values say how finely it can tell two of them apart.
  const double range = std::isfinite(episode.watch().range()) ? episode.watch().range() : 0;
  const double resolution = std::min(range, record_range_) * 10 + 1e-13 * std::abs(found.value);
  if (retraces(episode) || (found.acceptable() && std::abs(gap(found, record_)) <= resolution)) {
    ++agreeing_;
  } else if (better(found, record_)) {
    disagreeing_ += std::exchange(agreeing_, 1);
  } else {
    ++disagreeing_;
  }
  if (!better(found, record_)) return;
  record_ = found;
  unrefined_ = !method_.refinement && found.valid() && is_scattered(swarm);
  record_range_ = range;
  std::copy_n(swarm.bests[swarm.leader()], space_.dimension, record_point_.begin());
}

bool Restarter::agreed(std::int64_t evaluations) const {
  // Once any two have differed there are several minima, and agreement is weaker evidence.
  return record_.acceptable() && agreeing_ >= (disagreeing_ == 0 ? 2 : 5) &&
         evaluations >= 500 * static_cast<std::int64_t>(space_.dimension);
}

Restarter::Kind Restarter::next_kind(std::int64_t remaining) const {
  if (!method_.refinement || episodes_ == 1) return wide;
  // Each kind has a share of the evaluations, and the one that is furthest behind goes next.
  constexpr double shares[] = {0.6, 0.32, 0.08};
  const auto load = [&](Kind kind) { return static_cast<double>(spent_[kind]) / shares[kind]; };
  const Kind next = load(narrow) < load(wide) ? narrow : wide;
  const Plan plan = patient_plan();
  const bool affordable = remaining / 2 / plan.flights >= static_cast<std::int64_t>(plan.size);
  return method_.exchange && affordable && load(patient) < load(next) ? patient : next;
}

Window Restarter::window() const {
  Window window(space_);
  const std::vector<std::size_t> variables = space_.free_variables();
  if (unrefined_) {
    for (const std::size_t j : variables) {
      window.narrow(j, record_point_[j], 0.02 * space_.scale(j, record_point_[j]));
    }
    return window;
  }
  // People type bounds such as +-1e20 to mean none. A function can then be flat or overflow in all
  // but a speck of the box, so every other episode starts among numbers of ordinary size. Bounds
  // that are not quite so wide may be meant, and the whole box then has the first turn.
  const bool unbounded = std::ranges::any_of(variables, [&](std::size_t j) {
    return std::min(-space_.low[j], space_.high[j]) >= 1e10 || space_.range[j] >= 1e19;
  });
  if (episodes_ % 2 != (unbounded ? 0 : 1)) return window;
  constexpr double radii[] = {10, 1, 100, 1e3, 10, 1e5};
  for (const std::size_t j : variables) {
    const double nearest = std::clamp(0.0, space_.low[j], space_.high[j]);
    const double radius =
        radii[static_cast<std::size_t>(episodes_ / 2) % std::size(radii)] + std::abs(nearest);
    const double wide = blank_ ? 1e4 : (unbounded ? 1e10 : 1e12);
    if (space_.range[j] >= std::max(wide, 100 * radius)) window.narrow(j, nearest, radius);
  }
  return window;
}

bool Restarter::is_scattered(const Swarm& swarm) const {
  const double* const median = swarm.bests[ranking(swarm.personal_scores())[swarm.size / 2]];
  const double* const leader = swarm.bests[swarm.leader()];
  return std::ranges::any_of(space_.continuous, [&](std::size_t j) {
    return std::abs(median[j] - leader[j]) > 0.02 * space_.scale(j, leader[j]);
  });
}

void Restarter::plan_next(std::int64_t remaining) {
  ++episodes_;
  kind_ = blank_ ? wide : next_kind(remaining);
  if (blank_ || unrefined_) {
    plan_ = wide_plan(first_size_);
  } else if (kind_ == narrow) {  // as the small runs of BIPOP (Hansen 2009)
    plan_ = wide_plan(first_size_);
    plan_.focus = 0.99 * std::pow(10.0, -2 * to_unit(split_mix(~seed(), 0)));
  } else if (kind_ == patient) {
    plan_ = patient_plan();
  } else {
    // The cost grows about as the size does. Grow no further than can be paid for, in
    // evaluations or in memory.
    const double affordable = static_cast<double>(remaining) / static_cast<double>(wide_cost_ + 1);
    const double size =
        static_cast<double>(wide_size_) * std::min(method_.restarts->growth, affordable);
    const double most =
        std::min(256 * static_cast<double>(first_size_), 4e6 / static_cast<double>(space_.stride));
    wide_size_ = std::max(first_size_, static_cast<std::size_t>(std::min(size, most)));
    plan_ = wide_plan(wide_size_);
  }
}

void Restarter::transfer(Archive archive) {
  archive.choice("kind", kind_, {"wide", "narrow", "patient"});
  archive.count("size", plan_.size, 256 * first_size_);
  require(plan_.size >= first_size_, "a restart cannot be smaller than the first swarm");
  archive.count("flights", plan_.flights);
  archive.field("exchanges", plan_.exchanges);
  archive.count("flight_interval", plan_.flight_interval);
  require_at_least("flight_interval", plan_.flight_interval, 1);
  archive.field("focus", plan_.focus);
  if (archive.includes("blank")) {
    archive.field("unrefined", unrefined_);
    archive.field("blank", blank_);
  }
  archive.count("episodes", episodes_);
  archive.counts("spent", spent_, Archive::largest_count / 4);
  archive.count("wide_size", wide_size_, 256 * first_size_);
  archive.count("wide_cost", wide_cost_);
  transfer_score(archive, "record", record_);
  archive.fixed("record_point", record_point_);
  archive.field("record_range", record_range_);
  archive.count("agreeing", agreeing_, Archive::largest_count / 4);
  archive.count("disagreeing", disagreeing_, Archive::largest_count / 4);
}

}  // namespace fastswarm::detail
