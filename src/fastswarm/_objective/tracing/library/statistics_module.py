"""The module `statistics`, and `bisect`, on numbers that depend on x."""

from __future__ import annotations

import numpy as np

from ..python_numbers import in_python
from ..symbols import BY_NAME, FLOAT, Array, raise_where
from ..trace import Rule, Untraceable, Value
from .selection_built_ins import length
from .selections import Selection, is_pythons
from .tables import no_value_where, numbers


def _statistic(func: Rule, fewest: int = 1, takes_infinity: bool = False) -> Rule:
    """Python works in fractions, so the last bits can differ."""

    def rule(data: Value) -> Value:
        import statistics

        items = data if isinstance(data, Selection | Array) else list(data)
        values = items.values if isinstance(items, Selection) else numbers(items)
        is_python = isinstance(items, Selection) and items.in_python
        is_python = is_python or (isinstance(items, list) and all(map(is_pythons, items)))
        if values.ndim != 1 or not (is_python or values.dtype == FLOAT):
            raise Untraceable("it gives NumPy's whole numbers to statistics, which rounds them")
        raise_where(length(values) < fewest, statistics.StatisticsError)
        no_value_where(np.isnan(values) if takes_infinity else ~np.isfinite(values))
        return in_python(func(values)) if is_python else func(values)

    return rule


def _as_python(rule: Rule) -> Rule:
    return lambda *args: in_python(rule(*args))


def _bisect(side: Value) -> Rule:
    def rule(a: Value, x: Value) -> Value:
        if numbers(a).ndim != 1 or numbers(x).ndim != 0:
            raise Untraceable("it bisects other than numbers")
        no_value_where(np.isnan(numbers(x)))
        no_value_where(np.isnan(numbers(a)))
        return in_python(np.searchsorted(numbers(a), numbers(x), side))

    return rule


BY_NAME.update(
    {
        ("statistics", "mean"): _statistic(np.mean),
        ("statistics", "fmean"): _as_python(_statistic(np.mean)),
        ("statistics", "median"): _statistic(np.median, takes_infinity=True),
        ("statistics", "variance"): _statistic(lambda a: np.var(a, ddof=1), 2),
        ("statistics", "pvariance"): _statistic(np.var),
        ("statistics", "stdev"): _as_python(_statistic(lambda a: np.std(a, ddof=1), 2)),
        ("statistics", "pstdev"): _as_python(_statistic(np.std)),
        ("_bisect", "bisect_left"): _bisect("left"),
        ("_bisect", "bisect_right"): _bisect("right"),
    }
)
