"""The discrete distributions of `scipy.stats`, as rows like those of densities.py.

The formulas are those of Johnson, Kemp and Kotz (2005), with SciPy's parameters.
"""

from __future__ import annotations

import numpy as np
from numpy import expm1, inf, log, log1p, where

from ..trace import Value
from .densities import (
    Row,
    beta_tail,
    betainc,
    betaln,
    gammainc,
    gammaincc,
    gammaln,
    is_share,
    xlog1py,
    xlogy,
)


def _binomial(k: Value, n: Value, p: Value) -> Value:
    ways = gammaln(n + 1) - (gammaln(k + 1) + gammaln(n - k + 1))
    return ways + xlogy(k, p) + xlog1py(n - k, -p)


def _negative_binomial(k: Value, n: Value, p: Value) -> Value:
    return gammaln(n + k) - gammaln(k + 1) - gammaln(n) + n * log(p) + xlog1py(k, -p)


DISCRETE = {
    "poisson": Row(
        (0.0, inf),
        valid=lambda mu: mu >= 0,
        logpdf=lambda k, mu: xlogy(k, mu) - gammaln(k + 1) - mu,
        cdf=lambda k, mu: gammaincc(k + 1, mu),
        sf=lambda k, mu: gammainc(k + 1, mu),
    ),
    "binom": Row(
        lambda n, _p: (0.0, n),
        valid=lambda n, p: (n >= 0) & (n == np.rint(n)) & is_share(p),
        logpdf=_binomial,
        cdf=lambda k, n, p: beta_tail(k + 1, n - k, p),
        sf=lambda k, n, p: betainc(k + 1, n - k, p),
    ),
    "betabinom": Row(
        lambda n, _a, _b: (0.0, n),
        valid=lambda n, a, b: (n >= 0) & (n == np.rint(n)) & (a > 0) & (b > 0),
        logpdf=lambda k, n, a, b: (
            betaln(k + a, n - k + b) - betaln(a, b) - log(n + 1) - betaln(n - k + 1, k + 1)
        ),
    ),
    "nbinom": Row(
        (0.0, inf),
        valid=lambda n, p: (n > 0) & (p > 0) & (p <= 1),
        logpdf=_negative_binomial,
        cdf=lambda k, n, p: betainc(n, k + 1, p),
        sf=lambda k, n, p: beta_tail(n, k + 1, p),
    ),
    "bernoulli": Row(
        (0.0, 1.0),
        valid=is_share,
        pdf=lambda k, p: where(k == 0, 1 - p, p),
        logpdf=lambda k, p: where(k == 0, log1p(-p), log(p)),
        cdf=lambda _k, p: 1 - p,
        sf=lambda _k, p: p,
    ),
    "geom": Row(
        (1.0, inf),
        valid=lambda p: (p > 0) & (p <= 1),
        pdf=lambda k, p: (1 - p) ** (k - 1) * p,
        logpdf=lambda k, p: xlog1py(k - 1, -p) + log(p),
        cdf=lambda k, p: -expm1(log1p(-p) * k),
        logsf=lambda k, p: log1p(-p) * k,
    ),
}
