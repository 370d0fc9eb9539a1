#pragma once

#include "support/archive.hpp"

namespace fastswarm::detail {

/// A few directions in which steps have been succeeding, each over its own span of time. They stand
/// in for a covariance matrix in many dimensions: LM-MA-ES (Loshchilov, Glasmachers and Beyer
/// 2019).
class Directions {
 public:
  Directions(std::size_t dimension, std::size_t samples);

  void reset();
  /// Stretches a padded row of normal numbers along them.
  void stretch(double* row) const;
  /// `mean` is the weighted mean of the good samples' normal numbers, scaled to unit variance.
  void learn(const double* mean);
  void transfer(Archive archive);

 private:
  Matrix paths_;
  std::size_t samples_;
  std::size_t used_ = 0;
};

}  // namespace fastswarm::detail
