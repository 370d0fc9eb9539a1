#include "portfolio/restarts.hpp"

#include <utility>

#include "support/random.hpp"

namespace fastswarm::detail {
namespace {

// As shares of each variable's scale: two searches have found the same point; a better point is a
// real gain and no mere polish; a swarm has not yet gathered at its leader.
constexpr double same_place = 1e-5, same_valley = 1e-3, scattered = 0.02;
// Once any two witnesses have differed there are several minima, and agreement is weaker evidence.
constexpr std::int64_t witnesses = 2, witnesses_after_dissent = 5;
// Per variable. Agreement that comes sooner has seen too little of the box.
constexpr std::int64_t least_evaluations = 500;
// People type bounds such as +-1e20 to mean none: ends or a range beyond these.
constexpr double endless_bound = 1e10, endless_range = 1e19;
// A range may hide all that matters in a speck if it is this wide, or after a blank swarm, this.
constexpr double wide_range = 1e12, wide_range_if_blank = 1e4;

}  // namespace

Restarter::Restarter(const Setup& setup)
    : setup_(setup),
      space_(setup.space),
      portfolio_(setup),
      record_point_(setup.options.method.restarts ? space_.dimension : 0) {}

std::uint64_t Restarter::seed() const {
  return split_mix(*setup_.options.seed, static_cast<std::uint64_t>(episodes_));
}

std::unique_ptr<Episode> Restarter::new_episode(int threads) const {
  auto episode =
      std::make_unique<Episode>(setup_, portfolio_.route(), plan(), window(), seed(), threads);
  Swarm& swarm = episode->swarm();
  if (episodes_ == 0) setup_.place_x0(swarm);
  if (has_role(Kind::Role::polisher)) {
    std::ranges::copy(record_point_, swarm.positions[0]);
    swarm.bests.set_row(0, swarm.positions[0]);
  }
  return episode;
}

Window Restarter::window() const {
  Window window(space_);
  const Options& options = setup_.options;
  // The first two searches take the user's word for the scale, and then every other one does.
  const bool near_x0 = !options.x0_scale.empty() && (episodes_ == 0 || episodes_ % 2 == 1);
  if (plan().radius == 0 && !near_x0) zoom_in_on_zero(window);
  if (plan().radius == 0 && near_x0) setup_.narrow_to_x0(window);
  for (const std::size_t j : space_.free_variables()) {
    if (plan().radius > 0) {
      const bool hops = space_.is_choice(j) && !has_role(Kind::Role::polisher);
      const double scale = std::min(space_.scale(j, record_point_[j]), space_.home_range[j]);
      // A hop from the record draws about one choice afresh.
      if (hops && split_mix(seed(), j) % space_.choices.size() == 0) continue;
      window.narrow(j, record_point_[j], plan().radius * scale);
    } else if (setup_.mapping.is_open(j) && episodes_ > 0 && episodes_ % 2 == 0) {
      // Every other search looks further from x0, by so many powers of e.
      constexpr double further[] = {3, 8, 1.5, 16};
      const double radius =
          further[static_cast<std::size_t>(episodes_ / 2 - 1) % std::size(further)];
      window.narrow(j, space_.at_home(j, 0.5), space_.home_range[j] / 2 + radius);
    }
  }
  return window;
}

void Restarter::zoom_in_on_zero(Window& window) const {
  const std::vector<std::size_t> variables = space_.free_variables();
  // Between endless bounds a function can be flat or overflow in all but a speck of the box, so
  // every other episode starts among numbers of ordinary size. Bounds that are not quite so wide
  // may be meant, and the whole box then has the first turn.
  const bool unbounded = std::ranges::any_of(variables, [&](std::size_t j) {
    return std::min(-space_.low[j], space_.high[j]) >= endless_bound ||
           space_.range[j] >= endless_range;
  });
  if (episodes_ % 2 != (unbounded ? 0 : 1)) return;
  constexpr double radii[] = {10, 1, 100, 1e3, 10, 1e5};  // in turn, the likeliest sizes first
  constexpr double least_zoom = 100;  // a range that is less wide is searched whole
  for (const std::size_t j : variables) {
    const double nearest = std::clamp(0.0, space_.low[j], space_.high[j]);
    const double radius =
        radii[static_cast<std::size_t>(episodes_ / 2) % std::size(radii)] + std::abs(nearest);
    const double wide = blank_ ? wide_range_if_blank : (unbounded ? endless_bound : wide_range);
    if (space_.range[j] >= std::max(wide, least_zoom * radius)) window.narrow(j, nearest, radius);
  }
}

bool Restarter::is_scattered(const Swarm& swarm) const {
  const double* const median = swarm.bests[ranking(swarm.personal_scores())[swarm.size / 2]];
  const double* const leader = swarm.bests[swarm.leader()];
  return std::ranges::any_of(space_.continuous, [&](std::size_t j) {
    return std::abs(median[j] - leader[j]) > scattered * space_.scale(j, leader[j]);
  });
}

bool Restarter::is_at_record(const Swarm& swarm, double share) const {
  for (std::size_t j = 0; j < space_.dimension; ++j) {
    const double distance = std::abs(swarm.bests[swarm.leader()][j] - record_point_[j]);
    if (distance > share * space_.scale(j, record_point_[j])) return false;
  }
  return record_.valid();
}

bool Restarter::retraces(const Episode& episode) const {
  if (!settled_ || episode.search().reach() > same_place) return false;
  const Swarm& swarm = episode.swarm();
  return !better(swarm.best_scores[swarm.leader()], record_) && is_at_record(swarm, same_place);
}

void Restarter::conclude(const Episode& episode, std::int64_t evaluations) {
  const Swarm& swarm = episode.swarm();
  const Score& found = swarm.best_scores[swarm.leader()];
  const bool is_better = better(found, record_), is_same_place = is_at_record(swarm, same_place);
  blank_ = episode.is_blank();
  portfolio_.charge(evaluations - spent(), blank_,
                    is_better && !blank_ && !is_at_record(swarm, same_valley));
  if (const auto minimum = episode.minimum(); minimum && !blank_) optima_.add(*minimum);
  if (blank_) return;  // it is no evidence, for or against

  // An episode's values say how finely it can tell two of them apart.
  const Watch& watch = episode.ground().watch;
  const double range = std::isfinite(watch.range()) ? watch.range() : 0;
  const double resolution = Watch::resolution(std::min(range, record_range_), found.value);
  const bool is_same =
      is_same_place || (found.acceptable() && std::abs(gap(found, record_)) <= resolution);
  const bool is_witness = has_role(Kind::Role::witness);
  if (is_same) {
    agreeing_ += is_witness ? 1 : 0;
  } else if (is_better) {
    disagreeing_ += std::exchange(agreeing_, is_witness ? 1 : 0);
  } else {
    disagreeing_ += is_witness ? 1 : 0;
  }
  const bool has_closed_in =
      episode.search().is_settled() && (setup_.options.method.refinement || !is_scattered(swarm));
  if (is_better) settled_ = has_closed_in || !found.valid() || (is_same && settled_);
  if ((is_same && has_closed_in) || (has_role(Kind::Role::polisher) && !is_better)) settled_ = true;
  if (!is_better) return;
  record_ = found;
  record_range_ = range;
  std::copy_n(swarm.bests[swarm.leader()], space_.dimension, record_point_.begin());
}

bool Restarter::agreed(std::int64_t evaluations) const {
  return record_.acceptable() &&
         agreeing_ >= (disagreeing_ == 0 ? witnesses : witnesses_after_dissent) &&
         evaluations >= least_evaluations * static_cast<std::int64_t>(space_.dimension);
}

void Restarter::plan_next() {
  ++episodes_;
  portfolio_.choose({episodes_, blank_, settled_, to_unit(split_mix(~seed(), 0))});
}

void Restarter::transfer(Archive archive) {
  portfolio_.transfer(archive);
  require(plan().radius == 0 || !record_point_.empty(), "this method has no restarts");
  if (archive.includes("blank")) {
    archive.field("blank", blank_);
    archive.field("settled", settled_);
  }
  optima_.transfer(archive.section("optima"));
  archive.count("episodes", episodes_);
  transfer_score(archive, "record", record_);
  archive.fixed("record_point", record_point_);
  archive.field("record_range", record_range_);
  archive.count("agreeing", agreeing_, Archive::largest_count / 4);
  archive.count("disagreeing", disagreeing_, Archive::largest_count / 4);
}

}  // namespace fastswarm::detail
