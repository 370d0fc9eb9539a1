// Limits of a traced number, by interval arithmetic.
#pragma once

#include <utility>

#include "traced/graph.hpp"

namespace fastswarm::detail {

/// Unless it is NaN, the number lies between these for every point of the box. They may be
/// infinite.
std::pair<double, double> range_of(const Graph& graph, Id id, std::span<const double> lower,
                                   std::span<const double> upper);

}  // namespace fastswarm::detail
