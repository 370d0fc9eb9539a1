#pragma once

#include "setup/setup.hpp"

namespace fastswarm::detail {

/// The points that a noisy run may end at. The best single value is mostly luck. The centre of the
/// better points, averaged over many iterations, is not.
class Finalists {
 public:
  explicit Finalists(const Setup& setup) : setup_(setup) {}

  /// After each iteration.
  void observe(const Swarm& swarm);
  void end_episode();
  /// The feasible ones, point after point, with `luckiest` last.
  Numbers list(const Swarm& swarm, const Numbers& luckiest) const;

  void transfer(Archive archive);

 private:
  const Setup& setup_;
  Numbers quick_, slow_;  ///< averages of this episode's centre
  Numbers earlier_;       ///< the slow ones of the last few episodes, the latest first
  double age_ = 0;
};

}  // namespace fastswarm::detail
