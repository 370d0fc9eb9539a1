// What the special functions have in common. They follow scipy.special, also in where they are NaN
// or infinite, and tests/test_traced_special.py holds them to it.
//
// A formula is skipped if no lane needs it, and a lane that has converged stands still. So a lane's
// result never depends on its neighbours.
#pragma once

#include "kernels/accurate_math.hpp"
#include "kernels/fits.hpp"

/// For what is long and has several callers, so that it is compiled once.
#define FASTSWARM_CALLED [[gnu::noinline]] inline

namespace fastswarm::detail::FASTSWARM_ISA::special {

constexpr double infinity = __builtin_inf(), undefined = __builtin_nan("");
constexpr double root_half = 0.7071067811865476, inverse_root_two_pi = 0.3989422804014327;

struct Complex {
  Vector real, imag;
};

FASTSWARM_CALLED Vector ln(Vector x) { return full_log(x); }
FASTSWARM_CALLED Vector ln1p(Vector x) { return log1p(x); }
FASTSWARM_CALLED Vector e_to(Vector x) { return full_exp(x); }

FASTSWARM_INLINE Mask is_nan(Vector x) { return ~(abs(x) >= 0); }
FASTSWARM_INLINE Mask is_whole(Vector x) { return x == round(x); }
FASTSWARM_INLINE Vector times_sign_of(Vector a, Vector sign) {
  return bits_as<Vector>(bits_as<Bits>(a) ^ (bits_as<Bits>(sign) & sign_bit));
}

/// Puts formula() into the lanes of `value` where `holds`.
template <class Formula>
FASTSWARM_INLINE void set_where(Mask holds, Vector& value, Formula formula) {
  if (any(holds)) value = holds ? formula() : value;
}

template <class First, class Second>
FASTSWARM_INLINE Vector either(Mask holds, First first, Second second) {
  Vector value{};
  set_where(holds, value, first);
  set_where(~holds, value, second);
  return value;
}

/// Like polynomial(), with the even and the odd powers side by side, which halves the wait.
template <std::size_t N>
FASTSWARM_INLINE Vector fitted(Vector x, const double (&c)[N]) {
  const Vector square = x * x;
  Vector sums[2] = {splat(c[(N - 1) / 2 * 2]), splat(c[N / 2 * 2 - 1])};
#pragma GCC unroll 64
  for (std::size_t k = 3; k <= N; ++k)
    sums[(N - k) % 2] = multiply_add(sums[(N - k) % 2], square, splat(c[N - k]));
  return multiply_add(sums[1], x, sums[0]);
}

/// factor * exp(scale x^2), without the rounding of the square. The scale is a power of two.
FASTSWARM_CALLED Vector gaussian(Vector factor, Vector x, double scale) {
  const Vector a = min(splat(40), abs(x));
  const Wide square = exact_product(a, a);
  return scaled_exp(factor, scale * square.high, scale * square.low);
}

/// 1 + ratio(1) + ratio(1) ratio(2) + ..., in the lanes that are `active`.
template <class Ratio>
FASTSWARM_INLINE Vector sum_by_ratios(Mask active, Ratio ratio) {
  Vector sum = splat(1), term = sum;
  for (int n = 1; any(active); ++n) {
    term = active ? term * ratio(static_cast<double>(n)) : Vector{};
    sum += term;
    active = abs(term) > 2e-17 * abs(sum);
  }
  return sum;
}

struct Fraction {
  Vector above, below;
};

/// first + a(1) / (b(1) + a(2) / (b(2) + ...)), by Steed's algorithm (DLMF 3.10.17).
template <class Terms>
FASTSWARM_INLINE Vector continued_fraction(Mask active, Vector first, Terms terms) {
  constexpr int most_terms = 1'000'000;
  const Fraction start = terms(1.0);
  Vector inverse = 1 / start.below, step = start.above * inverse, sum = first + step;
  for (int n = 2; n < most_terms && any(active); ++n) {
    const Fraction next = terms(static_cast<double>(n));
    const Vector carried = next.above * inverse;
    inverse = 1 / (next.below + carried);
    step = active ? -step * carried * inverse : Vector{};
    sum += step;
    active = abs(step) > 2e-17 * abs(sum);
  }
  return sum;
}

}  // namespace fastswarm::detail::FASTSWARM_ISA::special
