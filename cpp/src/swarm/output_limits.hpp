#pragma once

#include <optional>

#include "swarm/constraints.hpp"

namespace fastswarm::detail {

/// The limits on what the objective returns beside its value.
class OutputLimits {
 public:
  OutputLimits(const std::optional<Returned>& returned, double tolerance)
      : limits_(returned.value_or(Returned{})), tolerance_(tolerance) {
    require_limits("Returned", limits_.lower, limits_.upper);
    require(!returned || !empty(), "Returned must have limits, got none");
  }

  bool empty() const { return limits_.lower.empty(); }
  /// How many outputs there must be, or 0 if one pair of limits serves any number.
  std::size_t count() const { return limits_.lower.size() > 1 ? limits_.lower.size() : 0; }
  bool fits(std::size_t outputs) const { return !empty() && (count() == 0 || count() == outputs); }
  double lower(std::size_t k) const { return limits_.lower[k % limits_.lower.size()]; }
  double upper(std::size_t k) const { return limits_.upper[k % limits_.upper.size()]; }
  /// Whether output k has any limit.
  bool bounds(std::size_t k) const { return std::isfinite(lower(k)) || std::isfinite(upper(k)); }
  double half_width(std::size_t k) const { return (upper(k) - lower(k)) / 2; }
  double excess(std::size_t k, double output) const {
    return excess_of(output, lower(k), upper(k), tolerance_);
  }

  /// Adds to what Constraints::measure has found.
  void measure(std::span<const double> outputs, double& violation, double& largest) const {
    for (std::size_t k = 0; k < outputs.size(); ++k) {
      const double beyond = excess(k, outputs[k]);
      violation += beyond;
      largest = std::max(largest, beyond);
    }
  }

 private:
  Returned limits_;
  double tolerance_;
};

}  // namespace fastswarm::detail
