#include "searches/scan.hpp"

#include "kernels/portable_math.hpp"
#include "support/random.hpp"

namespace fastswarm::detail {

using std::size_t;

namespace {

constexpr size_t least_grid = 24, most_valleys = 6, most_follow_ups = 4, most_passes = 9;

}  // namespace

ScanSearch::ScanSearch(const Ground& ground)
    : LocalSearch(ground, "scan", std::max(ground.setup.fill(), least_grid)),
      variables_(space_.free_variables()),
      origin_(space_.stride) {}

bool ScanSearch::start(const Standing&) {
  if (has_started_) return false;
  credit_ = 3;
  return has_started_ = true;
}

bool ScanSearch::is_short_list() const {
  return std::ranges::binary_search(space_.integers, variable()) &&
         space_.range[variable()] <= static_cast<double>(points_.rows());
}

Numbers ScanSearch::grid() {
  const size_t j = variable();
  if (is_short_list()) {
    Numbers others;
    for (size_t k = 0; k < static_cast<size_t>(space_.range[j]); ++k) {
      const double place = space_.low[j] + 0.5 + static_cast<double>(k);
      if (place != std::round(origin_[j])) others.push_back(place);
    }
    return others;
  }
  // Later passes look ever more closely around the leader, and then at everything again.
  const double radius =
      space_.is_choice(j)
          ? infinity
          : ground_.widths[j] /
                portable::pow(6, static_cast<double>(line_ / variables_.size() % 3));
  const double from = std::max(space_.low[j], origin_[j] - radius);
  const double to = std::min(space_.high[j], origin_[j] + radius);
  const size_t count = points_.rows();
  Numbers places(count);
  for (size_t i = 0; i < count; ++i) {
    const double share =
        (static_cast<double>(i) + draw_unit(swarm_.streams.back())) / static_cast<double>(count);
    places[i] = std::min(from + share * (to - from), to);
  }
  return places;
}

Numbers ScanSearch::follow_ups() const {
  std::vector<std::pair<double, size_t>> valleys;
  for (size_t i = 1; i + 1 < places_.size(); ++i) {
    if (losses_[i] <= losses_[i - 1] && losses_[i] < losses_[i + 1] && losses_[i] != 0)
      valleys.emplace_back(losses_[i], i);
  }
  std::ranges::sort(valleys);
  valleys.resize(std::min(valleys.size(), std::max(fill_, most_valleys)));
  Numbers places;
  for (const auto& [loss, i] : valleys) {
    const double left = places_[i] - places_[i - 1], right = places_[i + 1] - places_[i];
    const double p = left * (losses_[i + 1] - loss), q = right * (losses_[i - 1] - loss);
    double offset = (right * q - left * p) / (2 * (p + q));  // to the bottom of the parabola
    if (!(std::abs(offset) > 0.05 * std::min(left, right)))
      offset = right > left ? 0.3 * right : -0.3 * left;
    places.push_back(std::clamp(places_[i] + offset, places_[i - 1], places_[i + 1]));
  }
  return places;
}

void ScanSearch::begin(const Progress&) {
  const size_t j = variable();
  if (round_ == 0) {
    std::copy_n(swarm_.bests[swarm_.leader()], space_.stride, origin_.begin());
    origin_score_ = leader();
    places_ = {origin_[j]};
    losses_ = {0};
  }
  const Numbers places = round_ == 0 ? grid() : follow_ups();
  for (offered_ = 0; offered_ < places.size(); ++offered_) {
    points_.set_row(offered_, origin_.data());
    points_[offered_][j] = places[offered_];
  }
  offer(offered_);
}

void ScanSearch::learn() {
  for (size_t i = 0; i < offered_; ++i) {
    const auto at = std::ranges::lower_bound(places_, points_[i][variable()]) - places_.begin();
    places_.insert(places_.begin() + at, points_[i][variable()]);
    losses_.insert(losses_.begin() + at, gap(scores_[i], origin_score_));
  }
  const bool is_done = is_short_list() || space_.is_choice(variable());
  if (is_done || ++round_ > most_follow_ups || follow_ups().empty()) end_line();
}

void ScanSearch::end_line() {
  const size_t j = variable();
  const bool has_jumped =
      std::abs(swarm_.bests[swarm_.leader()][j] - origin_[j]) > 0.01 * ground_.widths[j];
  has_gained_ = has_gained_ || has_jumped;
  const auto count = static_cast<double>(variables_.size());
  credit_ = has_jumped ? std::min(credit_ + 2, 2 * count + 2) : credit_ - 1;
  round_ = 0;
  finished_ = ++line_ >= most_passes * variables_.size() || credit_ <= 0;
}

void ScanSearch::transfer(Archive archive) {
  LocalSearch::transfer(archive);
  archive.fixed("origin", {origin_.data(), space_.dimension});
  transfer_score(archive, "origin_score", origin_score_);
  archive.field("places", places_);
  losses_.resize(places_.size());
  archive.fixed("losses", losses_);
  archive.count("line", line_);
  archive.count("round", round_);
  archive.count("offered", offered_, points_.rows());
  archive.field("credit", credit_);
  archive.field("has_gained", has_gained_);
  archive.parent().field("has_scanned", has_started_);
}

}  // namespace fastswarm::detail
