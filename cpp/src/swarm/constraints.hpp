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

/// Some or all of the constraints, as one list of values with their limits. They cost no
/// evaluation of the objective.
class Constraints {
 public:
  Constraints(const Space& space, std::vector<Constraint> constraints, double tolerance);
  /// Those that hold an equality.
  Constraints with_equalities() const;

  bool empty() const { return constraints_.empty(); }
  std::size_t size() const { return lower_.size(); }
  double lower(std::size_t k) const { return lower_[k]; }
  double upper(std::size_t k) const { return upper_[k]; }
  bool is_equality(std::size_t k) const { return lower_[k] == upper_[k]; }
  double tolerance() const { return tolerance_; }

  /// size() values for each point, point after point.
  Numbers values(const Points& points) const;
  Numbers values(const double* x) const {
    return values({x, 1, space_.dimension, space_.dimension});
  }
  /// A row for each value, with its slope per `units[j]` of each of `variables`, by differences
  /// from the values `at` x. An integer's is taken over a whole step.
  Numbers slopes(const double* x, const Numbers& at, std::span<const std::size_t> variables,
                 const Row& units) const;

  /// How far value k is outside its limits. An equality within its tolerance counts as met.
  double excess(std::size_t k, double value) const;
  /// For each point, the violation by which it is ranked, and the largest of its excesses.
  void measure(const Points& points, double* violations, double* largest) const;

  /// Writes the limits, by which a saved run recognises its problem.
  void describe(Archive archive) const;
  /// A run that 0.1.0 began goes on ranking by the largest excess, as its stored scores do.
  void transfer(Archive archive);

 private:
  const Space& space_;
  std::vector<Constraint> constraints_;
  Numbers lower_, upper_;
  double tolerance_;
  bool ranks_by_total_ = true;
};

}  // namespace fastswarm::detail
