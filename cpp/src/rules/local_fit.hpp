#pragma once

#include <optional>
#include <span>

#include "swarm/space.hpp"

namespace fastswarm::detail {

/// A variance, and the degrees of freedom that it rests on.
struct Scatter {
  double variance = 0, freedom = 0;
};

/// What is thought of a mean, and the standard error of that.
struct Estimate {
  double mean, error;
};

/// Between places, in shares of each variable's home. Another choice is infinitely far away.
double distance_between(const Space& space, const double* a, const double* b);

/// Least-squares parabolas about a centre, one for each of several noisy quantities. Each takes in
/// ever more of the nearest draws, for as long as noise explains what it misses.
class LocalFit {
 public:
  struct Draw {
    const double* x;
    const double* quantities;
  };

  /// `noise` is what repeated draws say of each quantity. One that has none is not fitted.
  LocalFit(const Space& space, Numbers centre, std::span<const Draw> draws,
           std::span<const Scatter> noise);

  const Numbers& centre() const { return centre_; }
  double distance(const double* x) const { return distance_between(*space_, x, centre_.data()); }
  /// Whether x is well within the reach of every parabola.
  bool covers(const double* x) const;
  /// The standard deviation of one draw of quantity k.
  double noise(std::size_t k) const { return std::sqrt(parabolas_[k].scatter.variance); }
  /// None beyond the draws that were fitted.
  std::optional<Estimate> at(const double* x, std::size_t k) const;

 private:
  struct Parabola {
    Scatter scatter;
    double reach = -1;
    double offset = 0;  ///< taken off the draws, so that their squares keep the noise's digits
    Matrix factor;      ///< Cholesky's, of the normal equations
    Numbers weights;    ///< of the terms, after both have been divided by the factor
  };
  /// The sums of a parabola that is still growing.
  struct Growth {
    std::size_t quantity;
    Numbers products;
    double most_variance;  ///< that the noise can have, by all that has been seen
    double squares = 0, missed = 0, freedom = 0;
  };

  Numbers terms_at(const double* x) const;
  /// Fits the draws that the sums hold, unless the latest stray too far. Says if it did.
  bool extend(Growth& growth, const Matrix& factor, double freedom, double reach);

  const Space* space_;
  Numbers centre_;
  std::vector<std::size_t> variables_;  ///< those whose values have an order
  std::vector<Parabola> parabolas_;
};

}  // namespace fastswarm::detail
