"""Derives the coefficients of the special functions. It needs mpmath.

python scripts/fit_special.py | clang-format --assume-filename=cpp/a.hpp > cpp/src/kernels/fits.hpp
"""

import functools
from collections.abc import Callable, Iterable

import mpmath as mp
import numpy as np
from mpmath import exp, log, mpf, pi, sqrt

mp.mp.dps = 50
NODES = 64
Function = Callable[[mpf], mpf]


def listed(numbers: Iterable[mpf]) -> str:
    return "{" + ", ".join(repr(float(number)) for number in numbers) + "}"


def table(name: str, numbers: Iterable[mpf]) -> None:
    print(f"constexpr double {name}[] = {listed(numbers)};")


def fit(name: str, func: Function, low: float, high: float, error: float = 4e-17) -> None:
    """The shortest Chebyshev series with this absolute error, in powers of its argument."""
    middle, half = (mpf(low) + high) / 2, (mpf(high) - low) / 2
    angles = [pi * (2 * j + 1) / (2 * NODES) for j in range(NODES)]
    values = [func(middle + half * mp.cos(angle)) for angle in angles]
    series = [
        mp.fdot(values, (mp.cos(k * angle) for angle in angles)) * (2 if k else 1) / NODES
        for k in range(NODES)
    ]
    count = next(k for k in range(NODES - 8) if sum(map(abs, series[k:])) < error)
    scaled = np.polynomial.Polynomial(np.array([-middle / half, 1 / half]))
    table(name, np.polynomial.chebyshev.chebval(scaled, np.array(series[:count])).coef)


def of_square(func: Function, centre: float = 0) -> Function:
    """With the argument x^2 - centre."""
    return lambda u: func(sqrt(u + centre))


def of_inverse_square(func: Function) -> Function:
    return lambda u: func(1 / sqrt(u))


def of_inverse_root(func: Function) -> Function:
    """With the argument 2 / sqrt(x) - 1."""
    return lambda v: func(4 / (v + 1) ** 2)


def gamma_functions() -> None:
    def stirling(x: mpf) -> mpf:
        return x * (mp.loggamma(x) - (x - 0.5) * log(x) + x - log(2 * pi) / 2)

    root = mp.findroot(mp.digamma, 1.46)
    fit("log_gamma", lambda r: mp.loggamma(2 + r) / r, -0.5, 0.5)
    fit("stirling", of_inverse_square(stirling), 0, 1 / 64)
    table("digamma_root", [root, root - float(root)])
    fit("digamma_near", lambda r: mp.digamma(1.5 + r) / (1.5 + r - root), -0.5, 0.5)
    far = of_inverse_square(lambda x: (log(x) - 0.5 / x - mp.digamma(x)) * x * x)
    fit("digamma_far", far, 0, 1 / 64, 1e-15)


def temme() -> None:
    """The Taylor series of c_k(eta), by DLMF 8.12.9 and 8.12.10."""
    mu = [mpf(0), mpf(1)]  # from mu mu' = eta (1 + mu)
    for n in range(2, 32):
        mu.append(mu[n - 1] / (n + 1) - sum(mu[j] * mu[n + 1 - j] for j in range(2, n)) / 2)
    inverse = [mpf(1)]  # eta / mu
    for n in range(1, 30):
        inverse.append(-sum(mu[j + 1] * inverse[n - j] for j in range(1, n + 1)))
    rows = [inverse[1:]]
    for _ in range(6):
        last = rows[-1]
        rows.append([(n + 2) * last[n + 2] - last[1] * rows[0][n] for n in range(len(last) - 2)])
    print(f"constexpr double temme[][14] = {{{', '.join(listed(r[:14]) for r in rows[::-1])}}};")


def error_functions() -> None:
    def scaled(t: mpf) -> mpf:
        x = 8 / (1 - t) - 4
        return (x + 0.5) * exp(x * x) * mp.erfc(x)

    def near(w: mpf) -> mpf:
        y = sqrt(-mp.expm1(-w))
        return mp.erfinv(y) / y

    def far(w: mpf) -> mpf:
        return mp.findroot(lambda x: log(mp.erfc(x)) + w, sqrt(w)) / sqrt(w)

    fit("erfcx", scaled, -1, 1)
    fit("erfinv_near", lambda u: near(u + 3), -3, 3)
    fit("erfinv_far", lambda u: far(exp(u + 4.25)), -2.36, 2.37)


def faddeeva() -> None:
    """For rules with the weight exp(-t^2): the squares of the nodes t >= 0, and 2 w / pi."""
    for name, first in (("whole", 0), ("halfway", 0.25)):
        nodes = [mpf(first) + k / 2 for k in range(13)]
        table(f"{name}_squares", [t * t for t in nodes])
        table(f"{name}_weights", [exp(-t * t) / pi / (1 if t else 2) for t in nodes])
    guesses = np.polynomial.hermite.hermgauss(12)[0][6:]
    nodes = [mp.findroot(functools.partial(mp.hermite, 12), (t, t + 1e-9)) for t in guesses]
    table("hermite_squares", [t * t for t in nodes])
    scale = 2**12 * mp.factorial(12) / sqrt(pi) / 144
    table("hermite_weights", [scale / mp.hermite(11, t) ** 2 for t in nodes])


def bessel_functions(n: int) -> None:
    j, y, i, k = (functools.partial(f, n) for f in (mp.besselj, mp.bessely, mp.besseli, mp.besselk))

    @functools.cache
    def wave(x: mpf) -> mp.mpc:
        return mp.mpc(j(x), y(x)) * sqrt(x) * mp.expj(pi * (2 * n + 1) / 4 - x)

    def reduced(func: Function) -> Function:
        return lambda x: func(x) / x if n else (func(x) - 1) / x**2

    def regular_y(x: mpf) -> mpf:
        return (y(x) - 2 / pi * (log(x) * j(x) - n / x)) / x**n

    def regular_k(x: mpf) -> mpf:
        return (k(x) + (-1) ** n * log(x) * i(x) - n / x) / x**n

    fit(f"j{n}_near", of_square(reduced(j), 18), -18, 18, 3e-18)
    fit(f"y{n}_near", of_square(regular_y, 18), -18, 18, 1e-17)
    fit(f"modulus{n}", of_inverse_square(lambda x: abs(wave(x))), 0, 1 / 36, 1e-16)
    fit(f"phase{n}", of_inverse_square(lambda x: x * mp.arg(wave(x))), 0, 1 / 36, 6e-16)
    fit(f"i{n}_near", of_square(reduced(i)), 0, 144)
    fit(f"i{n}_far", lambda u: i(1 / u) * exp(-1 / u) / sqrt(u), 0, 1 / 12)
    fit(f"k{n}_near", of_square(regular_k), 0, 1)
    fit(f"k{n}_far", of_inverse_root(lambda x: k(x) * exp(x) * sqrt(x)), -1, 1, 1e-16)


def exponential_integral() -> None:
    fit("exp1_near", lambda x: mp.e1(x) + log(x), 0, 1, 2e-17)
    fit("exp1_far", of_inverse_root(lambda x: mp.e1(x) * exp(x) * x), -1, 1, 1e-16)


def lambert() -> None:
    def at_branch(p: mpf) -> mpf:
        return mp.lambertw((p * p / 2 - 1) / mp.e, -1 if mp.re(p) < 0 else 0)

    def upper(s: mpf) -> mpf:
        ln = (1 / s - 1) ** 2 - 0.46
        return mp.lambertw(mp.expm1(ln)) / ln

    def lower(s: mpf) -> mpf:
        ln = -1 - (1 / s - 1) ** 2
        return mp.lambertw(-exp(ln), -1) / ln

    fit("lambert_branch", at_branch, -0.6, 0.6)
    fit("lambert_beyond_real", of_square(lambda q: at_branch(1j * q).real), 0, 0.36)
    fit("lambert_beyond_imag", of_square(lambda q: at_branch(1j * q).imag / q), 0, 0.36)
    fit("lambert_upper_guess", upper, 0.036, 0.76, 3e-5)
    fit("lambert_lower_guess", lower, 0.035, 0.7, 3e-5)


if __name__ == "__main__":
    print("// Written by scripts/fit_special.py, which says what each table stands for.")
    print("#pragma once\n\nnamespace fastswarm::detail::fits {\n")
    gamma_functions()
    temme()
    error_functions()
    faddeeva()
    bessel_functions(0)
    bessel_functions(1)
    exponential_integral()
    lambert()
    print("\n}  // namespace fastswarm::detail::fits")
