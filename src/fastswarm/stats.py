"""Rank tests for comparing optimisers (Demšar 2006).

Lower is better. NaN, as from a method that never succeeded, counts as worse than any number and
ties with other NaNs and with inf. A table has a row per problem and a column per method: any 2-D
array, a DataFrame, or `Study.table()`.

Examples
--------
>>> wilcoxon([3, 5, 9, 4], [1, 6, 2, float("nan")])[:2]
(5.0, 5.0)
"""

from __future__ import annotations

from collections.abc import Hashable
from typing import NamedTuple, TypeAlias

import numpy as np
from scipy import stats

from ._support.convert import Floats, number, real_array
from ._support.types import Number, Numbers, Untyped

__all__ = ["Comparison", "Friedman", "Wilcoxon", "bonferroni_dunn", "friedman", "holm", "wilcoxon"]

_ByMethod: TypeAlias = Untyped
"""An array, or a Series if the table is a DataFrame."""


class Wilcoxon(NamedTuple):
    r_plus: float
    """The sum of the ranks of the pairs with a > b."""
    r_minus: float
    z: float
    """Negative when `a` tends to be lower."""
    p: float
    effect_size: float
    """|z| / sqrt(2 N), for N pairs."""


class Friedman(NamedTuple):
    statistic: float
    p: float
    mean_ranks: _ByMethod
    """Per method: an array, or a Series for a DataFrame. The best possible is 1."""


class Comparison(NamedTuple):
    """Each method against the control, in the order of the columns."""

    control: Hashable
    mean_ranks: _ByMethod
    z: _ByMethod
    p: _ByMethod
    """Adjusted for the number of comparisons."""
    significant: _ByMethod
    critical_difference: float
    """The least difference of mean ranks that is significant under Bonferroni-Dunn."""


def _worst_for_nan(name: str, values: Numbers) -> Floats:
    array = real_array(name, values)
    return np.where(np.isnan(array), np.inf, array)


def wilcoxon(a: Numbers, b: Numbers) -> Wilcoxon:
    """The signed-rank test of paired values, two-sided.

    Equal pairs are dropped, and p comes from the normal approximation with the correction for
    ties and none for continuity, as in the papers. With no unequal pair, z is 0 and p is 1.
    """
    first, second = _worst_for_nan("a", a), _worst_for_nan("b", b)
    if first.ndim != 1 or first.shape != second.shape or not first.size:
        raise ValueError(
            f"a and b must be 1-D, equally long and not empty, got {first.shape} and {second.shape}"
        )
    unequal = first != second
    if not unequal.any():
        return Wilcoxon(0.0, 0.0, 0.0, 1.0, 0.0)
    signed_ranks = _signed_ranks(first[unequal], second[unequal])
    test = stats.wilcoxon(signed_ranks, method="asymptotic", correction=False)
    r_plus, r_minus = (
        float(np.abs(signed_ranks[side]).sum()) for side in (signed_ranks > 0, signed_ranks < 0)
    )
    z = float(np.copysign(test.zstatistic, r_plus - r_minus))
    return Wilcoxon(r_plus, r_minus, z, float(test.pvalue), abs(z) / (2 * len(first)) ** 0.5)


def _signed_ranks(a: Floats, b: Floats) -> Floats:
    """Infinity acts as one very large number: the lower its partner, the larger the difference."""
    signs = np.where(a > b, 1.0, -1.0)

    def parts(x: Floats) -> Floats:
        return np.stack([np.sign(x) * np.isinf(x), np.where(np.isinf(x), 0, x)])

    sizes = signs * (parts(a) - parts(b))
    order = np.unique(sizes.T, axis=0, return_inverse=True)[1].ravel()
    return np.asarray(signs * stats.rankdata(order))


def _ranks(table: Numbers) -> Floats:
    values = _worst_for_nan("table", table)
    if values.ndim != 2 or values.shape[0] < 1 or values.shape[1] < 2:
        raise ValueError(
            f"table must have a row per problem and two or more columns, got shape {values.shape}"
        )
    return np.asarray(stats.rankdata(values, axis=1), dtype=float)


def _column_labels(table: Numbers) -> list[Hashable]:
    count = np.asarray(table).shape[1]
    return list(getattr(table, "columns", range(count)))[-count:]


def _by_method(table: Numbers, values: np.ndarray) -> _ByMethod:
    if not hasattr(table, "iloc") or not hasattr(table, "columns"):
        return values
    import pandas

    return pandas.Series(values, index=table.columns)


def friedman(table: Numbers) -> Friedman:
    """Whether any method differs, with the correction for ties. If all are equal, p is 1."""
    ranks = _ranks(table)
    problems, methods = ranks.shape
    # The form of Conover 1999, which unlike SciPy's also takes two methods.
    centred = ranks - (methods + 1) / 2
    scatter = float((centred**2).sum())
    between = float((centred.sum(axis=0) ** 2).sum())
    statistic = (methods - 1) * between / scatter if scatter else 0.0
    p = float(stats.chi2.sf(statistic, methods - 1))
    return Friedman(statistic, p, _by_method(table, ranks.sum(axis=0) / problems))


def bonferroni_dunn(table: Numbers, control: Hashable = None, alpha: Number = 0.05) -> Comparison:
    """Which methods differ from the control: a column's label or number, by default the best."""
    return _compare(table, control, alpha, stepwise=False)


def holm(table: Numbers, control: Hashable = None, alpha: Number = 0.05) -> Comparison:
    """As `bonferroni_dunn`, with Holm's stepwise correction, which finds at least as much."""
    return _compare(table, control, alpha, stepwise=True)


def _compare(table: Numbers, control: Hashable, alpha: Number, stepwise: bool) -> Comparison:
    if not 0 < number("alpha", alpha) < 1:
        raise ValueError(f"alpha must be between 0 and 1, got {alpha!r}")
    ranks, labels = _ranks(table), _column_labels(table)
    problems, methods = ranks.shape
    mean_ranks = ranks.mean(axis=0)
    if control is None:
        column = int(mean_ranks.argmin())
    elif control in (known := [*labels, *range(methods)]):
        column = known.index(control) % methods
    else:
        raise ValueError(f"control must be one of {labels}, got {control!r}")

    standard_error = (methods * (methods + 1) / (6 * problems)) ** 0.5
    z = (mean_ranks - mean_ranks[column]) / standard_error
    raw = 2 * stats.norm.sf(np.abs(z))
    p = raw * (methods - 1)
    if stepwise:
        order = [k for k in np.argsort(raw, kind="stable") if k != column]
        p[order] = np.maximum.accumulate(raw[order] * np.arange(methods - 1, 0, -1))
    p = np.minimum(p, 1)
    critical = float(stats.norm.isf(alpha / (2 * (methods - 1))) * standard_error)
    mean_ranks, z, p, significant = (_by_method(table, v) for v in (mean_ranks, z, p, p < alpha))
    return Comparison(labels[column], mean_ranks, z, p, significant, critical)
