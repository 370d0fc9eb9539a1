#pragma once

#include <cstdint>
#include <optional>
#include <utility>

#include "fastswarm/objective.hpp"
#include "swarm/domain.hpp"
#include "swarm/space.hpp"

namespace fastswarm::detail {

/// Between the places that a search moves through and the user's points. In a plain box they are
/// the same. Otherwise the place of a value x is
///   - its logarithm, for a logarithmic variable;
///   - asinh((x - anchor) / unit) for one with an open end, which is linear near x0, and
///     logarithmic far from it;
///   - its rank among numbers to choose from;
///   - its rank in an order drawn from the seed, for options that have none of their own.
class Mapping {
 public:
  /// In `x0`, NaN leaves a value open. `x0_scale` is empty or has one number per variable.
  Mapping(const Domain& domain, const std::vector<Numbers>& x0, const Numbers& x0_scale);
  /// Three points of the domain, by which two functions can be compared.
  static Matrix probes(const Domain& domain);

  /// The box of places.
  Space space() const;
  void shuffle_choices(std::uint64_t seed);

  bool is_identity() const { return axes_.empty(); }
  /// From a place whose integers are rounded. `x` may be `place`.
  void to_user(const double* place, double* x) const;
  /// In place, for any number of points.
  void to_user(Numbers& places) const;
  /// A value that the variable cannot take goes to the nearest that it can.
  double to_place(std::size_t j, double x) const;
  Numbers to_place(Numbers x) const;
  /// A constraint on the user's points, as one on places.
  Constraint on_places(Constraint constraint) const;

  bool is_open(std::size_t j) const { return !axes_.empty() && axes_[j].is_open; }
  /// A variable that has run off towards an open end, if there is one.
  std::optional<std::size_t> runaway(const Numbers& place, double value) const;

 private:
  enum class Curve { straight, exponential, hyperbolic, listed };

  struct Axis {
    Curve curve = Curve::straight;
    bool is_open = false, is_whole = false;
    double lower = 0, upper = 0;  ///< in the user's units, with open ends far away
    double anchor = 0, unit = 1;
    double home_low = 0, home_high = 0;  ///< in the user's units
    Numbers listed;                      ///< the value at each whole place
    /// Places and their values, for the ends and x0, which rounding must not change.
    std::vector<std::pair<double, double>> exact;
  };

  static Axis axis_of(const Variable& variable, double start, double scale);
  static double value_at(const Axis& axis, double place);

  const Domain& domain_;
  std::vector<Axis> axes_;
};

}  // namespace fastswarm::detail
