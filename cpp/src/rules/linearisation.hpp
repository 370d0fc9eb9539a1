#pragma once

#include "rules/curvature.hpp"
#include "rules/quadratic_program.hpp"
#include "swarm/constraints.hpp"

namespace fastswarm::detail {

/// The box and the constraints near a point, for steps of the continuous variables in `units`.
class Linearisation {
 public:
  Linearisation(const Space& space, const Constraints& constraints, const Row& units)
      : space_(space), constraints_(constraints), units_(units) {}

  /// Measures the constraints' slopes at x.
  void move_to(const double* x);
  /// The step from x to the least of the quadratic model that has this gradient and curvature.
  LimitedStep best_step(const double* x, const Numbers& gradient, const Curvature& curvature) const;
  /// The gradient of the Lagrangian.
  Numbers with_multipliers(Numbers gradient, const Numbers& multipliers) const;
  /// to = x + length * step, kept in the box.
  void add_step(const double* x, double length, const Numbers& step, double* to) const;
  /// Moves x to a feasible point nearby, if it finds one.
  void restore(double* x) const;

 private:
  /// On steps from x, where the constraints have these values.
  StepLimits limits_at(const double* x, const Numbers& values, std::vector<Numbers> rows) const;
  std::vector<Numbers> rows_at(const double* x, const Numbers& values) const;
  double total_excess(const Numbers& values) const;

  const Space& space_;
  const Constraints& constraints_;
  const Row& units_;
  Numbers values_;
  std::vector<Numbers> rows_;
};

}  // namespace fastswarm::detail
