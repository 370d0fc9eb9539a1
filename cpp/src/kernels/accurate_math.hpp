// Elementary functions of vectors that, unlike those of kernels/math.hpp, keep their relative
// accuracy everywhere, also near their zeros. tests/test_traced_values.py holds them to the bound
// in docs/native.md. The polynomials are Chebyshev fits on the reduced range.
#pragma once

#include "kernels/math.hpp"

namespace fastswarm::detail::FASTSWARM_ISA {

constexpr double largest = 0x1.fffffffffffffp1023, smallest_normal = 0x1p-1022;

FASTSWARM_INLINE bool any(Mask holds) {
#if FASTSWARM_WIDTH == 8
  return _mm512_movepi64_mask(bits_as<__m512i>(holds)) != 0;
#elif defined(FASTSWARM_X86)
  return FASTSWARM_X86(movemask)(bits_as<Vector>(holds)) != 0;
#else
  return (holds[0] | holds[1]) != 0;
#endif
}

/// Like mend_outside(), for a function of two arguments.
[[gnu::noinline, gnu::cold]] inline Vector mend_where(Mask unusual, Vector fast, Vector a, Vector b,
                                                      double (*exact)(double, double)) {
  for (std::size_t lane = 0; lane < width; ++lane) {
    if (unusual[lane] != 0) fast[lane] = exact(a[lane], b[lane]);
  }
  return fast;
}

/// A number as the sum of two, which has about twice the digits.
struct Wide {
  Vector high, low;
};

FASTSWARM_INLINE Wide exact_sum(Vector larger, Vector smaller) {
  const Vector sum = larger + smaller;
  return {sum, smaller - (sum - larger)};
}

FASTSWARM_INLINE Wide exact_product(Vector a, Vector b) {
  const Vector product = a * b;
#if defined(__FMA__)
  return {product, FASTSWARM_X86(fmsub)(a, b, product)};
#elif defined(__FP_FAST_FMA) || defined(__ARM_FEATURE_FMA)
  return {product,
          Vector{__builtin_fma(a[0], b[0], -product[0]), __builtin_fma(a[1], b[1], -product[1])}};
#else
  // Dekker 1971, with halves that are cut and not rounded, so that they cannot overflow.
  const auto head = [](Vector x) { return bits_as<Vector>(bits_as<Bits>(x) >> 27 << 27); };
  const Vector a1 = head(a), b1 = head(b), a2 = a - a1, b2 = b - b1;
  return {product, ((a1 * b1 - product) + a1 * b2 + a2 * b1) + a2 * b2};
#endif
}

/// Adding this to a number k rounds it, and leaves the exponent of 2^k in the low bits.
constexpr double exponent_shifter = whole_shifter + 1023;

/// exp(x) = 2^k (1 + r slope).
struct Exponential {
  Vector k, r, slope;
  Vector shifted;  ///< k + exponent_shifter

  /// a 2^k, which must be normal.
  FASTSWARM_INLINE Vector scale(Vector a) const {
    return a * bits_as<Vector>(bits_as<Bits>(shifted) << 52);
  }
};

/// Of x + correction, for a tiny correction, if there is one.
template <class... Correction>
FASTSWARM_INLINE Exponential split_exp(Vector x, Correction... correction) {
  constexpr double c[] = {1,
                          0.5,
                          0.1666666666666667,
                          0.04166666666666667,
                          0.008333333333326084,
                          0.0013888888888883711,
                          0.0001984126987500228,
                          2.480158732567746e-05,
                          2.755725517000089e-06,
                          2.755727347871858e-07,
                          2.5105312729622103e-08,
                          2.09147553258932e-09};
  const Vector shifted = x * 1.4426950408889634 + exponent_shifter, k = shifted - exponent_shifter;
  const Vector r = (x - k * ln2_high) - ((k * ln2_low) - ... - correction);
  return {k, r, polynomial(r, c), shifted};
}

/// factor * exp(x + correction), for a factor near 1 or below it.
template <class... Correction>
FASTSWARM_INLINE Vector scaled_exp(Vector factor, Vector x, Correction... correction) {
#if FASTSWARM_WIDTH == 8
  // Two vectors hold the powers 2^(j / 16), which halves the polynomial.
  constexpr Vector early = {0x1.0000000000000p+0, 0x1.0b5586cf9890fp+0, 0x1.172b83c7d517bp+0,
                            0x1.2387a6e756238p+0, 0x1.306fe0a31b715p+0, 0x1.3dea64c123422p+0,
                            0x1.4bfdad5362a27p+0, 0x1.5ab07dd485429p+0};
  constexpr Vector late = {0x1.6a09e667f3bcdp+0, 0x1.7a11473eb0187p+0, 0x1.8ace5422aa0dbp+0,
                           0x1.9c49182a3f090p+0, 0x1.ae89f995ad3adp+0, 0x1.c199bdd85529cp+0,
                           0x1.d5818dcfba487p+0, 0x1.ea4afa2a490dap+0};
  constexpr double c[] = {1,
                          0.5,
                          0.16666666665299382,
                          0.041666666664957566,
                          0.008333449799593924,
                          0.0013889034471524727};
  constexpr double shifter = whole_shifter / 16;
  const Vector shifted = x * 1.4426950408889634 + shifter, k = shifted - shifter;
  const Vector r = (x - k * ln2_high) - ((k * ln2_low) - ... - correction);
  const Vector entry = _mm512_permutex2var_pd(early, bits_as<__m512i>(shifted), late);
  const Vector value = multiply_add(entry * r, polynomial(r, c), entry) * factor;
  // Results that are sure to vanish are not computed, because an underflow is slow.
  const Vector scaled =
      _mm512_maskz_scalef_pd(_mm512_cmp_pd_mask(x, splat(-746), _CMP_NLT_UQ), value, k);
  return x > 710 ? splat(__builtin_inf()) : scaled;
#else
  if (!any_beyond(x, 700)) [[likely]] {
    const Exponential e = split_exp(x, correction...);
    return e.scale(multiply_add(e.r, e.slope, splat(1)) * factor);
  }
  // Results that are sure to vanish are not computed, because an underflow is slow.
  const Mask vanishes = x < -746, overflows = x > 710;
  const Exponential e = split_exp((vanishes | overflows) ? Vector{} : x, correction...);
  const Vector half = round(0.5 * e.k);
  const Vector value =
      multiply_add(e.r, e.slope, splat(1)) * factor * two_to(half) * two_to(e.k - half);
  return vanishes ? Vector{} : overflows ? splat(__builtin_inf()) : value;
#endif
}

FASTSWARM_INLINE Vector full_exp(Vector x) { return scaled_exp(splat(1), x); }

FASTSWARM_INLINE Vector expm1(Vector x) {
  const Exponential e = split_exp(max(splat(-50), x));
  const Vector power = e.scale(splat(1));
  const Vector fast = with_sign_of(abs(power * (e.r * e.slope) + (power - 1)), x);
  return exact_outside(fast, x, -largest, 700, [](double a) { return __builtin_expm1(a); });
}

FASTSWARM_INLINE Vector sinh(Vector x) {
  const Vector less_one = expm1(min(abs(x), splat(700)));
  return exact_outside(with_sign_of(0.5 * (less_one + less_one / (less_one + 1)), x), x, -700, 700,
                       [](double a) { return __builtin_sinh(a); });
}

FASTSWARM_INLINE Vector cosh(Vector x) {
  const Vector power = full_exp(min(abs(x), splat(700)));
  return exact_outside(0.5 * (power + 1 / power), x, -700, 700,
                       [](double a) { return __builtin_cosh(a); });
}

/// With |x| = r + k ln(2) / 2, by the addition theorem. tanh(r) = odd / even is a convergent of
/// Lambert's continued fraction, so that one division serves for all.
FASTSWARM_INLINE Vector tanh(Vector x) {
  const Vector a = min(splat(25), abs(x));
  const Vector shifted = a * 2.8853900817779268 + exponent_shifter, k = shifted - exponent_shifter;
  const Vector r = a - k * 0.34657359027997264, u = r * r;
  const Vector odd = r + r * u * (4.0 / 33 + u * (1.0 / 495));
  const Vector even = 1 + u * (5.0 / 11 + u * (2.0 / 99 + u * (1.0 / 10395)));
  const Vector power = bits_as<Vector>(bits_as<Bits>(shifted) << 52);
  const Vector below = power - 1, above = power + 1;
  // The fraction may round to just over 1.
  return with_sign_of(min(splat(1), (below * even + above * odd) / (above * even + below * odd)),
                      x);
}

/// ln m - 2 t, where t = (m - 1) / (m + 1).
FASTSWARM_INLINE Vector log_tail(Vector t) {
  constexpr double c[] = {0.6666666666666666,  0.40000000000000885, 0.28571428570799784,
                          0.22222222392581045, 0.18181795547521137, 0.15386244737621665,
                          0.13268638369266825, 0.13088034850927555};
  return t * (t * t) * polynomial(t * t, c);
}

FASTSWARM_INLINE Wide wide_log(Vector x) {
  const auto [m, k] = split_binary(x);
  const Vector f = m - 1;
  const Wide below = exact_sum(splat(2), f);
  const Vector inverse = 1 / below.high, t = f * inverse;
  const Wide back = exact_product(t, below.high);
  const Vector t_low = (((f - back.high) - back.low) - t * below.low) * inverse;
  const Wide head = exact_sum(k * ln2_high, t + t);
  return exact_sum(head.high, head.low + (2 * t_low * (1 + t * t) + (log_tail(t) + k * ln2_low)));
}

/// Mends the lanes of a logarithm whose argument is not a positive normal number.
template <class Exact>
FASTSWARM_INLINE Vector with_edges_of_log(Vector fast, Vector x, Exact exact) {
  if (all_within(x, smallest_normal, largest)) [[likely]]
    return fast;
  const Mask undefined = ~(x >= 0);
  return exact_outside(undefined ? splat(__builtin_nan("")) : fast, undefined ? splat(1) : x,
                       smallest_normal, largest, exact);
}

/// ln(2^k (1 + f)), for 1 + f as split_binary() gives it.
FASTSWARM_INLINE Vector split_log(Vector f, Vector k) {
  const Vector t = f / (2 + f);
  return k * ln2_high + (2 * t + (log_tail(t) + k * ln2_low));
}

FASTSWARM_INLINE Vector full_log(Vector x) {
  const auto [m, k] = split_binary(x);
  return with_edges_of_log(split_log(m - 1, k), x, [](double a) { return __builtin_log(a); });
}

FASTSWARM_INLINE Vector log1p(Vector x) {
  // f = (1 + x) / 2^k - 1, without the rounding of 1 + x.
  const Vector sum = 1 + x;
  const auto [m, k] = split_binary(sum);
  const Bits less_k = bits_as<Bits>(m) - bits_as<Bits>(sum);  // in the place of the exponent
  const Vector down = bits_as<Vector>(less_k + bits_as<std::uint64_t>(1.0));
  const Vector fast = split_log(x * down + (down - 1), k);
  if (all_within(sum, smallest_normal, 1e300) && not_at_least(abs(x), splat(1e-17)) == 0) [[likely]]
    return fast;
  return with_edges_of_log(abs(x) < 1e-17 ? x
                           : sum > 1e300  ? full_log(sum)
                                          : fast,
                           sum, [](double a) { return __builtin_log(a); });
}

/// Wide enough that a whole power of the base gives a whole number.
FASTSWARM_INLINE Vector log_times(Vector x, double high, double low) {
  const Wide ln = wide_log(x), product = exact_product(ln.high, splat(high));
  return product.high + (product.low + (ln.high * low + ln.low * high));
}

FASTSWARM_INLINE Vector log10(Vector x) {
  return with_edges_of_log(log_times(x, 0x1.bcb7b1526e50ep-2, 0x1.95355baaafad3p-57), x,
                           [](double a) { return __builtin_log10(a); });
}

FASTSWARM_INLINE Vector log2(Vector x) {
  return with_edges_of_log(log_times(x, 0x1.71547652b82fep+0, 0x1.777d0ffda0d24p-56), x,
                           [](double a) { return __builtin_log2(a); });
}

FASTSWARM_INLINE Vector power(Vector x, Vector y) {
  const Wide ln = wide_log(x), product = exact_product(ln.high, y);
  Vector result = scaled_exp(splat(1), product.high, product.low + ln.low * y);
  // Whole powers of whole numbers should be whole, as the C library makes them.
  const Vector whole = round(result);
  const Mask is_whole = (x == round(x)) & (y == round(y)) & (y >= 0);
  result = (is_whole & (result < 1e14)) ? whole : result;
  result = ((x == 0) & (y > 0) & (y != round(y))) ? Vector{} : result;
  const Mask ordinary = (x >= smallest_normal) & (x <= largest) & (abs(y) <= 1e300);
  const Mask settled = ordinary | ((x == 0) & (y > 0) & (y != round(y)));
  if (differ(settled ? Vector{} : splat(1), Vector{})) [[unlikely]] {
    for (std::size_t lane = 0; lane < width; ++lane) {
      if (settled[lane] == 0) result[lane] = __builtin_pow(x[lane], y[lane]);
    }
  }
  return result;
}

/// Of r = x - k pi / 2, which is at most pi / 4.
struct Quadrant {
  Vector sine, cosine;
  Bits k;
};

FASTSWARM_INLINE Quadrant quadrant_of(Vector x) {
  constexpr double s[] = {-0.16666666666666666,  0.008333333333330946,    -0.0001984126983675497,
                          2.755731610068303e-06, -2.5051131455427946e-08, 1.591810123027412e-10};
  constexpr double c[] = {-0.5,
                          0.041666666666666664,
                          -0.0013888888888887395,
                          2.4801587298763433e-05,
                          -2.7557317270560326e-07,
                          2.0876146024689747e-09,
                          -1.1382614868556325e-11};
  const Vector shifted = x * (2 / pi) + whole_shifter, k = shifted - whole_shifter;
  // pi / 2 in parts whose products with k < 2^20 are exact (Cody and Waite 1980).
  const Vector r = ((x - k * 0x1.921fb544p+0) - k * 0x1.0b4611a6p-34) - k * 0x1.3198a2e037073p-69;
  const Vector u = r * r;
  return {r * (1 + u * polynomial(u, s)), 1 + u * polynomial(u, c), bits_as<Bits>(shifted)};
}

constexpr double largest_reduced_angle = 1e6;

FASTSWARM_INLINE Mask is_odd(Bits k) {
#if FASTSWARM_WIDTH == 2
  return bits_as<Vector>((k & 1) << 62) != 0;  // SSE2 cannot compare whole numbers of 64 bits
#elif FASTSWARM_WIDTH == 4
  return bits_as<Mask>(k << 63) < 0;  // which a blend reads as it is
#else
  return (k & 1) != 0;
#endif
}

/// sin(x + Turns pi / 2).
template <int Turns, class Exact>
FASTSWARM_INLINE Vector turned_sine(Vector x, Exact exact) {
  const auto [sine, cosine, k] = quadrant_of(x);
  const Bits turns = k + Turns;
  const Bits size = bits_as<Bits>(is_odd(turns) ? cosine : sine);
  return exact_outside(bits_as<Vector>(size ^ ((turns << 62) & sign_bit)), x,
                       -largest_reduced_angle, largest_reduced_angle, exact);
}

FASTSWARM_INLINE Vector full_sin(Vector x) {
  return turned_sine<0>(x, [](double a) { return __builtin_sin(a); });
}

FASTSWARM_INLINE Vector full_cos(Vector x) {
  return turned_sine<1>(x, [](double a) { return __builtin_cos(a); });
}

FASTSWARM_INLINE Vector tan(Vector x) {
  const auto [sine, cosine, k] = quadrant_of(x);
  const Vector fast = (is_odd(k) ? -cosine : sine) / (is_odd(k) ? sine : cosine);
  return exact_outside(fast, x, -largest_reduced_angle, largest_reduced_angle,
                       [](double a) { return __builtin_tan(a); });
}

/// For |t| <= tan(pi / 8).
FASTSWARM_INLINE Vector reduced_arctan(Vector t) {
  constexpr double c[] = {-0.3333333333333333,  0.1999999999999548,   -0.14285714284657894,
                          0.11111111014561013,  -0.09090904549884611, 0.07692182535116648,
                          -0.06664502215671447, 0.058580687568615106, -0.05085030492810941,
                          0.03921955253255129,  -0.019162068915902577};
  return t + t * (t * t) * polynomial(t * t, c);
}

FASTSWARM_INLINE Vector arctan(Vector x) {
  const Vector a = abs(x);
  const Mask middle = a > 0.41421356237309503, far = a > 2.414213562373095;
  const Vector t = (far ? splat(-1) : middle ? a - 1 : a) / (far ? a : middle ? a + 1 : splat(1));
  const Vector from = far ? splat(pi / 2) : middle ? splat(pi / 4) : Vector{};
  return with_sign_of(from + reduced_arctan(t), x);
}

/// For |x| + |y| that is neither 0 nor infinite.
FASTSWARM_INLINE Vector angle_of(Vector y, Vector x) {
  const Mask steep = abs(y) > abs(x);
  const Vector a = abs(steep ? x : y), b = abs(steep ? y : x);
  const Mask middle = a > 0.41421356237309503 * b;
  const Vector t = (middle ? a - b : a) / (middle ? a + b : b);
  const Vector in_octant = (middle ? splat(pi / 4) : Vector{}) + reduced_arctan(t);
  const Vector in_quadrant = steep ? pi / 2 - in_octant : in_octant;
  return with_sign_of(x < 0 ? pi - in_quadrant : in_quadrant, y);
}

FASTSWARM_INLINE Vector arctan2(Vector y, Vector x) {
  const Vector fast = angle_of(y, x), size = abs(x) + abs(y);
  if (all_within(size, smallest_normal, largest)) [[likely]]
    return fast;
  return mend_where((size < smallest_normal) | (size > largest), fast, y, x,
                    [](double a, double b) { return __builtin_atan2(a, b); });
}

FASTSWARM_INLINE Vector arcsin(Vector x) { return angle_of(x, sqrt((1 - x) * (1 + x))); }
FASTSWARM_INLINE Vector arccos(Vector x) { return angle_of(sqrt((1 - x) * (1 + x)), x); }

FASTSWARM_INLINE Vector hypot(Vector x, Vector y) {
  const Vector square = multiply_add(x, x, y * y), fast = sqrt(square);
  if (all_within(square, 1e-290, largest)) [[likely]]
    return fast;
  const Mask ordinary = ((square >= 1e-290) & (square <= largest)) | ((x == 0) & (y == 0));
  return mend_where(~ordinary, fast, x, y,
                    [](double a, double b) { return __builtin_hypot(a, b); });
}

FASTSWARM_INLINE Vector erfc(Vector x) {
  constexpr double c[] = {1.2329951186255526,     -0.13962111684056255,    0.015379652102606133,
                          0.06809705425470212,    -0.10103906603558063,    0.09373283499798463,
                          -0.06633036582729279,   0.03716751554242076,     -0.016197733895959854,
                          0.005031969952329153,   -0.0007577743061693371,  -0.00019925669640425623,
                          0.00015062567141369432, -2.4398609353512906e-05, -1.1232086023404734e-05,
                          5.706827475068264e-06,  3.0994402010831546e-07,  -8.187662562915786e-07,
                          5.883230632914435e-08,  1.0181247475149971e-07,  -9.456271524915692e-09,
                          -8.906208663934622e-09};
  // The fit is of (1 + 2 a) exp(a^2) erfc(a), after Shepherd and Laframboise 1981.
  const Vector a = min(splat(28), abs(x));
  const Wide square = exact_product(a, a);
  const Vector tail =
      scaled_exp(polynomial((a - 4) / (a + 4), c) / (1 + 2 * a), -square.high, -square.low);
  return x == 0 ? splat(1) : x < 0 ? 2 - tail : tail;
}

FASTSWARM_INLINE Vector erf(Vector x) {
  constexpr double c[] = {1.1283791670955126,      -0.37612638903183543,   0.11283791670945006,
                          -0.02686617064323777,    0.0052239776071164225,  -0.0008548325975389692,
                          0.00012055294904839707,  -1.492473690741966e-05, 1.6447424703317362e-06,
                          -1.6208483801871705e-07, 1.3720064546777686e-08, -7.795898827002142e-10};
  const Vector a = min(splat(6), abs(x));
  return with_sign_of(a < 1 ? a * polynomial(a * a, c) : abs(1 - erfc(a)), x);
}

}  // namespace fastswarm::detail::FASTSWARM_ISA
