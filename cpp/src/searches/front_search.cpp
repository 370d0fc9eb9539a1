#include "searches/front_search.hpp"

#include "support/random.hpp"

namespace fastswarm::detail {
namespace {

using std::size_t;

constexpr size_t remembered_moves = 32;

/// Between 2^-octaves and 1, with each octave equally likely. It needs no libm, whose last bits
/// vary.
double draw_scale(Stream& stream, int octaves) {
  const auto octave = static_cast<int>(draw_index(stream, static_cast<size_t>(octaves)));
  return std::ldexp(1 + draw_unit(stream), -1 - octave);
}

double draw_sign(Stream& stream) { return draw_unit(stream) < 0.5 ? -1 : 1; }

/// 2^power, with straight lines between the whole powers.
double power_of_two(double power) {
  const double whole = std::floor(power);
  return std::ldexp(1 + power - whole, static_cast<int>(whole));
}

}  // namespace

FrontSearch::FrontSearch(const Ground& ground)
    : Search(ground, "front"),
      flight_(ground),
      capacity_(static_cast<size_t>(ground.setup.options.pareto->front_size)),
      free_(space_.free_variables()),
      nearest_(1, space_.dimension),
      kinds_(swarm_.size),
      sizes_(swarm_.size),
      steps_(remembered_moves, space_.dimension),
      jumps_(remembered_moves) {
  propose_in(swarm_.positions, Update::sync, false);
}

void FrontSearch::set_objectives(size_t count) {
  objectives_ = count;
  elite_.emplace(capacity_, space_.dimension, count);
  best_values_ = Matrix(swarm_.size, count);
  parent_values_ = Matrix(swarm_.size, count);
  nearest_values_.assign(count, 0);
  first_spans_.assign(count, 0);
}

bool FrontSearch::has(Kind kind) const {
  if (free_.empty()) return kind == flight;
  switch (kind) {
    case flight: return method_.move != Move::differential;
    case jump:
    case exchange:
    case crossover: return method_.exchange.has_value();
    case difference: return method_.evolution || method_.move == Move::differential;
    case echo: return method_.refinement && steps_made_ > 0;
    default: return method_.refinement.has_value();
  }
}

/// Probability matching (Thierens 2005), as a running sum.
std::array<double, FrontSearch::kinds> FrontSearch::shares() const {
  std::array<double, kinds> shares{};
  double total = 1e-300, sum = 0;
  for (size_t k = 0; k < kinds; ++k) total += gains_[k] / (tries_[k] + 1);
  for (size_t k = 0; k < kinds; ++k) {
    // Jumps pay seldom, and are then the only way out of a local front.
    const double least = k == jump ? 0.35 : 0.05;
    if (has(static_cast<Kind>(k))) sum += least + gains_[k] / (tries_[k] + 1) / total;
    shares[k] = sum;
  }
  return shares;
}

void FrontSearch::measure_spans() {
  Numbers spans(objectives_);
  for (size_t k = 0; k < objectives_; ++k) {
    double low = infinity, high = -infinity;
    for (size_t i = 0; i < swarm_.size; ++i) {
      if (!swarm_.best_scores[i].valid()) continue;
      low = std::min(low, best_values_[i][k]);
      high = std::max(high, best_values_[i][k]);
    }
    if (first_spans_[k] == 0 && high > low) first_spans_[k] = high - low;
    spans[k] = high > low ? high - low : first_spans_[k];
  }
  elite_->rescale(spans);
}

/// Those are favoured that stand alone or ahead.
size_t FrontSearch::pick_member(Stream& stream) const {
  if (draw_unit(stream) < 0.05) return elite_->end(draw_index(stream, objectives_));
  size_t chosen = draw_index(stream, size());
  for (int round = 1; round < 3; ++round) {
    const size_t other = draw_index(stream, size());
    if (elite_->worth(other) > elite_->worth(chosen)) chosen = other;
  }
  return chosen;
}

const double* FrontSearch::pick_donor(Stream& stream) const {
  if (size() > 3 && draw_unit(stream) < 0.5) return elite_->point(draw_index(stream, size()));
  return swarm_.bests[draw_index(stream, swarm_.size)];
}

void FrontSearch::begin(const Progress& progress) {
  if (swarm_.age == 0) return;
  flight_.begin(progress);
  if (elite_) measure_spans();
  for (size_t k = 0; k < kinds; ++k) {
    gains_[k] *= 0.9;
    tries_[k] *= 0.9;
  }
  cloud_gain_ *= 0.7;
  const auto [least, most] = std::ranges::minmax_element(swarm_.personal_scores(), better);
  const double* const least_violating =
      swarm_.bests[static_cast<size_t>(&*least - swarm_.best_scores.data())];
  // With nothing to tell the particles apart, they go on looking at random.
  const bool is_blind = !elite_ && least->violation == most->violation;
  const std::array<double, kinds> sums = shares();

  for (size_t i = 0; i < swarm_.size; ++i) {
    Stream& stream = swarm_.streams[i];
    if (is_blind) {
      for (const size_t j : free_) swarm_.positions[i][j] = space_.at_home(j, draw_unit(stream));
      continue;
    }
    const double* parent = least_violating;
    const auto kind = static_cast<Kind>(
        std::ranges::upper_bound(sums, draw_unit(stream) * sums.back()) - sums.begin());
    kinds_[i] = kind;
    if (size() > 0) {
      const size_t member = pick_member(stream);
      parent = elite_->point(member);
      std::copy_n(elite_->values(member), objectives_, parent_values_[i]);
    }
    if (kind == flight) {
      swarm_.bests.set_row(swarm_.leader(), parent);
      flight_.propose(i, i + 1);
    } else {
      vary(i, parent);
    }
  }
  has_parents_ = size() > 0;
}

void FrontSearch::vary(size_t i, const double* parent) {
  double* const x = swarm_.positions[i];
  const size_t d = space_.dimension;
  swarm_.positions.set_row(i, parent);
  for (int attempt = 0; attempt < 4; ++attempt) {
    switch (kinds_[i]) {
      case crossover: cross(i); break;
      case difference: add_difference(i); break;
      case cloud: scatter(i); break;
      case echo: repeat_steps(i); break;
      default:
        do change_coordinate(i, free_[draw_index(swarm_.streams[i], free_.size())]);
        while (draw_unit(swarm_.streams[i]) < 0.3);
    }
    for (size_t j = 0; j < d; ++j) x[j] = std::min(std::max(x[j], space_.low[j]), space_.high[j]);
    space_.round_integers(x);
    if (!std::equal(x, x + d, parent)) break;
    kinds_[i] = jump;
  }
  for (size_t j = 0; j < space_.stride; ++j) swarm_.velocities[i][j] = x[j] - parent[j];
}

/// Half the coordinates go to about those of another, as in Deb and Agrawal 1995.
void FrontSearch::cross(size_t i) {
  Stream& stream = swarm_.streams[i];
  const double* const other = size() > 1 ? elite_->point(pick_member(stream)) : pick_donor(stream);
  double *const x = swarm_.positions[i], *const luck = swarm_.velocities[i];
  kernels_.uniform(stream, luck, space_.stride);
  const double spread = 0.6 * draw_unit(stream);
  for (size_t j = 0; j < space_.dimension; ++j) {
    const double is_taken = luck[j] < 0.5;
    x[j] += is_taken * (other[j] - x[j]) * (1 + spread * (4 * luck[j] - 1));
  }
}

/// Storn and Price 1997.
void FrontSearch::add_difference(size_t i) {
  Stream& stream = swarm_.streams[i];
  const double *const plus = pick_donor(stream), *const minus = pick_donor(stream);
  const double scale = draw_scale(stream, 3);
  double* const x = swarm_.positions[i];
  for (size_t j = 0; j < space_.dimension; ++j) x[j] += scale * (plus[j] - minus[j]);
}

/// A normal step, half the time from the mean of four, in which their errors cancel.
void FrontSearch::scatter(size_t i) {
  Stream& stream = swarm_.streams[i];
  double *const x = swarm_.positions[i], *const noise = swarm_.velocities[i];
  const int blended = draw_unit(stream) < 0.5 ? 4 : 1;
  for (int count = 2; count <= blended; ++count) {
    const double* const other =
        size() < 4 ? pick_donor(stream) : elite_->point(pick_member(stream));
    const double share = 1.0 / count;
    for (size_t j = 0; j < space_.dimension; ++j) x[j] += share * (other[j] - x[j]);
  }
  sizes_[i] = std::clamp(cloud_size_ + 1.5 * (2 * draw_unit(stream) - 1), -60.0, -1.0);
  const double radius = power_of_two(sizes_[i]);
  kernels_.normal(stream, noise, space_.stride);
  for (size_t j = 0; j < space_.dimension; ++j) x[j] += radius * space_.home_range[j] * noise[j];
}

/// What has helped one part of the front may help another.
void FrontSearch::repeat_steps(size_t i) {
  Stream& stream = swarm_.streams[i];
  double* const x = swarm_.positions[i];
  for (int term = 0; term < 2; ++term) {
    const double* const step = steps_[draw_index(stream, std::min(steps_made_, remembered_moves))];
    const double scale = 1.5 * draw_unit(stream);
    for (size_t j = 0; j < space_.dimension; ++j) x[j] += scale * step[j];
  }
}

void FrontSearch::change_coordinate(size_t i, size_t j) {
  Stream& stream = swarm_.streams[i];
  double& x = swarm_.positions[i][j];
  const double luck = draw_unit(stream), sign = draw_sign(stream);
  if (space_.is_choice(j)) {
    x = space_.at_home(j, luck);
    return;
  }
  double step = 0;
  if (kinds_[i] == exchange) {  // a donor's value, or the difference of two
    step = pick_donor(stream)[j];
    step -= luck < 0.5 ? x : pick_donor(stream)[j];
    if (sign > 0) step *= 1.5 * draw_unit(stream);
  } else {
    if (jumps_made_ > 0 && luck < 0.25) {
      // The minima of one variable are often as far apart as those of another.
      sizes_[i] = jumps_[draw_index(stream, std::min(jumps_made_, remembered_moves))];
      const double stretch = 0.1 * draw_scale(stream, 4);
      sizes_[i] = std::min(sizes_[i] * (1 + stretch * draw_sign(stream)), 1.0);
    } else {
      sizes_[i] = draw_scale(stream, luck > 0.7 ? 12 : 5);
    }
    step = sign * sizes_[i] * space_.home_range[j];
  }
  const bool is_whole = std::ranges::binary_search(space_.integers, j);
  x += is_whole && std::abs(step) < 1 ? draw_sign(stream) : step;
}

void FrontSearch::accept(size_t first, size_t last, const Outcomes& outcomes) {
  for (size_t i = first; i < last; ++i) {
    const Score score = swarm_.scores[i] = outcomes[i];
    const double* const values = outcomes.answers[i].values.data();
    if (score.valid() && !elite_) set_objectives(outcomes.answers[i].values.size());
    double lead = 0;
    if (score.acceptable()) {
      lead = elite_->offer(swarm_.positions[i], values, outcomes.answers[i].outputs);
    } else if (score.valid() && size() == 0 && better(score, nearest_score_)) {
      nearest_score_ = score;
      nearest_.set_row(0, swarm_.positions[i]);
      std::copy_n(values, objectives_, nearest_values_.begin());
      nearest_outputs_ = outcomes.answers[i].outputs;
    }
    if (has_parents_) learn(i, values, lead);
    if (!replaces_best(i, score, values)) continue;
    swarm_.bests.set_row(i, swarm_.positions[i]);
    swarm_.best_scores[i] = score;
    if (score.valid()) std::copy_n(values, objectives_, best_values_[i]);
  }
}

bool FrontSearch::replaces_best(size_t i, const Score& score, const double* values) const {
  const Score& best = swarm_.best_scores[i];
  if (!score.acceptable() || !best.acceptable()) return better(score, best);
  // One that is merely different stays, which keeps the donors apart.
  return covers(values, best_values_[i], objectives_);
}

void FrontSearch::learn(size_t i, const double* values, double lead) {
  const Kind kind = kinds_[i];
  tries_[kind] += 1;
  if (lead == 0) return;
  const double gain =
      std::sqrt(lead);  // so that one early leap does not decide the shares for long
  gains_[kind] += gain;
  if (kind == cloud) {
    cloud_gain_ += gain;
    cloud_size_ += (sizes_[i] + 0.2 - cloud_size_) * std::min(gain / cloud_gain_, 0.3);
  }
  if (kind == flight || !covers(values, parent_values_[i], objectives_)) return;
  if (kind == jump) jumps_[jumps_made_++ % remembered_moves] = sizes_[i];
  steps_.set_row(steps_made_++ % remembered_moves, swarm_.velocities[i]);
}

/// Objectives that share their minimum still trade off a little among the points around it.
bool FrontSearch::is_one_point(std::span<const Member> front) const {
  if (front.empty() || 2 * front.size() > capacity_ || !elite_) return false;
  for (const Member& member : front.subspan(1)) {
    for (size_t k = 0; k < objectives_; ++k) {
      if (std::abs(member.values[k] - front[0].values[k]) > 1e-5 * first_spans_[k]) return false;
    }
    for (const size_t j : free_) {
      const double x = front[0].x[j];
      if (std::abs(member.x[j] - x) > std::min(1e-4 * space_.scale(j, x), 0.5)) return false;
    }
  }
  return true;
}

std::vector<FrontSearch::Member> FrontSearch::members() const {
  std::vector<Member> found;
  const auto add = [&](const double* x, const double* values, Numbers outputs) {
    found.push_back(
        {{x, x + space_.dimension}, {values, values + objectives_}, std::move(outputs)});
  };
  if (size() == 0 && nearest_score_.valid())
    add(nearest_[0], nearest_values_.data(), nearest_outputs_);
  for (size_t i = 0; i < size(); ++i) add(elite_->point(i), elite_->values(i), elite_->outputs(i));
  if (is_one_point(found)) found = {found[found.size() / 2]};
  for (Member& member : found) space_.round_integers(member.x.data());
  return found;
}

void FrontSearch::transfer(Archive archive) {
  flight_.transfer(archive.parent().section("flight"));
  size_t count = objectives_;
  archive.count("objectives", count, 10);
  if (archive.is_reading() && count > 0) set_objectives(count);
  archive.counts("kinds", kinds_, kinds - 1);
  archive.field("has_parents", has_parents_);
  archive.fixed("sizes", sizes_);
  archive.fixed("gains", gains_);
  archive.fixed("tries", tries_);
  archive.field("cloud_size", cloud_size_);
  archive.field("cloud_gain", cloud_gain_);
  archive.field("steps", steps_);
  archive.fixed("jumps", jumps_);
  archive.count("steps_made", steps_made_);
  archive.count("jumps_made", jumps_made_);
  const auto is_sound = [](double v) { return v >= 0 && v < 1e100; };
  require(std::ranges::all_of(gains_, is_sound) && std::ranges::all_of(tries_, is_sound) &&
              std::abs(cloud_size_) < 100 && is_sound(cloud_gain_) && count != 1 &&
              (elite_ || !has_parents_) &&
              std::ranges::all_of(sizes_, [](double v) { return std::abs(v) < 100; }),
          "the search's record of its moves makes no sense");
  if (!elite_) return;
  elite_->transfer(archive.section("elite"));
  archive.field("best_values", best_values_);
  archive.field("parent_values", parent_values_);
  archive.fixed("first_spans", first_spans_);
  archive.field("nearest", nearest_);
  archive.fixed("nearest_values", nearest_values_);
  transfer_score(archive, "nearest_score", nearest_score_);
  if (archive.is_reading() ? archive.has("nearest_outputs") : !nearest_outputs_.empty())
    archive.field("nearest_outputs", nearest_outputs_);
}

}  // namespace fastswarm::detail
