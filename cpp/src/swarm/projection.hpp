#pragma once

#include "swarm/constraints.hpp"

namespace fastswarm::detail {

/// A random point never meets an equality, so it is first moved there. That stays in the box, and
/// does not call the objective.
class Projection {
 public:
  Projection(const Space& space, const Constraints& constraints);

  bool is_needed() const { return !equalities_.empty(); }
  /// `x` is `position` with its integers rounded.
  void apply(const double* position, double* x) const;

 private:
  /// How far each equality is from its value, given all the constraints' values.
  Numbers residuals(const Numbers& values) const;
  /// One row per equality, per whole range of each variable.
  Numbers jacobian(const double* x, std::span<const std::size_t> variables) const;
  /// The shortest step that zeroes the linearised residual without pushing on a bound.
  Numbers newton_step(const double* x, std::span<const std::size_t> variables, Numbers slopes,
                      const Numbers& residual) const;
  /// Returns the residuals that are left.
  Numbers move_continuous(double* x) const;
  /// Towards a zero of the linearised residual, and as near `position` as that allows.
  void move_integers(const double* position, double* x, Numbers residual) const;

  const Space& space_;
  Constraints constraints_;
  std::vector<std::size_t> equalities_;
};

}  // namespace fastswarm::detail
