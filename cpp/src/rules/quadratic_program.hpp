#pragma once

#include <functional>

#include "support/archive.hpp"

namespace fastswarm::detail {

/// Limits on a step p: low[k] <= row k . p <= high[k]. After the given rows come those of the
/// identity, so the last limits are on p itself.
struct StepLimits {
  std::vector<Numbers> rows;
  Numbers low, high;
};

struct LimitedStep {
  Numbers step;
  Numbers multipliers;  ///< of the given rows: above 0 at a high limit, and below at a low one
};

/// The step within the limits that is nearest to `wanted`, in the metric whose inverse multiplies
/// as `inverse` does. Limits that conflict get a compromise.
LimitedStep nearest_within(const StepLimits& limits, const Numbers& wanted,
                           const std::function<Numbers(const Numbers&)>& inverse);

}  // namespace fastswarm::detail
