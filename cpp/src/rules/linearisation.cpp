#include "rules/linearisation.hpp"

#include <cmath>

namespace fastswarm::detail {

using std::size_t;

std::vector<Numbers> Linearisation::rows_at(const double* x, const Numbers& values) const {
  const Numbers slopes = constraints_.slopes(x, values, space_.continuous, units_);
  const size_t n = space_.continuous.size();
  std::vector<Numbers> rows;
  rows.reserve(constraints_.size());
  for (size_t k = 0; k < constraints_.size(); ++k)
    rows.emplace_back(&slopes[k * n], &slopes[k * n] + n);
  return rows;
}

void Linearisation::move_to(const double* x) {
  if (constraints_.empty()) return;
  values_ = constraints_.values(x);
  rows_ = rows_at(x, values_);
}

StepLimits Linearisation::limits_at(const double* x, const Numbers& values,
                                    std::vector<Numbers> rows) const {
  StepLimits limits{std::move(rows), {}, {}};
  for (size_t k = 0; k < constraints_.size(); ++k) {
    // It aims a hair inside an inequality, which must hold in spite of rounding.
    double hair = 0;
    for (size_t i = 0; i < space_.continuous.size(); ++i) {
      const size_t j = space_.continuous[i];
      hair += std::abs(limits.rows[k][i]) * (1e-13 * std::abs(x[j]) / units_[j] + 1e-14);
    }
    hair = std::min(hair, (constraints_.upper(k) - constraints_.lower(k)) / 4);
    limits.low.push_back(constraints_.lower(k) + hair - values[k]);
    limits.high.push_back(constraints_.upper(k) - hair - values[k]);
  }
  for (const size_t j : space_.continuous) {
    limits.low.push_back((space_.low[j] - x[j]) / units_[j]);
    limits.high.push_back((space_.high[j] - x[j]) / units_[j]);
  }
  return limits;
}

LimitedStep Linearisation::best_step(const double* x, const Numbers& gradient,
                                     const Curvature& curvature) const {
  Numbers downhill(gradient.size());
  add_scaled(downhill, -1, gradient);
  if (!constraints_.empty()) {
    return nearest_within(limits_at(x, values_, rows_), curvature.times(downhill),
                          [&](const Numbers& row) { return curvature.times(row); });
  }
  // With only a box it is enough to hold the variables that push on it, which takes linear time.
  std::vector<size_t> held;
  for (size_t i = 0; i < gradient.size(); ++i) {
    const size_t j = space_.continuous[i];
    const double room = downhill[i] < 0 ? x[j] - space_.low[j] : space_.high[j] - x[j];
    if (room > 1e-12 * units_[j]) continue;
    held.push_back(i);
    downhill[i] = 0;
  }
  return {held.empty() ? curvature.times(downhill) : curvature.holding(held).times(downhill), {}};
}

Numbers Linearisation::with_multipliers(Numbers gradient, const Numbers& multipliers) const {
  for (size_t k = 0; k < multipliers.size(); ++k) add_scaled(gradient, multipliers[k], rows_[k]);
  return gradient;
}

void Linearisation::add_step(const double* x, double length, const Numbers& step,
                             double* to) const {
  if (to != x) std::copy_n(x, space_.stride, to);
  for (size_t i = 0; i < step.size(); ++i) {
    const size_t j = space_.continuous[i];
    to[j] = std::min(std::max(space_.low[j], x[j] + length * step[i] * units_[j]), space_.high[j]);
  }
}

double Linearisation::total_excess(const Numbers& values) const {
  double total = 0;
  for (size_t k = 0; k < values.size(); ++k) total += constraints_.excess(k, values[k]);
  return total;
}

void Linearisation::restore(double* x) const {
  if (constraints_.empty()) return;
  Numbers values = constraints_.values(x);
  std::vector<Numbers> rows;
  Row trial(space_.stride);
  bool fresh = false;  // whether the slopes were measured at x
  double length = 1;
  for (int round = 0; round < 25 && total_excess(values) > 0; ++round) {
    if (rows.empty()) rows = rows_at(x, values);
    fresh = fresh || round == 0;
    const Numbers step =
        nearest_within(limits_at(x, values, rows), Numbers(space_.continuous.size()),
                       [](const Numbers& row) { return row; })
            .step;
    add_step(x, length, step, trial.data());
    const Numbers reached = constraints_.values(trial.data());
    const double ratio = total_excess(reached) / total_excess(values);
    if (!(ratio < 1) && fresh) {
      length /= 4;
      if (length < 0.01) return;
      continue;
    }
    if (ratio < 1) {
      std::ranges::copy(trial, x);
      values = reached;
    }
    fresh = !(ratio < 0.1);
    if (fresh) rows.clear();
    length = 1;
  }
}

}  // namespace fastswarm::detail
