#pragma once

#include <cmath>
#include <limits>

namespace fastswarm::detail {

/// Running moments (Welford 1962). The mean of equal numbers is that number, to the bit.
struct Moments {
  double count = 0, mean = 0, squares = 0;

  void add(double draw) {
    ++count;
    const double surprise = draw - mean;
    if (!std::isfinite(surprise)) {  // as in a plain sum, infinity stays and NaN spreads
      mean += draw;
      return;
    }
    mean += surprise / count;
    squares += surprise * (draw - mean);
  }

  /// NaN for fewer than two draws.
  double standard_error() const {
    return count < 2 ? std::numeric_limits<double>::quiet_NaN()
                     : std::sqrt(squares / (count - 1) / count);
  }
};

}  // namespace fastswarm::detail
