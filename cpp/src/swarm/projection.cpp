#include "swarm/projection.hpp"

#include <cmath>
#include <numeric>

#include "swarm/score.hpp"

namespace fastswarm::detail {
namespace {

using std::size_t;

double norm(const Numbers& values) {
  return std::sqrt(std::inner_product(values.begin(), values.end(), values.begin(), 0.0));
}

/// The shortest `step` with slopes * step = -residual, by orthogonalising the rows. A row that
/// depends on earlier ones is passed over.
Numbers least_norm_step(Numbers slopes, Numbers residual) {
  const size_t n = slopes.size() / residual.size();
  Numbers step(n);
  const auto dot = [&](size_t a, size_t b) {
    return std::inner_product(&slopes[a * n], &slopes[a * n] + n, &slopes[b * n], 0.0);
  };
  Numbers original(residual.size());
  for (size_t k = 0; k < residual.size(); ++k) original[k] = dot(k, k);
  for (size_t k = 0; k < residual.size(); ++k) {
    const double length = dot(k, k);
    if (!(length > 1e-12 * original[k])) continue;
    for (size_t j = 0; j < n; ++j) step[j] -= residual[k] / length * slopes[k * n + j];
    for (size_t later = k + 1; later < residual.size(); ++later) {
      const double overlap = dot(later, k) / length;
      for (size_t j = 0; j < n; ++j) slopes[later * n + j] -= overlap * slopes[k * n + j];
      residual[later] -= overlap * residual[k];
    }
  }
  return step;
}

}  // namespace

Projection::Projection(const Space& space, const Constraints& constraints)
    : space_(space), constraints_(constraints.with_equalities()) {
  for (size_t k = 0; k < constraints_.size(); ++k) {
    if (constraints_.is_equality(k)) equalities_.push_back(k);
  }
}

Numbers Projection::residuals(const Numbers& values) const {
  Numbers result;
  result.reserve(equalities_.size());
  for (const size_t k : equalities_) result.push_back(values[k] - constraints_.lower(k));
  return result;
}

Numbers Projection::jacobian(const double* x, std::span<const size_t> variables) const {
  const Numbers all = constraints_.slopes(x, constraints_.values(x), variables, space_.range);
  Numbers rows;
  for (const size_t k : equalities_) {
    rows.insert(rows.end(), &all[k * variables.size()],
                &all[k * variables.size()] + variables.size());
  }
  return rows;
}

Numbers Projection::newton_step(const double* x, std::span<const size_t> variables, Numbers slopes,
                                const Numbers& residual) const {
  const size_t n = variables.size();
  for (;;) {
    Numbers step = least_norm_step(slopes, residual);
    bool blocked = false;
    for (size_t i = 0; i < n; ++i) {
      const size_t j = variables[i];
      if (!std::isfinite(step[i])) return Numbers(n);
      if (!(step[i] < 0 && x[j] <= space_.low[j]) && !(step[i] > 0 && x[j] >= space_.high[j]))
        continue;
      for (size_t e = 0; e < residual.size(); ++e) slopes[e * n + i] = 0;
      blocked = true;
    }
    if (!blocked) return step;
  }
}

Numbers Projection::move_continuous(double* x) const {
  const size_t d = space_.dimension, n = space_.continuous.size();
  Numbers residual = residuals(constraints_.values(x)), slopes, trial(x, x + d);
  double damping = 1;
  bool fresh = false;  // whether the slopes were measured at x
  // Far inside the tolerance, so that the search gains nothing by hugging its edge.
  const double goal = 1e-4 * constraints_.tolerance();
  for (int round = 0; n > 0 && round < 30 && norm(residual) > goal; ++round) {
    if (slopes.empty()) {
      slopes = jacobian(x, space_.continuous);
      fresh = true;
    }
    Numbers step = newton_step(x, space_.continuous, slopes, residual);
    for (size_t i = 0; i < n; ++i) {
      const size_t j = space_.continuous[i];
      trial[j] =
          std::clamp(x[j] + damping * step[i] * space_.range[j], space_.low[j], space_.high[j]);
      step[i] = (trial[j] - x[j]) / space_.range[j];
    }
    const double length = norm(step);
    const Numbers reached = residuals(constraints_.values(trial.data()));
    if (!(norm(reached) < norm(residual))) {
      if (fresh && (damping < 0.01 || length == 0)) break;
      if (fresh) damping /= 4;
      if (!fresh) slopes.clear();
      continue;
    }
    // Broyden 1965: the step itself corrects the slopes, which saves measuring them again.
    for (size_t e = 0; e < residual.size(); ++e) {
      const double surprise =
          reached[e] - std::inner_product(step.begin(), step.end(), &slopes[e * n], residual[e]);
      for (size_t i = 0; i < n; ++i) slopes[e * n + i] += surprise * step[i] / (length * length);
    }
    // From far away, as in a wide box, it takes many steps that each gain only a factor.
    if (norm(reached) < 0.6 * norm(residual)) --round;
    std::ranges::copy(trial, x);
    residual = reached;
    damping = 1;
    fresh = false;
  }
  return residual;
}

void Projection::move_integers(const double* position, double* x, Numbers residual) const {
  const std::vector<size_t>& variables = space_.integers;
  const size_t n = variables.size(), m = residual.size();
  const Numbers slopes = jacobian(x, variables);
  const auto slope = [&](size_t e, size_t i) {
    return slopes[e * n + i] / space_.range[variables[i]];
  };
  const auto shift = [&](double* point, size_t i, double to) {
    for (size_t e = 0; e < m; ++e) residual[e] += slope(e, i) * (to - point[variables[i]]);
    point[variables[i]] = to;
  };

  // First as if they were continuous, which covers any distance.
  Numbers wanted(x, x + space_.dimension);
  for (size_t i = 0; i < n; ++i) shift(wanted.data(), i, position[variables[i]]);
  for (int round = 0; round < 6 && norm(residual) > constraints_.tolerance(); ++round) {
    const Numbers step = newton_step(wanted.data(), variables, slopes, residual);
    for (size_t i = 0; i < n; ++i) {
      const size_t j = variables[i];
      shift(wanted.data(), i,
            std::clamp(wanted[j] + step[i] * space_.range[j], space_.low[j], space_.high[j]));
    }
  }
  Numbers rounded = wanted;
  space_.round_integers(rounded.data());
  std::ranges::copy(wanted, x);
  for (size_t i = 0; i < n; ++i) shift(x, i, rounded[variables[i]]);

  // Then by single steps: of those that help, or else do no harm, the one that strays least.
  std::vector<bool> moved(n);
  const double negligible = constraints_.tolerance() + 1e-12;
  for (size_t round = 0; round < 2 * n && norm(residual) > negligible; ++round) {
    std::tuple<bool, double, size_t, double> best{true, infinity, n, 0};
    for (size_t i = 0; i < n; ++i) {
      const size_t j = variables[i];
      for (const double to : {x[j] - 1, x[j] + 1}) {
        double gain = 0, effect = 0;
        for (size_t e = 0; e < m; ++e) {
          gain += std::abs(residual[e]) - std::abs(residual[e] + slope(e, i) * (to - x[j]));
          effect += std::abs(slope(e, i));
        }
        const bool helps = gain > negligible;
        if (to < space_.low[j] || to > space_.high[j] || effect == 0) continue;
        if (helps || (gain >= -negligible && !moved[i])) {
          best = std::min(best, {!helps, std::abs(to - wanted[j]), i, to});
        }
      }
    }
    const auto [idle, distance, i, to] = best;
    if (i == n) break;
    shift(x, i, to);
    moved[i] = true;
  }
}

void Projection::apply(const double* position, double* x) const {
  const Numbers residual = move_continuous(x);
  const double distance = norm(residual);
  if (space_.integers.empty() || !(distance > constraints_.tolerance() && distance < infinity))
    return;
  Numbers trial(x, x + space_.dimension);
  move_integers(position, trial.data(), residual);
  if (norm(move_continuous(trial.data())) < distance) std::ranges::copy(trial, x);
}

}  // namespace fastswarm::detail
