// What a program does that is not arithmetic element by element.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

namespace fastswarm::detail {

/// The operands and the results of a routine, for the points that go through together.
struct Exchange {
  double* workspace;
  std::span<const std::uint32_t> operands;  ///< their places for the first point
  std::size_t first_result;
  std::size_t result_stride;
  std::size_t point_stride;
  std::size_t points;

  double in(std::size_t k, std::size_t point) const {
    return workspace[operands[k] + point * point_stride];
  }
  double& out(std::size_t k, std::size_t point) const {
    return workspace[first_result + k * result_stride + point * point_stride];
  }
};

class Routine {
 public:
  virtual ~Routine() = default;
  /// Any thread may call it. A point's results depend on its own operands alone.
  virtual void run(const Exchange& exchange) const = 0;
  /// Roughly, the cycles that a point pays for it only if it goes alone.
  virtual double cycles_alone() const { return 20; }
};

}  // namespace fastswarm::detail
