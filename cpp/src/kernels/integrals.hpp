// The exponential integrals and the complete elliptic integrals.
#pragma once

#include "kernels/special.hpp"

namespace fastswarm::detail::FASTSWARM_ISA::special {

FASTSWARM_CALLED Vector exp1(Vector x) {
  return either(
      x < 1, [&] { return fitted(x, fits::exp1_near) - ln(x); },
      [&] { return e_to(-x) * (fitted(2 / sqrt(x) - 1, fits::exp1_far) / x); });
}

inline Vector expi(Vector x) {
  constexpr double euler = 0.5772156649015329;
  const Mask is_near = (x > 0) & (x < 45), is_far = (x >= 45) & (x < infinity);
  Vector value = x;
  set_where(x <= 0, value, [&] { return -exp1(-x); });
  set_where(is_near, value, [&] {  // DLMF 6.6.1
    const auto ratio = [&](double n) { return x * (n / ((n + 1) * (n + 1))); };
    return euler + ln(x) + x * sum_by_ratios(is_near, ratio);
  });
  set_where(is_far, value, [&] {  // DLMF 6.12.2
    return e_to(x) / x * sum_by_ratios(is_far, [&](double n) { return n / x; });
  });
  return value;
}

struct Elliptic {
  Vector first, second;
};

/// K and E of m = 1 - p, by the arithmetic-geometric mean (DLMF 19.8.5 and 19.8.6).
FASTSWARM_CALLED Elliptic elliptic(Vector p) {
  Vector a = splat(1), b = sqrt(p), sum = 0.5 + 0.5 * p, weight = splat(1);
  for (Mask active = (p > 0) & (p < infinity); any(active); weight += weight) {
    const Vector gap = active ? 0.5 * (a - b) : Vector{}, mean = sqrt(a * b);
    a = active ? 0.5 * (a + b) : a;
    b = mean;
    sum -= weight * gap * gap;
    active = abs(gap) > 1e-8 * a;
  }
  const Vector first = p >= 0 ? pi / 2 / a : splat(undefined);
  return {p == 0          ? splat(infinity)
          : p == infinity ? Vector{}
                          : first,
          p == 0 ? splat(1) : first * sum};
}

inline Vector ellipkm1(Vector p) { return elliptic(p).first; }
inline Vector ellipe(Vector m) { return elliptic(1 - m).second; }

}  // namespace fastswarm::detail::FASTSWARM_ISA::special
