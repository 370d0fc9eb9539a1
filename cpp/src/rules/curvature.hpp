#pragma once

#include <deque>
#include <vector>

#include "support/archive.hpp"
#include "support/linear_algebra.hpp"

namespace fastswarm::detail {

/// The inverse Hessian of limited-memory BFGS (Nocedal 1980). It remembers so many steps that in
/// few dimensions it is the full one.
class Curvature {
 public:
  bool empty() const { return steps_.empty(); }
  /// Forgets all, and is then `scale` times the identity.
  void reset(double scale);
  /// Takes a step and the change of the gradient over it.
  void learn(Numbers step, Numbers change);

  Numbers times(Numbers vector) const;
  /// The same for a function of the other variables, with these held.
  Curvature holding(const std::vector<std::size_t>& held) const;

  void transfer(Archive archive, std::size_t dimension);

 private:
  void keep(Numbers step, Numbers change);

  std::deque<Numbers> steps_, changes_;
  std::deque<double> products_;
  double scale_ = 1;
};

}  // namespace fastswarm::detail
