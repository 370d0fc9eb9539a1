#pragma once

#include <cmath>
#include <cstddef>
#include <vector>

#include "fastswarm/bounds.hpp"
#include "support/matrix.hpp"

namespace fastswarm::detail {

/// The box in which particles move. An integer's range is half a unit wider at each end than
/// the values it may take, so that rounding makes all of them equally likely.
struct Space {
  Space(const Bounds& bounds, const std::vector<bool>& integrality);

  /// Turns a position into the point that is evaluated.
  void round_integers(double* x) const;
  /// Three points that could be evaluated, by which two functions can be compared. They lie away
  /// from the centre and the edges, where formulas break down.
  Matrix probes() const;
  /// The length against which a change of variable j at x is small or large. That is its range,
  /// unless the range is so wide that it says nothing about the problem.
  double scale(std::size_t j, double x) const {
    return std::min(range[j], 100 * std::max(std::abs(x), 1.0));
  }
  /// The box with no velocity limits, for kernels that need none.
  Box box() const { return {low.data(), high.data(), nullptr, nullptr, stride, {}}; }

  /// Whether the box has more than one point.
  bool has_freedom() const { return !continuous.empty() || !integers.empty(); }
  /// The variables that are not fixed, the continuous ones first.
  std::vector<std::size_t> free_variables() const;

  bool is_choice(std::size_t j) const { return std::ranges::binary_search(choices, j); }
  /// The place at this share of the variable's home.
  double at_home(std::size_t j, double share) const {
    return std::min(home_low[j] + share * home_range[j], high[j]);
  }
  /// How many points there are, which is infinite if any variable is continuous.
  double size() const;

  std::size_t dimension;
  std::size_t stride;
  Row low;
  Row high;
  Row range;
  /// Where a random point is drawn: the whole range, or near x0 if an end is open.
  Row home_low, home_range;
  std::vector<std::size_t> integers;    ///< the variables that are whole and not fixed
  std::vector<std::size_t> continuous;  ///< those that are neither whole nor fixed
  std::vector<std::size_t> choices;     ///< the integers whose values have no order
};

}  // namespace fastswarm::detail
