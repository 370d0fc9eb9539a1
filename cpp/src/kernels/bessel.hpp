// Bessel functions. The scaled ones are I times exp(-|x|) and K times exp(x).
#pragma once

#include "kernels/special.hpp"

namespace fastswarm::detail::FASTSWARM_ISA::special {

/// Where J and Y change from a polynomial to a modulus and a phase.
constexpr double first_wave = 6;

/// The modulus times sin(x + shift + the rest of the phase), as in DLMF 10.18.
template <int Order>
FASTSWARM_CALLED Vector bessel_wave(Vector x, double shift) {
  const Vector inverse = 1 / x, u = inverse * inverse;
  const Vector modulus = Order == 0 ? fitted(u, fits::modulus0) : fitted(u, fits::modulus1);
  const Vector phase =
      shift + inverse * (Order == 0 ? fitted(u, fits::phase0) : fitted(u, fits::phase1));
  const Vector angle = exact_outside(x, x, -largest_angle, largest_angle, [](double a) {
    return __builtin_atan2(__builtin_sin(a), __builtin_cos(a));
  });
  const Vector k = round((angle + phase) * (1 / pi));
  return modulus * sqrt(inverse) *
         negate_if_odd(reduced_sin(minus_half_turns(angle, k) + phase), k);
}

template <int Order>
FASTSWARM_INLINE Vector j_near(Vector x) {
  const Vector u = multiply_add(x, x, splat(-18));
  return Order == 0 ? 1 + x * x * fitted(u, fits::j0_near) : x * fitted(u, fits::j1_near);
}

template <int Order>
FASTSWARM_CALLED Vector bessel_j(Vector x) {
  const Vector a = abs(x);
  const Vector value = either(
      a < first_wave, [&] { return j_near<Order>(a); },
      [&] { return bessel_wave<Order>(a, Order == 0 ? pi / 4 : -pi / 4); });
  return Order == 0 ? value : times_sign_of(value, x);
}

template <int Order>
inline Vector bessel_y(Vector x) {
  const Vector value = either(
      x < first_wave,
      [&] {  // DLMF 10.8.1
        const Vector u = multiply_add(x, x, splat(-18)), singular = ln(x) * j_near<Order>(x);
        return Order == 0 ? 2 / pi * singular + fitted(u, fits::y0_near)
                          : 2 / pi * singular + x * fitted(u, fits::y1_near) - 2 / pi / x;
      },
      [&] { return bessel_wave<Order>(x, Order == 0 ? -pi / 4 : -3 * pi / 4); });
  return x == 0 ? splat(-infinity) : value;
}

/// For a whole n >= 0. The recurrence (DLMF 10.6.1) is stable upwards as far as the order x, and
/// beyond that downwards, for the ratios of neighbours.
inline Vector jv_whole(Vector order, Vector x) {
  const Vector a = abs(x), n = clamp(order, Vector{}, splat(1000)), turn = min(floor(a), n);
  const auto most = [](Vector v) {
    return static_cast<int>(fold(v, [](Vector p, Vector q) { return max(p, q); }));
  };
  Vector value = bessel_j<0>(a), next = bessel_j<1>(a);
  for (int step = 1, last = most(turn); step <= last; ++step) {
    const double k = step;
    const Vector after = 2 * k / a * next - value;
    value = turn >= k ? next : value;
    next = after;
  }
  const Vector start = turn < n ? floor(n + 12 + 4 * sqrt(a)) : Vector{};
  Vector ratio{};
  for (int step = most(start); step > 0; --step) {
    const double k = step;
    ratio = start >= k ? a / (2 * k - a * ratio) : Vector{};
    value = ((turn < k) & (n >= k)) ? value * ratio : value;
  }
  return x < 0 ? negate_if_odd(value, n) : value;
}

template <int Order>
FASTSWARM_INLINE Vector i_near(Vector x) {
  return Order == 0 ? 1 + x * x * fitted(x * x, fits::i0_near) : x * fitted(x * x, fits::i1_near);
}

template <int Order>
inline Vector scaled_i(Vector x) {
  const Vector a = abs(x);
  const Vector value = either(
      a < 12, [&] { return i_near<Order>(a) * e_to(-a); },
      [&] {
        const Vector u = 1 / a;
        return (Order == 0 ? fitted(u, fits::i0_far) : fitted(u, fits::i1_far)) * sqrt(u);
      });
  return Order == 0 ? value : times_sign_of(value, x);
}

template <int Order>
inline Vector scaled_k(Vector x) {
  const Vector value = either(
      x < 1,
      [&] {  // DLMF 10.31.1
        const Vector singular = ln(x) * i_near<Order>(x);
        return e_to(x) * (Order == 0 ? fitted(x * x, fits::k0_near) - singular
                                     : x * fitted(x * x, fits::k1_near) + singular + 1 / x);
      },
      [&] {
        const Vector root = 1 / sqrt(x), v = 2 * root - 1;
        return root * (Order == 0 ? fitted(v, fits::k0_far) : fitted(v, fits::k1_far));
      });
  return x == 0 ? splat(infinity) : value;
}

/// K of any order v, by the trapezoidal rule on exp(v t - x cosh t) / 2 (DLMF 10.32.9). At a
/// distance s from its peak the exponent is less by (r - v) (cosh s - 1) + v (e^s - 1 - s).
inline Vector kv(Vector order, Vector x) {
  constexpr double least = 1e3 * smallest_normal;  // below which SciPy overflows
  const Vector v = abs(order), r = hypot(v, x), root_gap = x / sqrt(r + v);
  const Vector peak = v * ln1p((v + v * (v / (r + x))) / x) - r, step = 0.66 / sqrt(r + 9);
  Vector sum = splat(1);
  Mask active = (x >= least) & (abs(peak) < 1500);
  for (int k = 1; any(active); ++k) {
    const Vector s = active ? step * static_cast<double>(k) : Vector{};
    const Vector up = expm1(0.5 * s), down = -up / (1 + up), bend = root_gap * (up - down);
    const Vector terms = e_to(-0.5 * bend * bend - v * (up * (up + 2) - s)) +
                         e_to(-0.5 * bend * bend - v * (down * (down + 2) + s));
    sum += active ? terms : Vector{};
    active &= terms > 1e-17 * sum;
  }
  const Vector root = e_to(0.5 * peak);
  const Vector value = x < least ? splat(infinity) : root * (0.5 * step * sum) * root;
  const Mask is_defined = (x == 0) | ((x > 0) & (v < infinity));
  return is_defined ? (x == infinity ? Vector{} : value) : splat(undefined);
}

}  // namespace fastswarm::detail::FASTSWARM_ISA::special
