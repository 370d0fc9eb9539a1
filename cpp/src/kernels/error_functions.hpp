// Relatives of the error function: scaled, inverted, and of a complex argument.
#pragma once

#include "kernels/special.hpp"

namespace fastswarm::detail::FASTSWARM_ISA::special {

FASTSWARM_INLINE Vector erfcx_of_positive(Vector x) {
  return fitted(1 - 8 / (x + 4), fits::erfcx) / (x + 0.5);
}

inline Vector erfcx(Vector x) {
  Vector value = erfcx_of_positive(abs(x));
  set_where(x < 0, value, [&] { return 2 * gaussian(splat(1), x, 1) - value; });
  return x == 0 ? splat(1) : value;
}

inline Vector log_ndtr(Vector x) {
  const Vector scaled = 0.5 * erfcx_of_positive(root_half * abs(x));
  return either(
      x < 0, [&] { return full_log(scaled) - 0.5 * x * x; },
      [&] { return log1p(-gaussian(scaled, x, -0.5)); });
}

/// erfinv(y), where rest = 1 - |y|. The variable w is that of Giles 2011.
FASTSWARM_CALLED Vector inverse_erf(Vector y, Vector rest) {
  const Vector w = -full_log(rest * (2 - rest));
  return either(
      w > 6,
      [&] {
        const Vector depth = -ln(rest),
                     size = sqrt(depth) * fitted(ln(depth) - 4.25, fits::erfinv_far);
        return with_sign_of(rest == 0 ? splat(infinity) : size, y);
      },
      [&] { return y * fitted(w - 3, fits::erfinv_near); });
}

inline Vector erfinv(Vector y) { return inverse_erf(y, 1 - abs(y)); }
inline Vector erfcinv(Vector y) { return -inverse_erf(y - 1, min(2 - y, y)); }

/// The sum of i w z / (z^2 - t^2) over the nodes t and weights w of a rule for Faddeeva's
/// integral. The terms have one denominator, and those of the real part are all positive.
template <std::size_t Count, class Square, class Weight>
FASTSWARM_INLINE Complex sum_over_nodes(Vector x, Vector y, Square square, Weight weight) {
  const Vector real = (x - y) * (x + y), imag = 2 * x * y, size = multiply_add(x, x, y * y);
  Vector plain{}, weighted{}, below = splat(1);
#pragma GCC unroll 16
  for (std::size_t k = 0; k < Count; ++k) {
    const Vector gap = real - square(k), distance = multiply_add(gap, gap, imag * imag);
    const Vector term = weight(k) * below;
    plain = multiply_add(plain, distance, term);
    weighted = multiply_add(weighted, distance, term * square(k));
    below *= distance;
  }
  const Vector inverse = 1 / below;
  return {multiply_add(size, plain, weighted) * inverse * y,
          multiply_add(size, plain, -weighted) * inverse * x};
}

/// For |z| < 8: the trapezoidal rule with the step 1/2 and the residue of the pole (Matta and
/// Reichel 1971), on the one of two grids that keeps clear of x (Hunter and Regan 1972).
FASTSWARM_INLINE Complex faddeeva_near(Vector x, Vector y) {
  const Vector shifted = 4 * x + whole_shifter, r = 4 * x - (shifted - whole_shifter);
  const Mask on_whole = is_odd(bits_as<Bits>(shifted));
  const Complex sum = sum_over_nodes<13>(
      x, y,
      [&](std::size_t k) {
        return on_whole ? splat(fits::whole_squares[k]) : splat(fits::halfway_squares[k]);
      },
      [&](std::size_t k) {
        return on_whole ? splat(fits::whole_weights[k]) : splat(fits::halfway_weights[k]);
      });
  // The residue is 2 exp(-z^2) / (1 + exp(4 pi y - i pi r)).
  const Vector growth = full_exp(4 * pi * y);
  const Vector a = 1 + growth * reduced_sin_pi(0.5 - abs(r)), b = growth * reduced_sin_pi(r);
  const Wide square = exact_product(x, x);
  const Vector size = scaled_exp(2 / (a * a + b * b), y * y - square.high, -square.low);
  const auto [s, c, k] = quadrant_of(2 * x * y);
  const Vector signed_size = times_sign_of(y < 2 * pi ? size : Vector{}, bits_as<Vector>(k << 62));
  const Vector sine = is_odd(k) ? c : s, cosine = is_odd(k) ? -s : c;
  return {sum.real + signed_size * (a * cosine + b * sine),
          sum.imag + signed_size * (b * cosine - a * sine)};
}

/// For |z| >= 8: the rule of Gauss and Hermite.
FASTSWARM_INLINE Complex faddeeva_far(Vector x, Vector y) {
  // Far out w is i / (sqrt(pi) z), so a smaller z serves, with which nothing overflows.
  const Vector size = max(abs(x), y);
  Vector scale = splat(1);
  set_where(size > 1e9, scale, [&] { return 1e9 / size; });
  const Complex sum = sum_over_nodes<6>(
      x * scale, y * scale, [](std::size_t k) { return splat(fits::hermite_squares[k]); },
      [](std::size_t k) { return splat(fits::hermite_weights[k]); });
  const Mask vanishes = (size == infinity) & ~is_nan(x);
  Vector real = vanishes ? Vector{} : sum.real * scale;
  set_where(y < 1e-8, real, [&] { return real + gaussian(splat(1), x, -1); });
  return {real, vanishes ? with_sign_of(Vector{}, x) : sum.imag * scale};
}

/// w(x + i y) = exp(-z^2) erfc(-i z).
FASTSWARM_CALLED Complex faddeeva(Vector x, Vector y) {
  const Mask is_near = multiply_add(x, x, y * y) < 64;
  Complex w{};
  if (any(~is_near)) w = faddeeva_far(x, abs(y));
  if (any(is_near)) {
    const Complex inner = faddeeva_near(is_near ? x : Vector{}, is_near ? abs(y) : Vector{});
    w = {is_near ? inner.real : w.real, is_near ? inner.imag : w.imag};
  }
  if (any(y < 0)) {  // w(z) = 2 exp(-z^2) - w(-z)
    const Vector size = 2 * e_to((y - x) * (y + x));
    const Vector angle = ((y < 0) & (size != 0) & (x != 0)) ? -2 * x * y : Vector{};
    w = {y < 0 ? size * full_cos(angle) - w.real : w.real,
         y < 0 ? size * full_sin(angle) + w.imag : w.imag};
  }
  return {w.real, x == 0 ? x : w.imag};
}

inline Vector wofz_real(Vector x, Vector y) { return faddeeva(x, y).real; }
inline Vector wofz_imag(Vector x, Vector y) { return faddeeva(x, y).imag; }

inline Vector voigt_profile(Vector x, Vector sigma, Vector gamma) {
  const Vector inverse = 1 / sigma, scale = root_half * inverse;
  Vector value = wofz_real(x * scale, gamma * scale) * inverse_root_two_pi * inverse;
  set_where(abs(inverse) == infinity, value, [&] {
    const Vector spike = x == 0 ? splat(infinity) : is_nan(x) ? x : Vector{};
    return gamma == 0 ? spike : gamma / pi / (x * x + gamma * gamma);
  });
  return value;
}

}  // namespace fastswarm::detail::FASTSWARM_ISA::special
