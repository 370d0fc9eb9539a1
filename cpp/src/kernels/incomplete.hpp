// The regularised incomplete gamma and beta functions.
#pragma once

#include "kernels/gamma.hpp"

namespace fastswarm::detail::FASTSWARM_ISA::special {

constexpr double largest_small_excess = 0.29;

/// excess - ln(ratio), where ratio = 1 + excess. Each has digits that the other lacks.
FASTSWARM_CALLED Vector deviance(Vector excess, Vector ratio) {
  const Vector t = excess / (2 + excess);
  return abs(excess) < largest_small_excess ? excess * t - log_tail(t) : excess - ln(ratio);
}

FASTSWARM_CALLED Vector half_erfc(Vector x) { return 0.5 * erfc(x); }

/// x^a exp(-x) / gamma(a + 1).
FASTSWARM_INLINE Vector poisson_term(Vector a, Vector x) {
  return either(
      a >= least_for_stirling,
      [&] {
        const Vector exponent = a * deviance((x - a) / a, x / a) + stirling_rest(a);
        return e_to(-exponent) * inverse_root_two_pi / sqrt(a);
      },
      [&] { return e_to(a * ln(x) - x - gammaln(a + 1)); });
}

/// Q(a, x) for a < 1/2 and x < 3/2, where 1 - P would lose digits (DLMF 8.7.3).
FASTSWARM_INLINE Vector upper_gamma_of_small(Mask active, Vector a, Vector x) {
  const Vector less_one = expm1(a * ln(x) - (gammaln_near_two(a) - ln1p(a)));
  const Vector sum =
      sum_by_ratios(active, [&](double n) { return -x * (a + n) / ((n + 1) * (a + n + 1)); });
  return (less_one + 1) * a * x / (a + 1) * sum - less_one;
}

/// The tail that x lies in, for large a and x near it (Temme 1979; DLMF 8.12.3 and 8.12.4).
FASTSWARM_INLINE Vector gamma_tail_of_large(Vector a, Vector x) {
  const Vector half_square = deviance((x - a) / a, splat(1)), inverse = 1 / a;
  const Vector eta = with_sign_of(sqrt(2 * half_square), x - a);
  Vector sum{};
#pragma GCC unroll 1
  for (const auto& row : fits::temme) sum = sum * inverse + fitted(eta, row);
  const Vector rest = e_to(-a * half_square) * inverse_root_two_pi * sqrt(inverse) * sum;
  return half_erfc(sqrt(a * half_square)) + times_sign_of(rest, eta);
}

FASTSWARM_CALLED Vector incomplete_gamma(Vector a, Vector x, bool wants_upper) {
  const Mask ordinary = (a > 0) & (x > 0) & (a < infinity) & (x < infinity);
  const Mask is_large = ordinary & (a >= 100) & (abs(x - a) / a < largest_small_excess);
  const Mask is_small = wants_upper ? ordinary & (a < 0.5) & (x < 1.5) : Mask{};
  const Mask is_usual = ordinary & ~is_large & ~is_small, by_series = x < a + 1;
  Vector tail{};
  set_where(is_usual, tail, [&] {
    const Vector factor = poisson_term(is_usual ? a : splat(1), is_usual ? x : splat(1));
    const Mask counts = is_usual & (factor > 0);
    Vector sum{};
    set_where(counts & by_series, sum, [&] {  // DLMF 8.7.1
      return sum_by_ratios(counts & by_series, [&](double n) { return x / (a + n); });
    });
    set_where(counts & ~by_series, sum, [&] {  // the even part of DLMF 8.9.2
      return a / continued_fraction(counts & ~by_series, x - a + 1, [&](double n) {
               return Fraction{n * (a - n), x - a + (2 * n + 1)};
             });
    });
    return min(splat(1), factor * sum);
  });
  set_where(is_small, tail, [&] { return upper_gamma_of_small(is_small, a, x); });
  set_where(is_large, tail, [&] { return gamma_tail_of_large(a, x); });
  const Mask is_upper = (is_usual & ~by_series) | is_small | (~is_usual & (x >= a));
  const Vector value = (wants_upper ? is_upper : ~is_upper) ? tail : 1 - tail;
  return (ordinary | ((a >= 0) & (x >= 0) & (a != x))) ? value : splat(undefined);
}

inline Vector gammainc(Vector a, Vector x) { return incomplete_gamma(a, x, false); }
inline Vector gammaincc(Vector a, Vector x) { return incomplete_gamma(a, x, true); }

/// x^a (1 - x)^b / B(a, b) over I_x(a, b), where lambda = a - (a + b) x is over -1 (DiDonato and
/// Morris 1992, equation 40).
FASTSWARM_INLINE Vector beta_fraction(Mask active, Vector a, Vector b, Vector x, Vector lambda) {
  return continued_fraction(active, a / (a + 1) * (lambda + 1), [&](double n) {
    const Vector inverse = 1 / (a + (2 * n - 1)), shared = n * ((b - n) * x);
    return Fraction{
        (a + (n - 1)) * inverse * ((a + b + (n - 1)) * x * inverse) * shared,
        n + shared * inverse + (a + n) / (a + (2 * n + 1)) * (lambda + 1 + n * (2 - x))};
  });
}

/// For finite positive a and b, and 0 < x < 1.
FASTSWARM_INLINE Vector ordinary_betainc(Vector a, Vector b, Vector x) {
  const Wide y = exact_sum(splat(1), -x), ay = exact_product(a, y.high), bx = exact_product(b, x);
  const Vector lambda = (ay.high - bx.high) + ((ay.low - bx.low) + a * y.low);
  const Vector sum = a + b, least = min(a, b);
  Vector spread{};
  const Vector factor = either(
      least >= least_for_stirling,
      [&] {
        spread = a * deviance(-lambda / a, x * (1 + b / a)) +
                 b * deviance(lambda / b, y.high * (1 + a / b));
        const Vector rest = stirling_rest(sum) - stirling_rest(a) - stirling_rest(b);
        return e_to(rest - spread) * inverse_root_two_pi * sqrt(a / sum * b);
      },
      [&] { return e_to(a * ln(x) + b * ln1p(-x) - betaln_between_poles(a, b)); });
  const Mask is_huge = least > 1e12, counts = (factor > 0) & ~is_huge;
  const Mask is_turned = lambda < x - y.high;  // x > (a + 1) / (a + b + 2)
  const Vector fraction = beta_fraction(counts, is_turned ? b : a, is_turned ? a : b,
                                        is_turned ? y.high : x, is_turned ? -lambda : lambda);
  const Vector tail = counts ? min(splat(1), factor / fraction) : Vector{};
  Vector value = is_turned ? 1 - tail : tail;
  // The fraction would take too long, and all that the normal distribution lacks is the skewness.
  set_where(is_huge, value, [&] {
    const Vector shift = (sqrt(b / a) - sqrt(a / b)) / (3 * sqrt(sum));
    return half_erfc(with_sign_of(sqrt(spread), lambda) - root_half * shift);
  });
  return value;
}

inline Vector betainc(Vector a, Vector b, Vector x) {
  const Mask all_at_zero = (a == 0) | (b == infinity), all_at_one = (b == 0) | (a == infinity);
  const Mask valid = (a >= 0) & (b >= 0) & (x >= 0) & (x <= 1) & ~(all_at_zero & all_at_one);
  const Mask ordinary = valid & ~all_at_zero & ~all_at_one & (x > 0) & (x < 1);
  const Vector value =
      ordinary_betainc(ordinary ? a : splat(1), ordinary ? b : splat(1), ordinary ? x : splat(0.5));
  const Vector limit = ((x == 1) | (all_at_zero & (x > 0))) ? splat(1) : Vector{};
  return ordinary ? value : valid ? limit : splat(undefined);
}

}  // namespace fastswarm::detail::FASTSWARM_ISA::special
