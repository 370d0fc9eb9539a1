#pragma once

#include <span>
#include <vector>

#include "fastswarm/objective.hpp"
#include "support/archive.hpp"
#include "swarm/space.hpp"

namespace fastswarm::detail {

/// lower <= A x <= upper, where A has `values` at these rows and columns, and zeros elsewhere.
Constraint linear_constraint(std::vector<std::size_t> rows, std::vector<std::size_t> columns,
                             Numbers values, Numbers lower, Numbers upper);

/// Measures how far points are from feasible, after moving them onto the equalities.
class Constraints {
 public:
  Constraints(const Space& space, std::vector<Constraint> constraints, double tolerance);

  bool empty() const { return constraints_.empty(); }
  bool has_equalities() const { return !equalities_.empty(); }

  /// A random point never meets an equality, so Newton steps take it there. They change only
  /// continuous variables, stay in the box, and do not call the objective.
  void project(double* x) const;
  /// The largest violation of each point. An equality within its tolerance counts as met.
  void measure(const Points& points, double* violations) const;

  /// Writes the limits, by which a saved run recognises its problem.
  void describe(Archive archive) const;

 private:
  struct Equality {
    std::size_t constraint;
    std::size_t component;
  };

  /// For each point, how far each equality is from its value.
  Numbers residuals(const Points& points) const;
  /// One row per equality, per whole range of each continuous variable.
  Numbers jacobian(const double* x, const Numbers& residual) const;
  /// The shortest step that zeroes the linearised residual without pushing on a bound.
  Numbers newton_step(const double* x, Numbers slopes, const Numbers& residual) const;

  const Space& space_;
  std::vector<Constraint> constraints_;
  std::vector<Equality> equalities_;
  double tolerance_;
};

}  // namespace fastswarm::detail
