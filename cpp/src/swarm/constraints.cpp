#include "swarm/constraints.hpp"

#include <cmath>

#include "swarm/score.hpp"

namespace fastswarm::detail {

using std::size_t;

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

double excess_of(double value, double lower, double upper, double tolerance) {
  if (value >= lower && value <= upper) return 0;
  const double beyond = value < lower ? lower - value : value - upper;
  if (std::isnan(beyond)) return lower == -infinity && upper == infinity ? 0 : infinity;
  return lower == upper && beyond <= tolerance ? 0 : beyond;
}

void require_limits(std::string_view name, const Numbers& lower, const Numbers& upper) {
  require(lower.size() == upper.size(), name, " must have as many upper as lower limits, got ",
          upper.size(), " and ", lower.size());
  for (size_t k = 0; k < lower.size(); ++k) {
    require(lower[k] <= upper[k] && lower[k] < infinity && upper[k] > -infinity, name,
            " must have lower <= upper with a finite value between, got (", lower[k], ", ",
            upper[k], ")");
  }
}

Constraints::Constraints(const Space& space, std::vector<Constraint> constraints, double tolerance)
    : space_(space), constraints_(std::move(constraints)), tolerance_(tolerance) {
  require_between("eq_tol", tolerance, 0, 1e300);
  for (size_t c = 0; c < constraints_.size(); ++c) {
    const auto& [function, lower, upper, kept] = constraints_[c];
    require(function != nullptr, "constraints[", c, "] has no function");
    require_limits(text("constraints[", c, "]"), lower, upper);
    require(kept.size() <= 1 || kept.size() == lower.size(), "constraints[", c,
            "] must have one keep_feasible, or one per value, got ", kept.size());
    for (size_t k = 0; k < lower.size(); ++k) {
      lower_.push_back(lower[k]);
      upper_.push_back(upper[k]);
      kept_.push_back(!kept.empty() && kept[k % kept.size()] ? 1 : 0);
    }
  }
}

Constraints Constraints::with(Constraint another) const {
  std::vector<Constraint> all = constraints_;
  all.push_back(std::move(another));
  return {space_, std::move(all), tolerance_};
}

Constraints Constraints::with_equalities() const {
  std::vector<Constraint> chosen;
  for (const Constraint& c : constraints_) {
    if (!std::ranges::equal(c.lower, c.upper, std::less())) chosen.push_back(c);
  }
  return {space_, std::move(chosen), tolerance_};
}

Numbers Constraints::values(const Points& points) const {
  Numbers all(points.count * size()), own;
  if (constraints_.size() == 1) {
    constraints_[0].function(points, all);
    return all;
  }
  size_t first = 0;
  for (const auto& [function, lower, upper, kept] : constraints_) {
    own.resize(points.count * lower.size());
    function(points, own);
    for (size_t i = 0; i < points.count; ++i) {
      std::copy_n(own.data() + i * lower.size(), lower.size(), all.data() + i * size() + first);
    }
    first += lower.size();
  }
  return all;
}

Numbers Constraints::slopes(const double* x, const Numbers& at, std::span<const size_t> variables,
                            const Row& units) const {
  const size_t d = space_.dimension, n = variables.size();
  constexpr size_t most_at_once = 64;  // keeps the memory linear in d
  Numbers result(size() * n), probes(std::min(most_at_once, n) * d);
  for (size_t first = 0; first < n; first += most_at_once) {
    const size_t count = std::min(most_at_once, n - first);
    for (size_t i = 0; i < count; ++i) {
      const size_t j = variables[first + i];
      double h = std::min(1e-8 * (space_.scale(j, x[j]) + std::abs(x[j])), space_.range[j] / 4);
      if (std::ranges::binary_search(space_.integers, j)) h = 1;
      std::copy_n(x, d, &probes[i * d]);
      probes[i * d + j] += x[j] + h <= space_.high[j] ? h : -h;
    }
    const Numbers probed = values({probes.data(), count, d, d});
    for (size_t i = 0; i < count; ++i) {
      const size_t j = variables[first + i];
      for (size_t k = 0; k < size(); ++k) {
        const double slope =
            (probed[i * size() + k] - at[k]) / (probes[i * d + j] - x[j]) * units[j];
        result[k * n + first + i] = std::isfinite(slope) ? slope : 0;
      }
    }
  }
  return result;
}

void Constraints::measure(const Points& points, double* violations, double* largest,
                          std::uint8_t* barred) const {
  const Numbers all = values(points);
  for (size_t i = 0; i < points.count; ++i) {
    double total = 0, most = 0;
    bool is_barred = false;
    for (size_t k = 0; k < size(); ++k) {
      const double beyond = excess(k, all[i * size() + k]);
      total += beyond;
      is_barred = is_barred || (beyond > 0 && kept_[k] != 0);
      most = std::max(most, beyond);
    }
    // Between two constraints that conflict the total can be level, and the largest then decides.
    violations[i] = ranks_by_total_ ? total + most / 1024 : most;
    largest[i] = most;
    if (barred != nullptr) barred[i] = is_barred ? 1 : 0;
  }
}

void Constraints::describe(Archive archive) const {
  Numbers lower = lower_, upper = upper_;
  archive.field("lower", lower);
  archive.field("upper", upper);
  if (bars_points()) archive.counts("keep_feasible", std::vector(kept_), 1);
}

void Constraints::transfer(Archive archive) {
  if (archive.includes("ranks_by_total")) return archive.field("ranks_by_total", ranks_by_total_);
  ranks_by_total_ = false;
}

}  // namespace fastswarm::detail
