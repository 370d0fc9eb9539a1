"""The continuous distributions of `scipy.stats` in their standard forms, one row each.

The formulas are those of Johnson, Kotz and Balakrishnan (1994, 1995), with SciPy's parameters.
Each need only hold inside the support and for valid shapes, but must give NaN for NaN. Where SciPy
takes the logarithm of a density that underflows, so does a row.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy import exp, expm1, inf, log, log1p, pi, sqrt, where

from ..trace import Rule, Value
from .operands import replaced, special

gammaln, betaln, xlogy, xlog1py = map(special, ("gammaln", "betaln", "xlogy", "xlog1py"))
ndtr, log_ndtr, ndtri, erf = map(special, ("ndtr", "log_ndtr", "ndtri", "erf"))
gammainc, gammaincc, betainc = map(special, ("gammainc", "gammaincc", "betainc"))
expit, log_expit, logit, i0e = map(special, ("expit", "log_expit", "logit", "i0e"))

_LOG_ROOT_TWO_PI, _LOG_TWO = math.log(2 * pi) / 2, math.log(2)


@dataclass(frozen=True)
class Row:
    """Each formula takes the standardised value and the shapes. For counts, `pdf` is the pmf."""

    support: tuple[float, float] | Rule = (-inf, inf)
    is_open: bool = False
    """Whether the density is zero at the ends of the support, whatever the formula gives."""
    valid: Rule | None = None
    """Of the shapes. Without it, they must be positive."""
    pdf: Rule | None = None
    logpdf: Rule | None = None
    cdf: Rule | None = None
    logcdf: Rule | None = None
    sf: Rule | None = None
    logsf: Rule | None = None
    ppf: Rule | None = None
    isf: Rule | None = None


def _normal(z: Value) -> Value:
    return z * z * -0.5 - _LOG_ROOT_TWO_PI


def _lognormal(z: Value, s: Value) -> Value:
    logarithm = log(z)
    return _normal(logarithm / s) - logarithm - log(s)


def _student(z: Value, df: Value) -> Value:
    half = df / 2
    # log(gamma(half + 1/2) / gamma(half) / sqrt(half)), by Stirling's series where that cancels
    r = 1 / (half * half)
    series = (-1 / 8 + r * (1 / 192 + r * (-1 / 640 + r * 17 / 14336))) / half
    ratio = where(half > 30, series, gammaln(half + 0.5) - gammaln(half) - log(half) / 2)
    df = np.minimum(df, 1e100)  # which is as good as infinity
    return (ratio - _LOG_ROOT_TWO_PI) - (df + 1) / 2 * log1p(z * z * (1 / df))


def _student_cdf(z: Value, df: Value) -> Value:
    square, few = z * z, np.minimum(df, 1e5)
    is_near = square < 4  # each form loses digits where the other is used
    a, b = where(is_near, 0.5, few / 2), where(is_near, few / 2, 0.5)
    share = betainc(a, b, where(is_near, square, few) / (few + square)) / 2
    many = np.minimum(df, 1e50) - 0.5  # Hill (1970), algorithm 395, to its first term
    y = many * log1p(square / (many + 0.5))
    normal = ndtr(-sqrt(y) * (1 + (y + 3) / (48 * many * many)))
    tail = replaced(df > 1e5, normal, where(is_near, 0.5 - share, share))
    return where(z > 0, 1 - tail, tail)


def beta_tail(a: Value, b: Value, z: Value) -> Value:
    """Whichever of the two subtractions from 1 loses less."""
    rest = 1 - betainc(a, b, z)
    return where(rest > z, rest, betainc(b, a, 1 - z))


def _cauchy(z: Value) -> Value:
    return -math.log(pi) - 2 * log(np.hypot(1.0, z))


def _laplace_cdf(z: Value) -> Value:
    tail = 0.5 * exp(-abs(z))
    return where(z > 0, 1 - tail, tail)


def _logistic(z: Value) -> Value:
    below = -abs(z)
    return below - 2 * log1p(exp(below))


def _log1p_over(z: Value, c: Value) -> Value:
    """log(1 + c z) / c, and its limit."""
    return replaced(c == 0, z, log1p(c * z) / c)


def _extreme(z: Value, c: Value) -> Value:
    power, product = -_log1p_over(z, -c), replaced(c == 0, 0.0, c * z)
    inner = power * (1 - c) - exp(power)
    at_an_end = (product == 1) | (product == -inf) | (z == -inf)
    return where(at_an_end, where((c == 1) & (z == 1), 0.0, -inf), inner)


def _normal_log_mass(a: Value, b: Value) -> Value:
    """Between a and b, which are mirrored into the lower tail if they are in the upper one."""
    low, high = where(a > 0, -b, a), where(a > 0, -a, b)
    top = log_ndtr(high)
    return where(high > 0, log1p(-ndtr(low) - ndtr(-high)), top + log(-expm1(log_ndtr(low) - top)))


def _shifted_tail(z: Value, k: Value) -> Value:
    """The logarithm of k times the density of a normal plus an exponential of mean k."""
    rate = 1 / k
    return rate * (0.5 * rate - z) + log_ndtr(z - rate)


def _wald_logcdf(z: Value, mu: Value) -> Value:
    root = 1 / sqrt(z)
    first = log_ndtr(root * (z / mu - 1))
    return first + log1p(exp(2 / mu + log_ndtr(-root * (z / mu + 1)) - first))


def _wald_logsf(z: Value, mu: Value) -> Value:
    root = 1 / sqrt(z)
    first = log_ndtr(-root * (z / mu - 1))
    return first + log1p(-exp(2 / mu + log_ndtr(-root * (z / mu + 1)) - first))


def _as_gamma(z: Value, skew: Value) -> tuple[Value, Value, Value]:
    """The value and the shape of Pearson's type III as a gamma, and where SciPy takes a normal."""
    rate = 2 / skew
    return rate * (z + rate * rate / rate), rate * rate, abs(skew) < 1.6e-5


def _pearson(z: Value, skew: Value) -> Value:
    y, a, is_normal = _as_gamma(z, skew)
    inside = log(abs(2 / skew)) + (xlogy(a - 1, y) - y - gammaln(a))
    return where(is_normal, log(exp(_normal(z))), where(y < 0, -inf, inside))


def _pearson_cdf(z: Value, skew: Value) -> Value:
    y, a, is_normal = _as_gamma(z, skew)
    y, a = np.maximum(y, 0.0), where(is_normal, 1.0, a)
    return where(is_normal, ndtr(z), where(skew > 0, gammainc(a, y), gammaincc(a, y)))


def _fisk(z: Value, c: Value) -> Value:
    power = where(z == 0, c, -c)
    return log(c) + xlogy(power - 1, z) - 2 * log1p(z**power)


def _gennorm_cdf(z: Value, beta: Value) -> Value:
    tail = gammaincc(1 / beta, abs(z) ** beta) / 2
    return where(z > 0, 1 - tail, tail)


def _fisher(z: Value, n: Value, m: Value) -> Value:
    above = m / 2 * log(m) + n / 2 * log(n) + xlogy(n / 2 - 1, z)
    return above - ((n + m) / 2 * log(m + n * z) + betaln(n / 2, m / 2))


def _beta_of_odds(a: Value, b: Value, u: Value, v: Value) -> Value:
    """`betainc` at u / (u + v), without a subtraction from 1."""
    rest = betainc(b, a, v / (u + v))
    return where((u > v) & (rest < 0.5), 1 - rest, betainc(a, b, u / (u + v)))


def _chi(z: Value, df: Value) -> Value:
    return (1 - df / 2) * _LOG_TWO - gammaln(df / 2) + xlogy(df - 1, z) - z * z / 2


def is_share(p: Value) -> Value:
    return (p >= 0) & (p <= 1)


_POSITIVE = (0.0, inf)
CONTINUOUS = {
    "norm": Row(
        logpdf=_normal,
        cdf=ndtr,
        sf=lambda z: ndtr(-z),
        logcdf=log_ndtr,
        logsf=lambda z: log_ndtr(-z),
        ppf=ndtri,
        isf=lambda q: -ndtri(q),
    ),
    "lognorm": Row(
        _POSITIVE,
        is_open=True,
        logpdf=_lognormal,
        cdf=lambda z, s: ndtr(log(z) / s),
        sf=lambda z, s: ndtr(log(z) / -s),
        logcdf=lambda z, s: log_ndtr(log(z) / s),
        logsf=lambda z, s: log_ndtr(log(z) / -s),
        ppf=lambda q, s: exp(s * ndtri(q)),
    ),
    "halfnorm": Row(
        _POSITIVE,
        logpdf=lambda z: _normal(z) + _LOG_TWO,
        cdf=lambda z: erf(z / math.sqrt(2)),
        sf=lambda z: 2 * ndtr(-z),
    ),
    "skewnorm": Row(
        valid=np.isfinite,
        pdf=lambda z, a: 2 * exp(_normal(z)) * ndtr(replaced(a == 0, 0.0, a * z)),
        logpdf=lambda z, a: _LOG_TWO + _normal(z) + log_ndtr(replaced(a == 0, 0.0, a * z)),
    ),
    "truncnorm": Row(
        lambda a, b: (a, b),
        valid=np.less,
        logpdf=lambda z, a, b: _normal(z) - _normal_log_mass(a, b),
        cdf=lambda z, a, b: exp(_normal_log_mass(a, z) - _normal_log_mass(a, b)),
        sf=lambda z, a, b: exp(_normal_log_mass(z, b) - _normal_log_mass(a, b)),
    ),
    "exponnorm": Row(
        logpdf=lambda z, k: _shifted_tail(z, k) - log(k),
        cdf=lambda z, k: ndtr(z) - exp(_shifted_tail(z, k)),
        sf=lambda z, k: ndtr(-z) + exp(_shifted_tail(z, k)),
    ),
    "expon": Row(
        _POSITIVE,
        logpdf=np.negative,
        cdf=lambda z: -expm1(-z),
        logsf=np.negative,
        ppf=lambda q: -log1p(-q),
    ),
    "gamma": Row(
        _POSITIVE,
        logpdf=lambda z, a: xlogy(a - 1, z) - z - gammaln(a),
        cdf=lambda z, a: gammainc(a, z),
        sf=lambda z, a: gammaincc(a, z),
    ),
    "invgamma": Row(
        _POSITIVE,
        is_open=True,
        logpdf=lambda z, a: -(a + 1) * log(z) - gammaln(a) - 1 / z,
        cdf=lambda z, a: gammaincc(a, 1 / z),
        sf=lambda z, a: gammainc(a, 1 / z),
    ),
    "chi2": Row(
        _POSITIVE,
        logpdf=lambda z, df: xlogy(df / 2 - 1, z) - z / 2 - (gammaln(df / 2) + _LOG_TWO * df / 2),
        cdf=lambda z, df: gammainc(df / 2, z / 2),
        sf=lambda z, df: gammaincc(df / 2, z / 2),
    ),
    "beta": Row(
        (0.0, 1.0),
        logpdf=lambda z, a, b: xlog1py(b - 1, -z) + xlogy(a - 1, z) - betaln(a, b),
        cdf=lambda z, a, b: betainc(a, b, z),
        sf=lambda z, a, b: beta_tail(a, b, z),
    ),
    "t": Row(
        logpdf=_student,
        cdf=_student_cdf,
        sf=lambda z, df: _student_cdf(-z, df),
    ),
    "cauchy": Row(
        pdf=lambda z: 1 / pi / (1 + z * z),
        logpdf=_cauchy,
        cdf=lambda z: np.arctan2(1.0, -z) / pi,
        sf=lambda z: np.arctan2(1.0, z) / pi,
    ),
    "laplace": Row(
        pdf=lambda z: 0.5 * exp(-abs(z)), cdf=_laplace_cdf, sf=lambda z: _laplace_cdf(-z)
    ),
    "logistic": Row(
        logpdf=_logistic,
        cdf=expit,
        sf=lambda z: expit(-z),
        logcdf=log_expit,
        logsf=lambda z: log_expit(-z),
        ppf=logit,
    ),
    "uniform": Row(
        (0.0, 1.0),
        pdf=lambda z: z - z + 1,
        logpdf=lambda z: z - z,
        cdf=np.positive,
        sf=lambda z: 1 - z,
        ppf=np.positive,
    ),
    "triang": Row(
        (0.0, 1.0),
        valid=is_share,
        pdf=lambda z, c: 2 * where((z < c) | (c == 1), z / c, (1 - z) / (1 - c)),
        cdf=lambda z, c: where(z < c, z * z / c, (z * (2 - z) - c) / (1 - c)),
        sf=lambda z, c: where(z < c, 1 - z * z / c, (1 - z) ** 2 / (1 - c)),
    ),
    "weibull_min": Row(
        _POSITIVE,
        pdf=lambda z, c: c * z ** (c - 1) * exp(-(z**c)),
        logpdf=lambda z, c: log(c) + xlogy(c - 1, z) - z**c,
        cdf=lambda z, c: -expm1(-(z**c)),
        logsf=lambda z, c: -(z**c),
        ppf=lambda q, c: (-log1p(-q)) ** (1 / c),
    ),
    "rayleigh": Row(
        _POSITIVE,
        is_open=True,
        logpdf=lambda z: log(z) - 0.5 * z * z,
        cdf=lambda z: -expm1(-0.5 * z * z),
        logsf=lambda z: -0.5 * z * z,
    ),
    "gumbel_r": Row(
        logpdf=lambda z: -z - exp(-z),
        logcdf=lambda z: -exp(-z),
        sf=lambda z: -expm1(-exp(-z)),
        ppf=lambda q: -log(-log(q)),
    ),
    "gumbel_l": Row(
        logpdf=lambda z: z - exp(z), cdf=lambda z: -expm1(-exp(z)), logsf=lambda z: -exp(z)
    ),
    "genextreme": Row(
        lambda c: (where(c < 0, 1 / c, -inf), where(c > 0, 1 / c, inf)),
        valid=np.isfinite,
        logpdf=_extreme,
        logcdf=lambda z, c: -exp(-_log1p_over(z, -c)),
        sf=lambda z, c: -expm1(-exp(-_log1p_over(z, -c))),
    ),
    "genpareto": Row(
        lambda c: (0.0, where(c < 0, -1 / c, inf)),
        valid=np.isfinite,
        logpdf=lambda z, c: replaced(c == 0, -z, xlog1py(c + 1, c * z) / -c),
        cdf=lambda z, c: -expm1(-_log1p_over(z, c)),
        logsf=lambda z, c: -_log1p_over(z, c),
    ),
    "pareto": Row(
        (1.0, inf),
        pdf=lambda z, b: b * z ** (-b - 1),
        cdf=lambda z, b: 1 - z**-b,
        sf=lambda z, b: z**-b,
    ),
    "invgauss": Row(
        _POSITIVE,
        is_open=True,
        logpdf=lambda z, mu: -_LOG_ROOT_TWO_PI - 1.5 * log(z) - (z / mu - 1) ** 2 / (2 * z),
        logcdf=_wald_logcdf,
        logsf=_wald_logsf,
    ),
    "pearson3": Row(
        valid=np.isfinite,
        pdf=lambda z, skew: where(np.isinf(z), 0.0, exp(_pearson(z, skew))),
        logpdf=_pearson,
        cdf=_pearson_cdf,
        sf=lambda z, skew: _pearson_cdf(-z, -skew),
    ),
    "fisk": Row(  # without sf, which in SciPy loses its digits in the tail
        _POSITIVE,
        pdf=lambda z, c: c * z ** (where(z == 0, c, -c) - 1) / (1 + z ** where(z == 0, c, -c)) ** 2,
        logpdf=_fisk,
        cdf=lambda z, c: 1 / (1 + z**-c),
        logcdf=lambda z, c: -log1p(z**-c),
    ),
    "gennorm": Row(
        logpdf=lambda z, beta: log(beta / 2) - gammaln(1 / beta) - abs(z) ** beta,
        cdf=_gennorm_cdf,
        sf=lambda z, beta: _gennorm_cdf(-z, beta),
    ),
    "f": Row(
        _POSITIVE,
        logpdf=_fisher,
        cdf=lambda z, n, m: _beta_of_odds(n / 2, m / 2, n * z, m),
        sf=lambda z, n, m: _beta_of_odds(m / 2, n / 2, m, n * z),
    ),
    "chi": Row(
        _POSITIVE,
        logpdf=_chi,
        cdf=lambda z, df: gammainc(df / 2, z * z / 2),
        sf=lambda z, df: gammaincc(df / 2, z * z / 2),
    ),
    "maxwell": Row(
        _POSITIVE,
        logpdf=lambda z: _LOG_TWO + 2 * log(z) + _normal(z),
        cdf=lambda z: gammainc(1.5, z * z / 2),
        sf=lambda z: gammaincc(1.5, z * z / 2),
    ),
    "rice": Row(
        _POSITIVE,
        valid=lambda b: b >= 0,
        pdf=lambda z, b: z * exp((z - b) ** 2 / -2) * i0e(z * b),
    ),
    "nakagami": Row(
        _POSITIVE,
        logpdf=lambda z, nu: (
            _LOG_TWO + xlogy(nu, nu) - gammaln(nu) + xlogy(2 * nu - 1, z) - nu * z * z
        ),
        cdf=lambda z, nu: gammainc(nu, nu * z * z),
        sf=lambda z, nu: gammaincc(nu, nu * z * z),
    ),
    "vonmises": Row(
        valid=lambda kappa: kappa >= 0,
        logpdf=lambda z, kappa: -2 * kappa * np.sin(z / 2) ** 2 - log(2 * pi * i0e(kappa)),
    ),
}
