"""What a run with several objectives found."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from .. import _core
from .._support.convert import Floats, real_array
from .._support.types import Numbers, UserValue
from . import indicators
from .result import Found
from .table import Table


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Front(Found):
    """k points in d dimensions, of which none is as good as another in all m objectives.

    With nothing feasible it holds the least violating point, and with nothing finite, none.

    Attributes
    ----------
    x, fun
        The points, (k, d), and their values, (k, m), from the best in the first objective on.
    outputs
        With `Returned`, a row of the objective's outputs for each point, which is NaN where they
        are not known. None without it, or if none are known.
    params
        For each point, what `Result.params` would be, or None for plain bounds.
    names, maximized
        For each objective, its name and whether it was maximised.
    nit, nfev, success, status, message, maxcv, n_invalid, seed
        As in `Result`.
    """

    fun: Floats
    outputs: Floats | None = None
    params: list[UserValue] | None
    names: tuple[str, ...]
    maximized: tuple[bool, ...]

    def __len__(self) -> int:
        return len(self.x)

    def __bool__(self) -> bool:
        return True

    def hypervolume(self, reference: Numbers | None = None) -> float:
        """The volume between the front and a `reference` point, which is given in your own units.

        With none, the objectives are scaled to the front's own range and the reference is 1.1, so
        two such figures cannot be compared. Beyond six objectives it is an estimate.
        """
        if not len(self) or self.maxcv > 0:
            return 0.0
        if reference is None:
            return indicators.hypervolume(self._scaled())
        corner = real_array("reference", reference)
        if corner.shape not in ((), self._signs().shape) or not np.isfinite(corner).all():
            raise ValueError(f"reference must be {len(self.names)} finite numbers, got {reference}")
        return indicators.hypervolume(self.fun * self._signs(), corner * self._signs())

    @property
    def knee(self) -> int:
        """The index of a good compromise: the point with the least sum of scaled objectives.

        Where the front does not bulge, that is near an end, and the most balanced point stands in.
        """
        if not len(self):
            raise ValueError("the front is empty, so it has no knee")
        values = self._scaled()
        lowest, worst = int(values.sum(axis=1).argmin()), values.max(axis=1)
        return lowest if worst[lowest] < 0.6 else int(worst.argmin())

    @property
    def table(self) -> Table:
        """A row for each point, with the variables and then the objectives."""
        d, points = self.x.shape[1], self.params or self.x.tolist()
        is_named = bool(points) and isinstance(points[0], dict)
        variables = list(points[0]) if is_named else [f"x[{j}]" for j in range(d)]
        rows = (
            (*map(_cell, point.values() if is_named else point), *values)
            for point, values in zip(points, self.fun.tolist(), strict=True)
        )
        columns = (f"x[{name}]" if name in self.names else name for name in variables)
        return Table((*columns, *self.names), tuple(rows), d)

    def _answer(self) -> list[tuple[str, object]]:
        lines: list[tuple[str, object]] = [("points", len(self))]
        for name, column in zip(self.names if len(self) else (), self.fun.T, strict=False):
            text = f"{column.min():.6g} to {column.max():.6g}, {column[self.knee]:.6g} at the knee"
            lines.append((name, text))
        return lines

    def _signs(self) -> Floats:
        return np.where(self.maximized, -1.0, 1.0)

    def _scaled(self) -> Floats:
        return indicators.scaled(self.fun * self._signs(), self.fun * self._signs())


def _cell(value: object) -> float | str:
    return value if isinstance(value, int | float) else str(getattr(value, "__name__", value))


def front_of(
    engine: _core.Engine, params: Callable[[Floats], object] | None, names: Sequence[str]
) -> Front:
    """`params` gives those of a point. `names` may be empty."""
    front = Front._begun(engine.front())
    count = front.fun.shape[1] if len(front.fun) else len(names)
    x = front.x.reshape(-1, engine.dimension)
    vars(front).update(
        x=x,
        fun=front.fun.reshape(len(x), count),
        params=None if params is None else list(map(params, x)),
        names=tuple(names or (f"f[{k}]" for k in range(count))),
        maximized=tuple(engine.sign(k) < 0 for k in range(count)),
    )
    return front
