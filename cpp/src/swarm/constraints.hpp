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

/// How far a value is outside its limits. An equality within the tolerance counts as met, and NaN
/// breaks any limit that there is.
double excess_of(double value, double lower, double upper, double tolerance);
void require_limits(std::string_view name, const Numbers& lower, const Numbers& upper);

/// Some or all of the constraints, as one list of values with their limits. They cost no
/// evaluation of the objective.
class Constraints {
 public:
  Constraints(const Space& space, std::vector<Constraint> constraints, double tolerance);
  /// Those that hold an equality.
  Constraints with_equalities() const;
  Constraints with(Constraint another) const;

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

  double excess(std::size_t k, double value) const {
    return excess_of(value, lower_[k], upper_[k], tolerance_);
  }
  /// Whether any is to be kept feasible, and so bars points from the objective.
  bool bars_points() const { return std::ranges::count(kept_, 1) > 0; }
  /// For each point, the violation by which it is ranked, the largest of its excesses, and if
  /// wanted, whether it is barred.
  void measure(const Points& points, double* violations, double* largest,
               std::uint8_t* barred = nullptr) const;

  /// Writes the limits, by which a saved run recognises its problem.
  void describe(Archive archive) const;
  /// A run that 0.1.0 began goes on ranking by the largest excess, as its stored scores do.
  void transfer(Archive archive);

 private:
  const Space& space_;
  std::vector<Constraint> constraints_;
  Numbers lower_, upper_;
  std::vector<std::uint8_t> kept_;
  double tolerance_;
  bool ranks_by_total_ = true;
};

}  // namespace fastswarm::detail
