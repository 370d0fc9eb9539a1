"""Columns of pandas as people use them, and objects that the function builds from x."""

import collections
import dataclasses
import types

import numpy as np
import pandas as pd
import pytest
from traced_alike import assert_alike, assert_refused

DATA = pd.DataFrame(
    {
        "t": np.arange(8.0) - 3,
        "y": [1, np.nan, 3, 2.5, 0, 5, -1, 2],
        "n": [1, 2, 1, 3, 2, 1, 1, 3],
        "site": list("uuvvwwuv"),
    }
)
T, Y = DATA.t, DATA.y
DAYS = pd.to_datetime("2020-01-01") + pd.to_timedelta([0, 1, 2, 3, 9, 10, 11, 12], "D")
NULLABLE = DATA.convert_dtypes()
NAMES = list("abcdef")


def fit(x):
    """NaN in some rows, which depend on x."""
    return np.sqrt(T + x[0] + 2) * x[1] + np.sin(Y)


def with_fit(x):
    frame = DATA.copy()
    frame["fit"] = fit(x)
    return frame


def written_by_mask(x):
    frame = with_fit(x)
    frame.loc[frame.t > x[2], "fit"] = frame.y * x[3]
    frame.loc[frame.site == "u", "fit"] = x[4]
    frame.loc[frame.fit < 0, "y"] = 0
    mask = frame.t < x[5]
    frame.loc[mask, "new"] = frame.loc[mask, "t"] ** 2
    frame.loc[mask, "t"] += 1
    return frame.fit, frame.y, frame.new, frame.t


def written_row_by_row(x):
    frame = DATA.copy()
    frame["level"] = 0.0
    for k in range(1, 4):
        frame.loc[k, "level"] = frame.loc[k - 1, "level"] * x[0] + frame.at[k, "t"]
        frame.at[k, "other"] = x[1] * k
    frame.iloc[5, 0] = x[2]
    return frame.level, frame["other"], frame.iloc[:, 0], frame.iloc[2].level


def written_in_place(x):
    frame, column = DATA.copy(), Y.copy()
    for label, row in frame.iterrows():
        frame.at[label, "fit"] = row.t * x[0]
    frame.loc[frame.site == "u", "t"] *= x[1]
    column[x[2] < T] = 0
    part = DATA[DATA.t > x[3]].copy()
    part["error"] = part.y - x[4] * part.t
    return frame.fit, frame.t, column, part.error.sum()


def written_to_a_blank(x):
    level = pd.Series(0.0, index=NAMES)
    level["b"], level.iloc[0] = x[0], x[1]
    level[level > 1] = 7
    return level


@pytest.mark.parametrize(
    "func",
    [
        lambda x: [fit(x).dropna().sum(), len(fit(x).dropna()), fit(x).dropna().values.mean()],
        lambda x: [pd.isna(fit(x)), pd.notna(fit(x)).sum(), pd.isnull(np.log(x)), pd.notna(x[0])],
        lambda x: [
            fit(x).ffill(),
            fit(x).bfill(),
            fit(x).pct_change(),
            fit(x).shift(2, fill_value=0),
        ],
        lambda x: ((NULLABLE.y - x[0] * NULLABLE.n) ** 2).mean(),
        lambda x: [(NULLABLE.y * x[0]).fillna(1).sum(), (NULLABLE.y * x[0]).isna().sum()],
        lambda x: [fit(x).median(), fit(x).quantile(0.3), fit(x).quantile([0.1, 1]), fit(x).rank()],
        lambda x: [fit(x).corr(Y), Y.corr(fit(x), "spearman"), fit(x).cov(T[2:])],
        lambda x: [fit(x).idxmin(), fit(x).argmax(), np.argmin(fit(x)), T[fit(x).idxmax()]],
        lambda x: [DATA.loc[fit(x).idxmin(), "y"], DATA.iloc[int(x[0])].t, Y.iloc[int(3 * x[1])]],
        lambda x: [DATA[["t", "y"]].iloc[int(x[0]), int(x[1] > 0)], Y.iloc[: int(x[0])].sum()],
        lambda x: [getattr(fit(x).rolling(3), name)() for name in ("mean", "sum", "max", "median")],
        lambda x: [
            fit(x).rolling(4, 2, True).std(),
            fit(x).expanding().mean(),
            fit(x).ewm(span=3).mean(),
        ],
        lambda x: (T * x[0]).shift().ewm(alpha=0.3, adjust=False).mean(),
        lambda x: [getattr(fit(x).groupby(DATA.site), name)() for name in ("sum", "std", "min")],
        lambda x: [
            with_fit(x).groupby(["site", "n"])["fit"].mean(),
            with_fit(x).groupby("n").fit.cumsum(),
        ],
        lambda x: with_fit(x).groupby("site")[["fit", "y"]].sum(),
        lambda x: [fit(x).groupby(DATA.n).transform("mean"), fit(x).groupby(DATA.n).diff()],
        lambda x: fit(x).groupby(DATA.n).apply(lambda part: (part**2).sum()),
        lambda x: [rows.fit.sum() for _, rows in with_fit(x).groupby("site")],
        lambda x: [
            getattr(pd.Series(fit(x).values, DAYS).resample("3D"), n)() for n in ("sum", "mean")
        ],
        lambda x: [
            Y[x[0] < T].mean(),
            Y[x[0] < T].std(),
            np.sum(Y[x[0] < T] ** 2),
            Y[x[0] < T].count(),
        ],
        lambda x: [
            DATA[DATA.t > x[0]].y.max(),
            DATA.loc[DATA.t > x[0], "n"].sum(),
            len(DATA[x[0] < T]),
        ],
        lambda x: [(fit(x)[x[2] < T] - Y[x[2] < T]).abs().sum(), (Y - fit(x)[x[2] < T]).sum()],
        lambda x: [Y[x[0] < T].iloc[0], Y[T.between(x[0], 9)].median(), sum(T[x[0] < T])],
        lambda x: [with_fit(x).dropna().t.sum(), with_fit(x).dropna(subset=["y"]).fit],
        lambda x: with_fit(x)[DATA.site == "u"].sort_values("t", ascending=False).fit,
        lambda x: [row.fit * row.n for row in with_fit(x).itertuples()],
        lambda x: [row["fit"] * (row.site == "u") for _, row in with_fit(x).iterrows()],
        lambda x: with_fit(x).apply(lambda row: row.fit - row["y"], axis=1),
        lambda x: [row.a - row.b for _, row in pd.DataFrame({"a": x, "b": 1}).iterrows()],
        lambda x: [pd.concat([T, fit(x)]), pd.concat({"a": T, "b": fit(x)[2:]}, axis=1).mean()],
        lambda x: pd.DataFrame({"site": list("uuvvww"), "v": x}).groupby("site").v.sum(),
        lambda x: pd.DataFrame([{"k": k, "v": x[k] ** 2} for k in range(3)]).v.sum(),
        lambda x: with_fit(x).groupby("site").apply(lambda rows: rows.fit.nunique() + rows.y.sum()),
        lambda x: [
            (1 / fit(x).round()).replace([np.inf, np.nan], 7),
            Y.sub(fit(x)[2:], fill_value=1),
        ],
        lambda x: [DATA[["t", "y"]].rsub(fit(x), axis=0), DATA[["t", "y"]].mul(x[:2], axis=1)],
        lambda x: with_fit(x).fillna(1).groupby("site").agg({"fit": "sum", "y": "max"}),
        written_in_place,
        written_by_mask,
        written_row_by_row,
        written_to_a_blank,
    ],
)
def test_columns(func):
    assert_alike(func, odd=(), count=25, rtol=1e-9)


@dataclasses.dataclass
class Rates:
    birth: float
    death: float = 1.0


Pair = collections.namedtuple("Pair", "u v")


@pytest.mark.parametrize(
    "func",
    [
        lambda x: [*dataclasses.astuple(Rates(*x[:2])), dataclasses.asdict(Rates(x[0]))["birth"]],
        lambda x: [
            Pair(*x[:2]).v,
            Pair._make(x[:2])._asdict()["u"],
            np.array(Pair(x[0], 1)) @ x[:2],
        ],
        lambda x: types.SimpleNamespace(**dict(zip(NAMES, x, strict=True))).c,
        lambda x: np.array(list(dict(zip(NAMES, x, strict=True)).values())).sum(),
        lambda x: [pd.Series(x, index=NAMES).b, pd.Series(x, NAMES, dtype=float)[["a", "c"]]],
        lambda x: [
            pd.Series(dict(zip(NAMES, x, strict=True)))["d"],
            pd.Series(x, NAMES).to_dict()["e"],
        ],
        lambda x: [v for _, v in pd.Series(x, NAMES).items()],
        lambda x: Rates(**pd.Series(x[:2], ["birth", "death"])).death,
        lambda x: DATA.site.map({"u": x[0], "v": x[1], "w": 2}).sum(),
        lambda x: (DATA.site.map(pd.Series(x[:2], ["u", "v"])) * T).sum(),
        lambda x: DATA.groupby("site").apply(lambda rows: (rows.y * x[0]).sum()).max(),
        lambda x: pd.DataFrame(x.reshape(3, 2), columns=["a", "b"]).assign(c=lambda d: d.a * d.b).c,
    ],
)
def test_objects_built_from_x(func):
    assert_alike(func, odd=(), count=10)


@pytest.mark.parametrize(
    ("func", "reason"),
    [
        (lambda x: Y.groupby(x[0] < T).sum(), "groupby"),
        (lambda x: with_fit(x).groupby("fit").y.sum(), "groupby"),
        (lambda x: with_fit(x).sort_values("fit").y, "sort_values"),
        (lambda x: fit(x).dropna().diff().sum(), "diff of rows that are selected by x"),
        (lambda x: pd.Series(x, NAMES).idxmin(), "labels are not numbers"),
        (lambda x: (NULLABLE.y * x[0]).values.sum(), "pd.NA"),
    ],
)
def test_refusals(func, reason):
    assert_refused(func, reason)


@pytest.mark.parametrize(
    "func",
    [
        lambda x: pd.Series(x).clip(x[0], x[1]),
        lambda x: np.clip(pd.Series(x), 1, -1),
        lambda x: pd.DataFrame({"a": x[:2], "b": x[2:4]}).sub([1, 2], axis="rows"),
        lambda x: pd.Series(x).astype(int) % pd.Series(x[::-1]).astype(int),
        lambda x: pd.Series(x).astype(int) // 0,
    ],
)
def test_where_pandas_differs_from_numpy(func):
    assert_alike(lambda x: [np.arctan(func(x).to_numpy())], odd=())
