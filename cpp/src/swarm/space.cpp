#include "swarm/space.hpp"

#include <cmath>

#include "support/check.hpp"

namespace fastswarm::detail {

Space::Space(const Bounds& bounds, const std::vector<bool>& integrality)
    : dimension(bounds.lower.size()),
      stride(padded(dimension)),
      low(stride),
      high(stride),
      range(stride) {
  require(dimension > 0, "bounds must have at least one variable, got none");
  require(bounds.upper.size() == dimension, "bounds must have as many upper as lower ends, got ",
          bounds.upper.size(), " and ", dimension);
  require(integrality.empty() || integrality.size() == dimension,
          "integrality must have one flag per variable (", dimension, "), got ",
          integrality.size());

  for (std::size_t j = 0; j < dimension; ++j) {
    double from = bounds.lower[j], to = bounds.upper[j];
    const auto demand = [&](bool condition, const char* what) {
      require(condition, "bounds[", j, "] must ", what, ", got (", bounds.lower[j], ", ",
              bounds.upper[j], ")");
    };
    // The limit leaves room for the differences and sums of a move.
    demand(std::abs(from) <= 1e300 && std::abs(to) <= 1e300, "be finite and within +-1e300");
    demand(from <= to, "have low <= high");
    if (!integrality.empty() && integrality[j]) {
      demand(std::abs(from) <= 1e15 && std::abs(to) <= 1e15, "be within +-1e15 for an integer");
      from = std::ceil(from) + 0.0;  // no negative zero
      to = std::floor(to) + 0.0;
      demand(from <= to, "hold an integer, as integrality asks");
      if (from < to) {
        integers.push_back(j);
        from -= 0.5;
        to += 0.5;
      }
    } else if (from < to) {
      continuous.push_back(j);
    }
    low[j] = from;
    high[j] = to;
    range[j] = to - from;
  }
}

std::vector<double> Space::inner_point() const {
  std::vector<double> x(dimension);
  for (std::size_t j = 0; j < dimension; ++j) {
    x[j] = low[j] + (0.55 + 0.2 / static_cast<double>(j + 3)) * range[j];
  }
  round_integers(x.data());
  return x;
}

void Space::round_integers(double* x) const {
  for (const std::size_t j : integers) {
    x[j] = std::clamp(std::round(x[j]), low[j] + 0.5, high[j] - 0.5) + 0.0;
  }
}

}  // namespace fastswarm::detail
