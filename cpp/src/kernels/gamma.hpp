// The gamma function's logarithm and its derivative, the beta function and binomial coefficients.
#pragma once

#include "kernels/special.hpp"

namespace fastswarm::detail::FASTSWARM_ISA::special {

constexpr double least_for_stirling = 8, ln_root_two_pi = 0.9189385332046728;

/// ln gamma(x) - ((x - 1/2) ln x - x + ln sqrt(2 pi)).
FASTSWARM_INLINE Vector stirling_rest(Vector x) {
  const Vector inverse = 1 / x;
  return inverse * fitted(inverse * inverse, fits::stirling);
}

/// ln gamma(2 + r), for |r| <= 1/2.
FASTSWARM_INLINE Vector gammaln_near_two(Vector r) { return r * fitted(r, fits::log_gamma); }

FASTSWARM_CALLED Vector gammaln(Vector x) {
  const Vector fast = either(
      x >= least_for_stirling,
      [&] { return (x - 0.5) * (log(x) - 1) + (stirling_rest(x) + (ln_root_two_pi - 0.5)); },
      [&] {
        const Vector whole = round(x), r = x - whole;
        Vector product = whole == 0 ? x * (1 + x) : whole == 1 ? x : splat(1);
        for (int k = 2; k < least_for_stirling; ++k) {
          const double factor = k;
          product = whole > factor ? product * (r + factor) : product;
        }
        const Vector steps = log(abs(product));
        return gammaln_near_two(r) + (whole < 2 ? 0 - steps : steps);
      });
  return exact_outside(fast, x, smallest_normal, 1e300,
                       [](double a) { return __builtin_lgamma(a) * (a < -largest ? -1 : 1); });
}

inline Vector digamma(Vector x) {
  const Vector a = x < 0 ? 1 - x : x;
  Vector value = either(
      a >= least_for_stirling,
      [&] {
        const Vector inverse = 1 / a, square = inverse * inverse;
        return ln(a) - (0.5 * inverse + square * fitted(square, fits::digamma_far));
      },
      [&] {
        const Vector whole = floor(a), r = a - whole;
        Fraction steps = {whole == 0 ? splat(-1) : Vector{}, whole == 0 ? a : splat(1)};
        for (int k = 1; k < least_for_stirling - 1; ++k) {
          const double shift = k;
          const Mask counts = whole > shift;
          steps = {counts ? steps.above * (r + shift) + steps.below : steps.above,
                   counts ? steps.below * (r + shift) : steps.below};
        }
        const Vector from_root = (r - (fits::digamma_root[0] - 1)) - fits::digamma_root[1];
        return from_root * fitted(r - 0.5, fits::digamma_near) + steps.above / steps.below;
      });
  set_where(x < 0, value, [&] {  // DLMF 5.5.4
    return is_whole(x) ? splat(undefined) : value - pi * cos_pi(x) / sin_pi(x);
  });
  return value;
}

FASTSWARM_INLINE Mask is_pole(Vector x) { return (x <= 0) & is_whole(x); }

/// (-1)^whole, however large.
FASTSWARM_INLINE Vector parity(Vector whole) {
  return is_whole(0.5 * whole) ? splat(1) : splat(-1);
}

/// Stirling's formula is applied to the quotient, whose large terms then cancel exactly.
FASTSWARM_CALLED Vector betaln_between_poles(Vector a, Vector b) {
  const Vector low = a < b ? a : b, high = a < b ? b : a, sum = a + b;
  return either((high >= least_for_stirling) & (sum >= least_for_stirling),
                [&] {
                  const Vector rest = stirling_rest(high) - stirling_rest(sum);
                  const Vector of_low = either(
                      low >= least_for_stirling,
                      [&] {
                        return ln_root_two_pi + stirling_rest(low) - 0.5 * ln(low) -
                               low * ln1p(high / low);
                      },
                      [&] { return gammaln(low) + low * (1 - ln(sum)); });
                  const Vector value = of_low + (rest - (high - 0.5) * ln1p(low / high));
                  return ((high == infinity) & (low < infinity)) ? -low * infinity : value;
                },
                [&] { return gammaln(low) + (gammaln(high) - gammaln(sum)); });
}

/// ln |B(a, b)| and the sign of B.
struct Beta {
  Vector logarithm, sign;
};

FASTSWARM_CALLED Beta signed_betaln(Vector a, Vector b) {
  if (!any((a <= 0) | (b <= 0))) return {betaln_between_poles(a, b), splat(1)};
  // The poles of gamma(a) and gamma(a + b) may cancel: B(a, b) = (-1)^b B(1 - a - b, b).
  const Mask has_pole = is_pole(a) | is_pole(b);
  const Vector other = is_pole(a) ? b : a, mirrored = 1 - a - b;
  const Mask is_mirrored = has_pole & is_whole(other) & (mirrored > 0) & (mirrored < infinity);
  const Vector logarithm = betaln_between_poles(has_pole ? mirrored : a, has_pole ? other : b);
  const auto gamma_sign = [](Vector x) { return x < 0 ? parity(floor(x)) : splat(1); };
  const Vector sign = gamma_sign(a) * gamma_sign(b) * gamma_sign(a + b);
  return {(has_pole & ~(is_mirrored & (other > 0))) ? splat(infinity) : logarithm,
          is_mirrored ? parity(other)
          : has_pole  ? splat(1)
                      : sign};
}

inline Vector betaln(Vector a, Vector b) { return signed_betaln(a, b).logarithm; }

FASTSWARM_CALLED Vector beta(Vector a, Vector b) {
  const Beta found = signed_betaln(a, b);
  return found.sign * e_to(found.logarithm);
}

inline Vector binom(Vector n, Vector k) {
  const Vector fewer = (is_whole(n) & (n > 0) & (k > 0.5 * n)) ? n - k : k;
  const Mask is_short = is_whole(fewer) & (fewer >= 0) & (fewer < 20);
  const Vector value = either(
      is_short,
      [&] {  // every partial result is a binomial coefficient, so whole numbers stay whole
        Vector product = splat(1);
        for (int step = 0; any(is_short & (fewer > static_cast<double>(step))); ++step) {
          const double j = step;
          const Vector raised = product * (n - j);
          const Vector next =
              abs(raised) < infinity ? raised / (j + 1) : product * ((n - j) / (j + 1));
          product = fewer > j ? next : product;
        }
        return product;
      },
      [&] {
        // Beyond the ends of the row, the reflection formula keeps the arguments positive.
        const Mask is_left = k <= -1, is_outside = (n > -1) & (is_left | (k - n >= 1));
        const Vector b =
            beta(is_outside ? n + 1 : 1 + (n - k), is_outside ? (is_left ? -k : k - n) : 1 + k);
        const Vector sine = is_left ? -sin_pi(k) : sin_pi(k) * cos_pi(n) - cos_pi(k) * sin_pi(n);
        const Vector inside = is_pole(k + 1) ? Vector{} : 1 / (n + 1) / b;
        return k == -infinity ? 0 * min(splat(1), n) : is_outside ? b * sine / pi : inside;
      });
  return (((n < 0) & is_whole(n)) | is_nan(n) | (k == infinity)) ? splat(undefined) : value;
}

}  // namespace fastswarm::detail::FASTSWARM_ISA::special
