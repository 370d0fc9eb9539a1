// Lambert's W of a real argument, on any branch k (Corless and others 1996).
#pragma once

#include "kernels/special.hpp"

namespace fastswarm::detail::FASTSWARM_ISA::special {

/// 2 (e x + 1), which is 0 at the branch point.
FASTSWARM_INLINE Vector past_branch_point(Vector x) {
  return 5.43656365691809 * ((x + 0.36787944117144233) - 1.2428753672788363e-17);
}

constexpr double near_branch_point = 0.36;

FASTSWARM_INLINE Mask has_real_lambert(Vector x, Vector k) {
  return (past_branch_point(x) >= 0) & ((k == 0) | ((k == -1) & (x < 0)));
}

/// Takes four digits of w to sixteen, where z = ln(x / w) - w (Fritsch, Shafer and Crowley 1973).
FASTSWARM_INLINE Vector fritsch_step(Vector w, Vector z) {
  const Vector q = 2 * (1 + w) * (1 + w + 2.0 / 3 * z);
  return w + w * (z * (q - z) / ((1 + w) * (q - 2 * z)));
}

FASTSWARM_INLINE Vector real_lambert(Mask active, Vector x, Vector k) {
  const Vector square = past_branch_point(x);
  const Mask is_near = square < near_branch_point;
  Vector value = x;
  set_where(active & ~is_near & (k == 0) & (abs(x) > 1e-17) & (x < infinity), value, [&] {
    const Vector size = log1p(x);
    const Vector w = size * fitted(1 / (1 + sqrt(size + 0.46)), fits::lambert_upper_guess);
    return fritsch_step(w, full_log(x / w) - w);
  });
  set_where(active & ~is_near & (k != 0), value, [&] {
    const Vector size = ln(-x);
    const Vector w = size * fitted(1 / (1 + sqrt(-1 - size)), fits::lambert_lower_guess);
    return fritsch_step(w, (size - w) - ln(-w));
  });
  set_where(active & is_near, value,
            [&] { return fitted(k == 0 ? sqrt(square) : -sqrt(square), fits::lambert_branch); });
  return value;
}

/// Where it is not real: Newton's method on w + ln w = ln x + 2 pi i k.
FASTSWARM_CALLED Complex complex_lambert(Vector x, Vector k) {
  const Complex target = {ln(abs(x)), pi * (x < 0 ? 2 * k + 1 : 2 * k)};
  Complex w = target;
#pragma GCC unroll 1
  for (int step = 0; step < 8; ++step) {
    const Vector square = w.real * w.real + w.imag * w.imag;
    const Vector a = (target.real - w.real) - 0.5 * ln(square);
    const Vector b = (target.imag - w.imag) - angle_of(w.imag, w.real);
    const Vector below = (1 + w.real) * (1 + w.real) + w.imag * w.imag;
    const Vector c = (square + w.real) / below, d = w.imag / below;  // w / (1 + w)
    w = {w.real + (a * c - b * d), w.imag + (a * d + b * c)};
  }
  const Vector beyond = -past_branch_point(x);
  const Mask is_near = (beyond > 0) & (beyond < near_branch_point) & ((k == 0) | (k == -1));
  const Vector imag =
      with_sign_of(sqrt(beyond) * fitted(beyond, fits::lambert_beyond_imag), target.imag);
  w = {is_near ? fitted(beyond, fits::lambert_beyond_real) : w.real, is_near ? imag : w.imag};
  return {abs(target.real) == infinity ? target.real : w.real, abs(x) == infinity ? target.imag
                                                               : abs(x) > 0       ? w.imag
                                                                                  : Vector{}};
}

inline Vector lambertw_real(Vector x, Vector k) {
  const Mask is_real = has_real_lambert(x, k);
  Vector value = real_lambert(is_real, x, k);
  set_where(~is_real, value, [&] { return complex_lambert(x, k).real; });
  return value;
}

inline Vector lambertw_imag(Vector x, Vector k) {
  Vector value{};
  set_where(~has_real_lambert(x, k), value, [&] { return complex_lambert(x, k).imag; });
  return value;
}

}  // namespace fastswarm::detail::FASTSWARM_ISA::special
