#include "engine/constraints.hpp"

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

Constraint linear_constraint(std::vector<size_t> rows, std::vector<size_t> columns, Numbers values,
                             Numbers lower, Numbers upper) {
  auto multiply = [rows = std::move(rows), columns = std::move(columns), values = std::move(values),
                   height = lower.size()](const Points& points, std::span<double> products) {
    std::ranges::fill(products, 0.0);
    for (size_t i = 0; i < points.count; ++i) {
      for (size_t k = 0; k < values.size();) {
        const size_t row = rows[k];
        double sum = 0;
        for (; k < values.size() && rows[k] == row; ++k) sum += values[k] * points[i][columns[k]];
        products[i * height + row] += sum;
      }
    }
  };
  return {std::move(multiply), std::move(lower), std::move(upper)};
}

Constraints::Constraints(const Space& space, std::vector<Constraint> constraints, double tolerance)
    : space_(space), constraints_(std::move(constraints)), tolerance_(tolerance) {
  require_between("eq_tol", tolerance, 0, 1e300);
  for (size_t c = 0; c < constraints_.size(); ++c) {
    const auto& [function, lower, upper] = constraints_[c];
    require(function != nullptr, "constraints[", c, "] has no function");
    require(lower.size() == upper.size(), "constraints[", c,
            "] must have as many upper as lower limits, got ", upper.size(), " and ", lower.size());
    for (size_t k = 0; k < lower.size(); ++k) {
      require(lower[k] <= upper[k] && lower[k] < infinity && upper[k] > -infinity, "constraints[",
              c, "] must have lower <= upper with a finite value between, got (", lower[k], ", ",
              upper[k], ")");
      if (lower[k] == upper[k]) equalities_.push_back({c, k});
    }
  }
}

void Constraints::measure(const Points& points, double* violations) const {
  std::fill_n(violations, points.count, 0.0);
  Numbers values;
  for (const auto& [function, lower, upper] : constraints_) {
    values.resize(points.count * lower.size());
    function(points, values);
    for (size_t i = 0; i < points.count; ++i) {
      for (size_t k = 0; k < lower.size(); ++k) {
        const double value = values[i * lower.size() + k];
        if (value >= lower[k] && value <= upper[k]) continue;
        const double excess = value < lower[k] ? lower[k] - value : value - upper[k];
        if (lower[k] == upper[k] && excess <= tolerance_) continue;
        violations[i] = std::max(violations[i], excess);
        if (std::isnan(excess)) violations[i] = infinity;
      }
    }
  }
}

Numbers Constraints::residuals(const Points& points) const {
  Numbers result(points.count * equalities_.size()), values;
  for (size_t e = 0; e < equalities_.size(); ++e) {
    const auto [c, k] = equalities_[e];
    const size_t components = constraints_[c].lower.size();
    if (e == 0 || equalities_[e - 1].constraint != c) {
      values.resize(points.count * components);
      constraints_[c].function(points, values);
    }
    for (size_t i = 0; i < points.count; ++i) {
      result[i * equalities_.size() + e] = values[i * components + k] - constraints_[c].lower[k];
    }
  }
  return result;
}

Numbers Constraints::jacobian(const double* x, const Numbers& residual) const {
  const size_t d = space_.dimension, n = space_.continuous.size(), m = residual.size();
  constexpr size_t most_at_once = 64;  // keeps the memory linear in d
  Numbers slopes(m * n), probes;
  for (size_t first = 0; first < n; first += most_at_once) {
    const size_t count = std::min(most_at_once, n - first);
    probes.clear();
    for (size_t i = 0; i < count; ++i) {
      const size_t j = space_.continuous[first + i];
      const double h =
          std::min(1e-8 * (space_.scale(j, x[j]) + std::abs(x[j])), space_.range[j] / 4);
      probes.insert(probes.end(), x, x + d);
      probes[i * d + j] += x[j] + h <= space_.high[j] ? h : -h;
    }
    const Numbers probed = residuals({probes.data(), count, d, d});
    for (size_t i = 0; i < count; ++i) {
      const size_t j = space_.continuous[first + i];
      for (size_t e = 0; e < m; ++e) {
        const double slope =
            (probed[i * m + e] - residual[e]) / (probes[i * d + j] - x[j]) * space_.range[j];
        slopes[e * n + first + i] = std::isfinite(slope) ? slope : 0;
      }
    }
  }
  return slopes;
}

Numbers Constraints::newton_step(const double* x, Numbers slopes, const Numbers& residual) const {
  const size_t n = space_.continuous.size();
  for (;;) {
    Numbers step = least_norm_step(slopes, residual);
    bool blocked = false;
    for (size_t i = 0; i < n; ++i) {
      const size_t j = space_.continuous[i];
      if (!std::isfinite(step[i])) return Numbers(n);
      if (!(step[i] < 0 && x[j] <= space_.low[j]) && !(step[i] > 0 && x[j] >= space_.high[j]))
        continue;
      for (size_t e = 0; e < residual.size(); ++e) slopes[e * n + i] = 0;
      blocked = true;
    }
    if (!blocked) return step;
  }
}

void Constraints::project(double* x) const {
  const size_t d = space_.dimension, n = space_.continuous.size();
  if (n == 0) return;
  Numbers residual = residuals({x, 1, d, d}), slopes, trial(x, x + d);
  double damping = 1;
  bool fresh = false;  // whether the slopes were measured at x
  // Far inside the tolerance, so that the search gains nothing by hugging its edge.
  const double goal = 1e-4 * tolerance_;
  for (int round = 0; round < 30 && norm(residual) > goal; ++round) {
    if (slopes.empty()) {
      slopes = jacobian(x, residual);
      fresh = true;
    }
    Numbers step = newton_step(x, slopes, residual);
    for (size_t i = 0; i < n; ++i) {
      const size_t j = space_.continuous[i];
      trial[j] =
          std::clamp(x[j] + damping * step[i] * space_.range[j], space_.low[j], space_.high[j]);
      step[i] = (trial[j] - x[j]) / space_.range[j];
    }
    const double length = norm(step);
    const Numbers reached = residuals({trial.data(), 1, d, d});
    if (!(norm(reached) < norm(residual))) {
      if (fresh && (damping < 0.01 || length == 0)) return;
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
}

void Constraints::describe(Archive archive) const {
  Numbers lower, upper;
  for (const Constraint& constraint : constraints_) {
    lower.insert(lower.end(), constraint.lower.begin(), constraint.lower.end());
    upper.insert(upper.end(), constraint.upper.begin(), constraint.upper.end());
  }
  archive.field("lower", lower);
  archive.field("upper", upper);
}

}  // namespace fastswarm::detail
