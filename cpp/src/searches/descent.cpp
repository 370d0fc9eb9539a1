#include "searches/descent.hpp"

#include <numeric>
#include <tuple>

#include "kernels/portable_math.hpp"

namespace fastswarm::detail {
namespace {

using std::size_t;

constexpr double first_spacing = 2e-9;
constexpr size_t most_trials = 10;
constexpr size_t remembered_gains = 4;
// The steps under constraints take cubic time.
constexpr size_t most_constrained_variables = 300, most_constraints = 3000;
// A gradient of many variables comes in several batches, so that memory is linear in them.
constexpr size_t most_probes = 64;
// At a minimum, the gradient has shrunk to this share of the first one.
constexpr double vanished = 1e-5;

}  // namespace

DescentSearch::DescentSearch(const Ground& ground)
    : LocalSearch(ground, "descent",
                  std::max(std::min(2 * ground.space.continuous.size(), most_probes),
                           2 * ground.setup.fill())),
      // One side of a difference may be barred.
      starts_central_(fill_ >= 2 * space_.continuous.size() || ground.constraints.bars_points()),
      near_(std::in_place, space_, ground.constraints, units_),
      x_(space_.stride),
      best_x_(space_.stride),
      model_(ground, x_, units_),
      errors_(model_.is_needed() ? fill_ : 0),
      gradient_(space_.continuous.size()),
      step_(gradient_),
      multipliers_(ground.constraints.size()),
      last_move_(gradient_),
      last_gradient_(gradient_) {}

bool DescentSearch::applies(const Setup& setup) {
  const size_t variables = setup.space.continuous.size();
  return setup.options.method.descent && !setup.options.noisy && variables > 0 &&
         (setup.constraints.empty() || (variables <= most_constrained_variables &&
                                        setup.constraints.size() <= most_constraints));
}

bool DescentSearch::start(const Standing&) {
  if (!leader().valid()) return false;
  std::copy_n(swarm_.bests[swarm_.leader()], space_.stride, x_.begin());
  space_.round_integers(x_.data());
  score_ = leader();
  std::ranges::fill(last_move_, 0.0);
  curvature_.reset(1);
  recent_gains_.clear();
  least_slopes_.clear();
  task_ = model_.is_needed() ? Task::measuring : Task::probing;
  probed_ = smooth_steps_ = 0;
  steps_ = failures_ = 0;
  central_ = starts_central_;
  spacing_ = first_spacing;
  finished_ = near_is_current_ = false;
  return true;
}

bool DescentSearch::review(const Standing& standing) {
  return finished_ || is_hopeless(standing.record) || (standing.is_spent && !is_converging());
}

std::optional<Optimum> DescentSearch::minimum() const {
  // A descent can also end at a kink, or on a plateau.
  const bool is_level =
      finished_ && !least_slopes_.empty() && least_slopes_.back() < vanished * least_slopes_[0];
  return is_level && space_.integers.empty() ? minimum_at(x_.data(), score_) : std::nullopt;
}

bool DescentSearch::is_converging() const {
  const size_t steps = least_slopes_.size();
  // It takes about as many steps as there are variables to learn the curvature.
  if (steps < gradient_.size() && 4 * smooth_steps_ > 3 * steps) return true;
  return steps < 4 || least_slopes_.back() < 0.6 * least_slopes_[steps / 2 - 1];
}

bool DescentSearch::is_hopeless(const Score& record) const {
  const double lately = std::accumulate(recent_gains_.begin(), recent_gains_.end(), 0.0);
  const double behind = gap(score_, record);
  return recent_gains_.size() == remembered_gains && behind < infinity && behind > 100 * lately;
}

void DescentSearch::begin(const Progress&) {
  if (task_ == Task::measuring) {
    points_.set_row(0, x_.data());
    return offer(1, true);
  }
  if (task_ == Task::probing) return offer_probes();
  model_.correct({});
  if (!near_is_current_) near_->move_to(x_.data());
  near_is_current_ = true;
  if (task_ == Task::aiming) aim();
  offer_trials();
}

void DescentSearch::learn() {
  if (task_ == Task::measuring) return learn_outputs();
  task_ == Task::probing ? learn_slopes() : learn_trials();
}

void DescentSearch::learn_outputs() {
  finished_ = !scores_[0].valid();
  if (finished_) return;
  model_.set_outputs(outputs_[0]);
  near_.emplace(space_, model_.constraints(), units_);
  multipliers_.assign(model_.constraints().size(), 0);
  task_ = Task::probing;
}

size_t DescentSearch::probed_together() const {
  return std::min(gradient_.size() - probed_, points_.rows() / probes_each());
}

void DescentSearch::offer_probes() {
  for (size_t i = 0; i < probed_together(); ++i) {
    const size_t j = space_.continuous[probed_ + i];
    const double x = x_[j];
    const double h =
        std::min(std::max(spacing_ * units_[j], 1e-11 * std::abs(x)), space_.range[j] / 8);
    const double first = x + h <= space_.high[j] ? h : -h;
    const double second =
        x - first >= space_.low[j] && x - first <= space_.high[j] ? -first : 2 * first;
    for (size_t k = 0; k < probes_each(); ++k) {
      points_.set_row(i * probes_each() + k, x_.data());
      points_[i * probes_each() + k][j] =
          std::clamp(x + (k == 0 ? first : second), space_.low[j], space_.high[j]);
    }
  }
  offer(probed_together() * probes_each(), true);
}

void DescentSearch::learn_slopes() {
  const size_t count = probed_together();
  for (size_t i = 0; i < count; ++i) {
    const size_t j = space_.continuous[probed_ + i], a = i * probes_each(),
                 b = a + probes_each() - 1;
    const double p = (points_[a][j] - x_[j]) / units_[j], q = (points_[b][j] - x_[j]) / units_[j];
    const auto slope = [&](double at_x, double at_a, double at_b) {
      const double first = (at_a - at_x) / p, second = (at_b - at_x) / q;
      double found = (first * q - second * p) / (q - p);  // of the parabola through all three
      for (const double fallback : {first, second, 0.0})
        found = std::isfinite(found) ? found : fallback;
      return found;
    };
    gradient_[probed_ + i] = slope(score_.value, scores_[a].value, scores_[b].value);
    for (size_t k = 0; k < model_.size(); ++k) {
      const auto at = [&](size_t slot) {
        return k < outputs_[slot].size() ? outputs_[slot][k] : Score().value;
      };
      model_.set_slope(k, probed_ + i, slope(model_.output(k), at(a), at(b)));
    }
  }
  probed_ += count;
  if (probed_ < gradient_.size()) return;
  probed_ = 0;
  if (model_.is_needed()) near_is_current_ = false;
  task_ = Task::aiming;
  if (largest_size(gradient_) == 0 && score_.violation == 0) recover();
}

void DescentSearch::aim() {
  if (largest_size(last_move_) > 0 && !recent_gains_.empty()) {
    Numbers change = near_->with_multipliers(gradient_, multipliers_);
    add_scaled(change, -1, last_gradient_);
    // On a parabola, the gain is what the mean of the two slopes predicts.
    const double predicted = -dot(last_gradient_, last_move_) - dot(change, last_move_) / 2;
    const bool is_smooth = std::abs(predicted - recent_gains_.back()) < 0.01 * predicted;
    smooth_steps_ += is_smooth ? 1 : 0;
    curvature_.learn(last_move_, std::move(change));
    std::ranges::fill(last_move_, 0.0);
  }
  const double steepness = std::sqrt(dot(gradient_, gradient_));
  if (curvature_.empty()) curvature_.reset(steepness > 0 ? 0.2 / steepness : 1);
  LimitedStep found = near_->best_step(x_.data(), gradient_, curvature_);
  step_ = std::move(found.step);
  std::ranges::copy(found.multipliers, multipliers_.begin());
  last_gradient_ = near_->with_multipliers(gradient_, multipliers_);
  const double slope = std::sqrt(dot(last_gradient_, last_gradient_));
  least_slopes_.push_back(least_slopes_.empty() ? slope : std::min(slope, least_slopes_.back()));
  length_ = std::min(1.0, 1 / largest_size(step_));
  lengths_.clear();
  gains_.clear();
  best_score_ = score_;
  task_ = Task::searching;
}

void DescentSearch::offer_trials() {
  // With many workers, a whole ladder of lengths costs no more than one.
  const double spread = portable::pow(1000.0, 1 / static_cast<double>(fill_));
  for (size_t i = 0; i < fill_; ++i) {
    const double rung =
        i % 3 == 2 ? static_cast<double>(i + 1) / 3 : -std::ceil(2 * static_cast<double>(i) / 3);
    near_->add_step(x_.data(), length_ * portable::pow(spread, rung), step_, points_[i]);
    if (model_.is_needed()) model_.correct(errors_[i]);
    near_->restore(points_[i]);
  }
  offer(fill_);
}

void DescentSearch::learn_trials() {
  for (size_t i = 0; i < fill_; ++i) {
    if (!better(scores_[i], best_score_)) continue;
    best_score_ = scores_[i];
    std::copy_n(points_[i], space_.stride, best_x_.begin());
    if (model_.is_needed()) best_outputs_ = outputs_[i];
  }
  if (model_.is_needed() && correct_trials()) return;
  const bool has_gained = better(best_score_, score_);
  lengths_.push_back(length_);
  gains_.push_back(gap(score_, scores_[0]));
  if (fill_ > 1) {
    length_ = has_gained || lengths_.size() > 2 ? 0 : length_ / 100;
  } else {
    length_ = next_length();
  }
  if (length_ * largest_size(step_) > 1e-4 * spacing_ && lengths_.size() < most_trials) return;
  has_gained ? take_step() : recover();
}

bool DescentSearch::correct_trials() {
  const double violation = scores_[0].violation;
  const bool helps = scores_[0].valid() && violation > 0 && violation < 0.5 * missed_by_;
  missed_by_ = infinity;
  if (helps) missed_by_ = violation;
  for (size_t i = 0; i < fill_; ++i)
    errors_[i] = helps ? model_.errors_at(points_[i], outputs_[i]) : Numbers();
  return helps;
}

double DescentSearch::next_length() const {
  const auto best = static_cast<size_t>(std::ranges::max_element(gains_) - gains_.begin());
  const double slope = -dot(gradient_, step_), length = lengths_[best], gain = gains_[best];
  // The top of the parabola that has the slope at x, and goes through one trial.
  const auto top = [&](double at, double gained) {
    return slope * at * at / (2 * (slope * at - gained));
  };
  if (!(gain > 0)) {
    const double last = lengths_.back(), guess = top(last, gains_.back());
    return guess > 0 ? std::clamp(guess, last * 0.05, last / 2) : last / 10;
  }
  if (score_.violation > 0) return 0;
  double below = 0, gain_below = 0, above = infinity, gain_above = 0;
  for (size_t k = 0; k < lengths_.size(); ++k) {
    if (lengths_[k] < length && lengths_[k] > below)
      std::tie(below, gain_below) = std::pair(lengths_[k], gains_[k]);
    if (lengths_[k] > length && lengths_[k] < above)
      std::tie(above, gain_above) = std::pair(lengths_[k], gains_[k]);
  }
  double guess = gain < slope * length ? top(length, gain) : infinity;
  if (below > 0 && above < infinity && std::isfinite(gain_above + gain_below)) {
    const double left = (length - below) * (gain - gain_above),
                 right = (above - length) * (gain - gain_below);
    guess = length - ((length - below) * left - (above - length) * right) / (2 * (left + right));
  } else if (below > 0 && above == infinity) {
    guess = std::max(guess, 1.5 * length);
  }
  guess = std::min({guess, 5 * length, (length + above) / 2});
  // A gradient costs many evaluations, so a few more are well spent on the right length.
  const double enough = std::max(0.5, 1 / static_cast<double>(gradient_.size() + 1));
  const bool is_near = !(std::abs(guess - length) > enough * length && guess > below);
  const bool has_levelled = above < infinity && gain_above == gain;
  return is_near || has_levelled || (above < infinity && lengths_.size() >= 4) ? 0 : guess;
}

void DescentSearch::take_step() {
  for (size_t i = 0; i < last_move_.size(); ++i) {
    const size_t j = space_.continuous[i];
    last_move_[i] = (best_x_[j] - x_[j]) / units_[j];
  }
  if (recent_gains_.size() == remembered_gains) recent_gains_.erase(recent_gains_.begin());
  recent_gains_.push_back(gap(score_, best_score_));
  x_ = best_x_;
  score_ = best_score_;
  if (model_.is_needed()) model_.set_outputs(best_outputs_);
  near_is_current_ = false;
  task_ = Task::probing;
  ++steps_;
  // Within a few spacings of the last point, the differences no longer tell where to go.
  if (largest_size(last_move_) < (central_ ? 1e-3 : 2) * spacing_) recover();
}

/// After a step that failed or was tiny: better differences, and then the end.
void DescentSearch::recover() {
  task_ = Task::probing;
  if (steps_ == 0 && spacing_ < 1e-4) {  // the function may be rough or rounded at this scale
    spacing_ *= 1000;
    if (spacing_ > 1e-4) finished_ = true;
  } else if (!central_) {
    central_ = true;
    std::ranges::fill(last_move_, 0.0);
  } else if (++failures_ >= 2) {
    finished_ = true;
  } else {
    spacing_ /= 10;
  }
}

void DescentSearch::transfer(Archive archive) {
  LocalSearch::transfer(archive);
  curvature_.transfer(archive.section("curvature"), gradient_.size());
  archive.choice("task", task_, {"probing", "aiming", "searching", "measuring"});
  require(task_ != Task::measuring || model_.is_needed(), "there are no outputs to measure");
  if (model_.is_needed()) {
    model_.transfer(archive.section("model"));
    archive.field("best_outputs", best_outputs_);
    require(best_outputs_.empty() || best_outputs_.size() == model_.size(), "an output is missing");
    archive.lists("errors", errors_);
    archive.field("missed_by", missed_by_);
    if (archive.is_reading()) near_.emplace(space_, model_.constraints(), units_);
    multipliers_.resize(model_.constraints().size());
  }
  archive.fixed("x", {x_.data(), space_.dimension});
  archive.fixed("best_x", {best_x_.data(), space_.dimension});
  transfer_score(archive, "score", score_);
  transfer_score(archive, "best_score", best_score_);
  archive.fixed("gradient", gradient_);
  archive.fixed("step", step_);
  archive.fixed("multipliers", multipliers_);
  archive.fixed("last_move", last_move_);
  archive.fixed("last_gradient", last_gradient_);
  archive.count("probed", probed_, gradient_.size() - 1);
  archive.field("central", central_);
  archive.field("spacing", spacing_);
  archive.field("lengths", lengths_);
  gains_.resize(lengths_.size());
  archive.fixed("gains", gains_);
  archive.field("length", length_);
  archive.field("recent_gains", recent_gains_);
  archive.count("steps", steps_);
  archive.count("smooth_steps", smooth_steps_, Archive::largest_count / 4);
  archive.count("failures", failures_);
  archive.field("least_slopes", least_slopes_);
}

}  // namespace fastswarm::detail
