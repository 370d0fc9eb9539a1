#pragma once

#include <cstdint>
#include <span>

#include "swarm/score.hpp"

namespace fastswarm::detail {

/// Values that differ by this share of their size differ only by rounding.
constexpr double rounding_share = 4e-15;

/// Judges whether a search is still worth its evaluations. It looks only at the order of values
/// and at ratios of their differences, so a factor on f, or a constant added, changes nothing.
class Watch {
 public:
  Watch(std::size_t dimension, std::size_t size);

  /// The least difference near `value` that means anything, to a search whose values lie this far
  /// apart.
  static double resolution(double range, double value) {
    return 10 * range + 1e-13 * std::abs(value);
  }

  /// Takes one iteration's scores and their ranking. `record` is the best that earlier searches
  /// found.
  void observe(std::span<const Score> scores, std::span<const std::uint32_t> order,
               const Score& record);
  bool stalled() const { return stalled_; }
  /// Whether the latest values are nowhere near this one, or too many have failed to tell.
  bool is_far_behind(const Score& score) const {
    return !(gap(window_best_, score) <= resolution(range_, score.value) && range_ < infinity);
  }
  /// How far apart the values were in the last whole window of iterations.
  double range() const { return range_; }

  void transfer(Archive archive);

 private:
  std::int64_t window_;
  std::int64_t patience_;

  std::int64_t seen_ = 0;
  std::int64_t advanced_at_ = 0;
  Score best_, best_median_;
  Score window_best_, window_worst_median_;
  double range_ = infinity;
  bool stalled_ = false;
};

}  // namespace fastswarm::detail
