"""A traced program gives what the function gives in Python, and NaN where that raises."""

import abc
import contextlib
import copy
import dataclasses
import enum
import functools
import io
import math
import operator
import typing

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import fastswarm as fs
from fastswarm._objective.fallback import NotTraced
from fastswarm._objective.tracing.tracer import traced
from fastswarm._problem.bounds import domain_of
from fastswarm._problem.space import AMONG, CHOICE, INTEGER, named_space, taking_arrays

BOX = [(-3, 3)] * 4
NAMED = {"a": (-3, 3), "b": (-3, 3), "n": fs.Integer(-3, 3), "m": fs.Integer(0, 4)}


def trace_of(func, bounds=BOX):
    return traced(func, (), domain_of(bounds), 10**6, True)


def points_in(domain, count):
    """Many are whole, to meet zeros and the edges of functions."""
    rng = np.random.default_rng(1)
    points = rng.uniform(-3, 3, (count, domain.dimension))
    points = np.where(rng.random(points.shape) < 0.3, np.rint(points) + 0.0, points)
    space = named_space(domain)
    for j, variable in enumerate(space.variables if space else []):
        if variable.kind in (INTEGER, CHOICE):
            points[:, j] = rng.integers(variable.low, variable.high + 1, count)
        elif variable.kind == AMONG:
            points[:, j] = rng.choice(variable.values, count)
    return points


def assert_same_meaning(func, bounds=BOX, count=150):
    domain, program = domain_of(bounds), trace_of(func, bounds).program
    points, plain, expected = points_in(domain, count), taking_arrays(func, domain, False), []
    for x in points:
        try:
            with np.errstate(all="ignore"):
                value = plain(x.copy())
            items = value if isinstance(value, tuple | list) else [value]
            expected.append(np.concatenate([np.ravel(item) for item in items]).astype(float))
        except (ArithmeticError, ValueError):
            expected.append(np.full(program.outputs, np.nan))
    assert np.isfinite(expected).any()
    assert_allclose(program.evaluate(points), expected, rtol=1e-11, atol=1e-12)


def truncated(p):
    counts = np.array([p["n"], p["m"]])
    counts[0] = p["a"]
    filled = np.full(2, p["n"])
    filled[1] = 2.7
    return counts, filled


@pytest.mark.parametrize(
    "func",
    [
        lambda p: (p["a"] > 0) + (p["b"] > 0) + (p["n"] == 1),
        lambda p: [(p["a"] > 0) - (p["b"] > 0), -(p["a"] > 0), ~(p["a"] > 0), ~p["n"]],
        lambda p: [(p["a"] > 0) * (p["b"] > 0) + (p["n"] > 0), (p["a"] > 0) + True],
        lambda p: ((p["a"] > 0) & (p["b"] > 0)) + ((p["a"] > 1) | (p["b"] > 1)),
        lambda p: [abs(p["a"] > 0) + (p["b"] > 0), sum(v > 0 for v in p.values())],
        lambda p: (np.exp(p["a"]) > 1) + (p["b"] > 0),
        lambda p: (p["a"] > np.float64(0)) + (p["b"] > 0),
        lambda p: (p["a"] * np.ones(2) > 0) + (p["b"] > 0),
        lambda p: (max(p["a"], 0) > 1) + (min(p["a"], p["b"]) > -1),
        lambda p: [isinstance(p["n"], int), isinstance(p["a"], float), type(p["a"]) is float],
        lambda p: [isinstance(p["a"] > 0, bool), isinstance(p["n"] / 2, int), int is int],
        lambda p: [p["n"] // 2, p["a"] % 2, *divmod(p["n"], 2), 2 ** p["n"], round(p["a"])],
        lambda p: np.arctan2([-p["m"], p["m"] * -1, int(p["a"] / 9)], -1),
        lambda p: [np.floor_divide(p["n"], p["m"]), np.remainder(p["n"], p["m"])],
        lambda p: np.power(2, p["n"]),
        truncated,
    ],
)
def test_named_variables_are_pythons_numbers(func):
    assert_same_meaning(func, NAMED)


MASKS = np.random.default_rng(2).random((5, 4)) < 0.6


@pytest.mark.parametrize(
    "func",
    [
        lambda x: (x[0] > 0) + (x[1] > 0),
        lambda x: (float(x[0]) > 0) + (float(x[1]) > 0),
        lambda x: (math.sin(x[0]) > 0) + (math.cos(x[1]) > 0) + math.isfinite(x[0]),
        lambda x: [(x[0].item() > 0) + (x.item(1) > 0), (x > 0).tolist()[0] + bool(x[1])],
        lambda x: (round(x[0]) > 0) + (math.floor(x[1]) > 0) + (int(x[2]) > 0),
        lambda x: (max(1.0, x[0]) > 0) + (max(1.0, x[1]) > 0),
        lambda x: [(x > 0) @ (x > -1), np.dot(x > 0, x > -1), np.inner(x > 0, x > -1)],
        lambda x: [MASKS @ (x > 0), (x > 0).dot(MASKS.T), np.einsum("i,i", x > 0, x > -1)],
        lambda x: [(x > 0) @ (x > -1).astype(int), np.vdot(x > 0, x > -1)],
        lambda x: [abs(x > 0) + (x > 1), np.maximum.accumulate(x > 0) + (x > -1)],
        lambda x: [np.sum(x > 0) + (x[0] > 0), np.prod(x > -2) + (x[0] > 0), np.mean(x > 0)],
        lambda x: (x > 0) * np.uint8(200) + np.uint8(100),
        lambda x: [type(x) is np.ndarray, type(x[0]) is np.float64, type(x[0]) is float],
    ],
)
def test_truth_values(func):
    assert_same_meaning(func)


@pytest.mark.parametrize(
    "func",
    [
        *(
            lambda p, f=f: min(1, f(p["a"]))
            for f in (
                math.sqrt, math.log, math.log2, math.log10, math.log1p, math.acos, math.asin,
                math.acosh, math.atanh, math.gamma, math.lgamma,
            )
        ),
        *(lambda p, f=f: f(400 * p["a"]) > 1 for f in (math.exp, math.sinh, math.cosh, math.expm1)),
        *(
            lambda p, f=f: [p["a"], min(1, f(p["a"], p["m"]))]
            for f in (operator.truediv, operator.floordiv, operator.mod, math.fmod, math.log)
        ),
        lambda p: np.where(p["a"] > 0, 1 / p["a"], 0),
        lambda p: min(1, p["a"] ** -1, p["m"] ** -2),
        lambda p: min(1, math.pow(p["a"], p["b"])),
        lambda p: min(1, math.pow(p["a"], 0.5), 0.0 ** p["b"]),
        lambda p: min(1, (p["a"] * 1e154) ** 2, 10.0 ** (200 * p["b"])),
        lambda p: min(1, (p["a"] * 3e102) ** 3) > 0,
        lambda p: min(1, math.sin(p["a"] * 1e308)) > 2,
        lambda p: int(p["a"] * 1e308) > 0,
        lambda p: min(1, 1 / max(0.0, np.sin(p["a"]))),
        lambda p: min(1, 1 / np.sin(p["a"]), p["b"] / np.float64(0)),
        lambda p: min(1, math.sqrt(np.log(p["a"]) ** 2), math.exp(np.divide(1, p["m"]))),
    ],
)  # fmt: skip
def test_all_is_nan_where_python_raises(func):
    assert_same_meaning(func, NAMED)


def test_a_power_that_is_complex_is_nan():
    program = trace_of(lambda p: [abs(p["a"] ** 0.3) > -1, 1], {"a": (-1, 1)}).program
    assert_allclose(program.evaluate([[-0.5], [0.5]]), [[np.nan, np.nan], [1, 1]])


def test_only_pythons_numbers_pay_for_that():
    def steps(root):
        return trace_of(lambda x: sum(root(x[0] + k) for k in range(100))).program.steps

    assert steps(np.sqrt) <= 302 and steps(math.sqrt) <= steps(np.sqrt) + 200


def test_the_answer_is_not_where_the_function_raises():
    func = fs.jit(lambda x: x[0] + max(0, math.sqrt(x[0] - 1)), backend="trace")
    assert fs.minimize(func, [(0, 10)], rng=1).x == pytest.approx([1])


WRITES = [
    lambda a: np.fill_diagonal(a, 7),
    lambda a: np.add.at(a, ([0, 0, 1], [1, 1, 0]), [1, 2, 3]),
    lambda a: np.put(a, [0, 3], [8, 9]),
    lambda a: a.put(1, 5),
    lambda a: np.putmask(a, MASKS[:2, :2], [8, 9, 10]),
    lambda a: np.putmask(a, a > 1, 0),
    lambda a: np.place(a, MASKS[:2, :2], [8, 9]),
    lambda a: np.put_along_axis(a, np.array([[1], [0]]), 9, 1),
    lambda a: np.copyto(a, 6, where=a > 1),
    lambda a: np.copyto(a[0], a[1]),
    lambda a: np.clip(a, 1, 2, out=a),
    lambda a: a.clip(1, 2, out=a),
    lambda a: np.cumsum(a, 1, out=a),
    lambda a: np.negative(a, out=a, where=MASKS[:2, :2]),
    lambda a: np.negative(a, a),
    lambda a: np.rot90(a)[0].fill(9),
    lambda a: operator.setitem(a.flat, slice(None, None, 3), 9),
    lambda a: operator.setitem(a.T.flat, 1, 9),
    lambda a: setattr(a, "flat", [5, 6]),
    lambda a: operator.setitem(a.real, 0, 9),
    lambda a: operator.setitem(a.view(), 0, 9),
    lambda a: operator.setitem(copy.copy(a), 0, 9),
    lambda a: operator.setitem(copy.deepcopy([a])[0], 0, 9),
    lambda a: operator.setitem(a.astype(float, copy=False), 0, 9),
    lambda a: operator.setitem(a.T.copy().ravel(), 0, 9),
    lambda a: operator.setitem(np.asarray(a), 0, 9),
    lambda a: operator.setitem(np.ascontiguousarray(a.T), 0, 9),
    lambda a: operator.setitem(np.split(a, 2)[1], 0, 9),
]
ONLY_OF_CONSTANTS = [
    lambda a: a.sort(0),
    lambda a: a[0].sort(),
    lambda a: a.reshape(-1).partition(1),
    lambda a: a.resize((4, 1), refcheck=False),
    lambda a: np.einsum("ii->i", a).fill(9),
    lambda a: np.rollaxis(a, 1)[0].fill(9),
    lambda a: np.random.default_rng(3).shuffle(a.ravel()),
    lambda a: np.random.default_rng(3).shuffle(a),
    lambda a: np.random.default_rng(3).random(out=a),
    lambda a: a.mT[0].fill(9),
    lambda a: np.nan_to_num(np.log(a - 2, out=a), copy=False),
    lambda a: np.lib.stride_tricks.as_strided(a, (2,), (24,)).fill(9),
    lambda a: operator.setitem(a.view(np.int64), 0, 0),
]


@pytest.mark.parametrize("write", WRITES + ONLY_OF_CONSTANTS)
def test_writes_to_a_local_array(write):
    def func(x):
        a = np.array([[4.0, 3.0], [1.0, 2.0]])
        write(a)
        return a.ravel() * x

    assert_same_meaning(func)


@pytest.mark.parametrize("write", WRITES)
def test_writes_to_an_array_that_depends_on_x(write):
    def func(x):
        write(x.reshape(2, 2))
        return x

    assert_same_meaning(func)


def test_views_and_copies_are_numpys():
    def func(x):
        by_columns = x.reshape(2, 2).T * 2
        by_columns.ravel()[0] = 9
        plain = np.arange(4.0)
        np.atleast_1d(plain, x)[0][0] = 7
        return by_columns, plain * x

    assert_same_meaning(func)


def test_a_view_that_a_library_made_is_never_stale():
    def func(x, value):
        a = np.zeros(4)
        view = np.lib.stride_tricks.as_strided(a, (2,), (16,))
        a[2] = value
        return view * x[0]

    assert_same_meaning(lambda x: func(x, 5))
    with pytest.raises(NotTraced, match="shares an array with a library"):
        trace_of(lambda x: func(x, x[1]))


@pytest.mark.parametrize(
    "make",
    [
        lambda x: np.zeros(4, int),
        lambda x: np.zeros(4, bool),
        lambda x: np.full(4, 3),
        lambda x: np.array([1, 2, 3, 4]),
        lambda x: x.astype(int),
        lambda x: x > 0,
        lambda x: (x > 0) * 2,
        lambda x: np.cumsum(x > 0),
        lambda x: np.where(x > 0, 1, 2),
        lambda x: np.where(x > 0, 1, 2.0),
        lambda x: np.zeros_like(x, dtype=int),
        lambda x: np.ones_like(x.astype(int)),
        lambda x: np.clip(x.astype(int), 0, 1),
        lambda x: np.concatenate([x[:2].astype(int), [1, 2]]),
    ],
)
def test_an_array_keeps_its_type(make):
    def func(x):
        a = make(x)
        a[0], a[1], a[2:] = x[1], 2.7, x[:2]
        return a

    assert_same_meaning(func)


T = pd.Series(np.arange(6.0) - 2, index=list("abcdef"))
Y = pd.Series([1, np.nan, 3, 2, 0, 5], index=list("fedcba"))
FRAME = pd.DataFrame({"t": T, "y": Y, "site": list("uuvvww")})
NUMBERS = FRAME[["t", "y"]]


def with_a_new_column(x):
    frame = FRAME.copy()
    frame["fit"] = x[0] * frame.t
    frame["error"] = frame["fit"] - frame["y"]
    return (frame.error**2).mean(), frame[["fit", "error"]].sum()


def with_writes(x):
    column = T * x[0]
    column["b"], column.iloc[0] = x[1], 7
    column[column > 2] = 0
    alias, twin = column, copy.copy(column)
    column += Y[1:]
    twin -= pd.concat([Y, pd.Series({"z": 1})])
    return alias, twin


@pytest.mark.parametrize(
    "func",
    [
        *(
            lambda x, name=name: getattr(np.sqrt(T - x[0]) * Y, name)()
            for name in "sum mean min max std var prod count cumsum cummax abs diff".split()  # noqa: SIM905
        ),
        *(
            lambda x, f=f: f(np.sqrt(T - x[0]))
            for f in (np.sum, np.mean, np.std, np.var, np.max, np.cumsum, np.nansum, sum, max)
        ),
        lambda x: [np.linalg.norm(np.sqrt(T - x[0])), np.average(np.sqrt(T - x[0])), 1],
        lambda x: [(Y * x[0]).sum(skipna=False), (Y * x[0]).values.sum(), (T * x[0]).std(ddof=2)],
        lambda x: [(T * x[0])[1:] - (T * x[1])[:-1], (T * x[0]).shift(1).fillna(x[1])],
        lambda x: [(T * x[0] - Y)["b"], (Y * x[0]).iloc[0], (Y * x[0]).loc["a"]],
        lambda x: [(T * x[0]) @ Y.fillna(0), np.dot(T * x[0], Y.fillna(0)), T.dot(T * x[1])],
        lambda x: [(Y * x[0]).clip(0, x[1] ** 2), np.clip(Y * x[0], -1, 1), Y.clip(upper=x[0])],
        lambda x: [(Y * x[0]).where(T > 0, 1), np.where(T * x[0] > 0, Y, 0), Y.mul(x[0]).sum()],
        lambda x: [(x[0] < Y).sum(), (x[0] < Y).mean(), (x[0] < Y).any()],
        lambda x: ((FRAME["y"] - x[0] * FRAME["t"]) ** 2).sum(),
        lambda x: [(NUMBERS * x[:2]).sum(), (NUMBERS - x[0]).mean(axis=1), np.sum(NUMBERS * x[0])],
        lambda x: [((NUMBERS @ x[:2] - T) ** 2).sum(), NUMBERS.dot(x[:2]).std()],
        lambda x: (NUMBERS - (NUMBERS * x[0]).mean()[::-1]).y,
        lambda x: [pd.Series(np.sqrt(x)).sum(), pd.Series(x).std()],
        lambda x: pd.DataFrame({"u": T * x[0], "v": Y}).sum(axis=1),
        lambda x: FRAME.assign(fit=FRAME.y * x[0]).fit.sum(),
        lambda x: sum((rows.y * x[0]).sum() for _, rows in FRAME.groupby("site")),
        lambda x: [Y.map(lambda y: y * x[0]).sum(), (Y * x[0]).apply(math.atan).sum()],
        lambda x: FRAME.apply(lambda row: row.y * x[0] if row.site != "w" else 1, axis=1).std(),
        lambda x: (pd.read_csv(io.StringIO("a,b\n1,\n2,3")) @ x[:2]).sum(),
        lambda x: NUMBERS.apply(lambda row: row, axis=1) * x[0],
        lambda x: [Y.rsub(x[0]).sum(), Y.gt(x[0]).sum()],
        with_a_new_column,
        with_writes,
    ],
)
def test_pandas(func):
    assert_same_meaning(func, count=50)  # x[0] still meets each value of T, and each gap


Metal = enum.Enum("Metal", "titanium steel brass")
DENSITY = {Metal.titanium: 4.5, Metal.steel: 8.0, Metal.brass: 8.5}


@dataclasses.dataclass(eq=False)
class Wire:
    gauge: float

    def loss(self, current):
        return math.exp(current) / self.gauge


THIN, THICK = Wire(1.0), Wire(2.0)
PRICE = {THIN: 3, THICK: 5}


class Shape(enum.Enum):
    round = 1
    square = 2

    def area(self, side):
        return math.exp(side) * (math.pi if self is Shape.round else self.value)


def matched(p):
    match p["c"]:
        case None:
            return p["a"]
        case True:
            return 2 * p["a"]
        case str():
            return 3 * p["a"]
        case [first, _]:
            return first * p["a"]
        case float():
            return 9


@pytest.mark.parametrize(
    ("options", "func"),
    [
        (Metal, lambda p: p["a"] * (4.5 if p["c"] is Metal.titanium else 8)),
        (Metal, lambda p: p["a"] * (p["c"] is not Metal.brass)),
        (Metal, lambda p: p["a"] * DENSITY[p["c"]] + p["c"].value),
        (Metal, lambda p: p["a"] * (p["c"] in (Metal.steel, Metal.brass))),
        (Metal, lambda p: (p["c"] == Metal.steel) + (p["c"] != Metal.brass)),
        (Shape, lambda p: p["c"].area(p["a"]) + (p["c"] is Shape(2)) + len(list(Shape))),
        (Shape, lambda p: Shape["round"].area(p["a"]) + (p["c"] == Shape.square)),
        (["sin", "cos"], lambda p: getattr(np, p["c"])(p["a"])),
        ([True, False], lambda p: p["a"] * (p["c"] is True)),
        ([True, False], lambda p: p["a"] * p["c"] + (1 if p["c"] else 2)),
        ([None, 2.0], lambda p: p["a"] if p["c"] is None else p["c"]),
        (["a", None], lambda p: p["a"] * isinstance(p["c"], str)),
        (["a", None], lambda p: p["a"] * (type(p["c"]) is str)),
        (["ab", "c"], lambda p: p["a"] * len(p["c"]) + p["c"].startswith("a")),
        ([None, True, "a", (4, 5), 2.5], matched),
        ([THIN, THICK], lambda p: p["c"].loss(p["a"]) + PRICE[p["c"]] + (p["c"] is THIN)),
        ([math.sin, np.cos, lambda a: max(a, 0)], lambda p: p["c"](p["a"])),
        ([1, 2, 5], lambda p: p["a"] * (p["c"] is ONE)),
        ([1, 2, 5], lambda p: sum(p["a"] ** k for k in range(p["c"] + 1))),
        ([1, 2.5], lambda p: p["a"] * isinstance(p["c"], int) + {1: 3, 2.5: 4}[p["c"]]),
        ([0, 1, 2], lambda p: p["a"] + 6 / p["c"] + [4, 5, 6][p["c"]]),
        ([0, 1], lambda p: math.sqrt(p["a"]) if p["c"] == 1 else p["a"]),
    ],
)
def test_choices(options, func):
    assert_same_meaning(func, {"a": (-3, 3), "c": fs.Choice(options)})


ONE = 1
MANY = {f"c{k}": fs.Choice(["u", "v", "w"]) for k in range(12)} | {"c": fs.Choice(Metal)}


def test_only_the_choices_that_need_it_are_taken_apart():
    def func(p, weights=None):
        total = sum(np.where(p[f"c{k}"] == "u", k, 1) for k in range(12))
        total += {"u": 1, "v": 2, "w": 4}[p["c3"]] * (p["c"] is Metal.steel)
        return total if weights is None else 0

    assert_same_meaning(func, MANY)


def test_numeric_choices_stay_numbers_where_they_can():
    def func(p):
        beam = Beam(p["a"] * p["b"])
        return beam.loads[0] + isinstance(p["a"], int) + (beam.loads is None)

    assert_same_meaning(func, dict.fromkeys("ab", fs.Choice(range(100))))


class Part(abc.ABC):
    scale = 2.0

    def __init__(self, size):
        self.size = math.exp(size)

    @abc.abstractmethod
    def load(self): ...

    @classmethod
    def doubled(cls, size):
        return cls(max(size, 0) * cls.scale)

    @functools.cached_property
    def root(self):
        return math.sqrt(self.size)


class Pump(Part):
    def __init__(self, size):
        super().__init__(math.sin(size))

    def load(self):
        return min(self.size, 1) + self.root

    def __add__(self, other):
        return math.hypot(self.size, other.size)


@dataclasses.dataclass(frozen=True, slots=True)
class Beam:
    width: float
    loads: list = dataclasses.field(default_factory=list)

    def __post_init__(self):
        self.loads.append(math.cos(self.width))


class Point(typing.NamedTuple):
    u: float
    v: float

    def angle(self):
        return math.atan2(self.u, self.v)


PUMP = Pump(1.0)


@functools.cache
def table_of(count):
    return np.arange(float(count))


@functools.singledispatch
def size_of(value):
    return len(value)


size_of.register(float, lambda value: math.fabs(value))


def with_a_local_class(x):
    class Local(Pump):
        extra = ONE

        def load(self):
            return super().load() + math.tanh(self.size) + self.extra

    return Local(x[0]).load()


@pytest.mark.parametrize(
    "func",
    [
        lambda x: Pump(x[0]).load() + Pump.doubled(x[1]).load(),
        lambda x: [Pump(x[0]) + PUMP, isinstance(PUMP, Part), type(PUMP) is Pump],
        lambda x: dataclasses.replace(Beam(x[0]), width=x[1]).loads,
        lambda x: Point(x[0], x[1]).angle() + Point(1, 2)._replace(u=x[2]).angle(),
        lambda x: table_of(4) @ x,
        lambda x: np.vectorize(lambda v: math.sin(v), otypes=[object])(x),
        lambda x: [size_of(x), size_of(x[0]), np.isscalar(x[0]), np.iterable(x[0])],
        lambda x: fs.functions.sphere(np.ones(4)) * x + np.poly1d([1, 2])(x[0]),
        with_a_local_class,
    ],
)
def test_classes(func):
    assert_same_meaning(func)


class Guarded:
    def __init__(self, n):
        self.n = n

    def load(self):
        try:
            return 6 / self.n
        except ZeroDivisionError:
            return 0.0

    def sign(self):
        try:
            return 1 if self.n > 0 else -1
        except:  # noqa: E722
            return 0

    def __enter__(self):
        return self

    def __exit__(self, *_):
        return True


class Heir(Guarded):
    pass


@contextlib.contextmanager
def forgiving():
    try:  # noqa: SIM105
        yield
    except ZeroDivisionError:
        pass


def within(make):
    def func(p):
        value = 0.0
        with make():
            value = 6 / p["n"]
        return value

    return func


@np.errstate(divide="raise")
def strict(p):
    return min(1, np.log(p["m"]))


def is_true(p):
    is_high = p["a"] > 0
    return 1 if is_high is True else 0


@pytest.mark.parametrize(
    "func",
    [
        lambda p: Heir(p["n"]).load(),
        lambda p: Guarded(p["n"]).sign(),
        within(lambda: contextlib.suppress(ZeroDivisionError)),
        within(lambda: Guarded(1)),
        within(forgiving),
        is_true,
    ],
)
def test_handlers_and_branches_wherever_they_are(func):
    assert_same_meaning(func, NAMED)


@pytest.mark.parametrize(
    ("func", "reason"),
    [
        (within(lambda: np.errstate(all="raise")), "np.errstate"),
        (lambda p: strict(p), "np.errstate"),
        (lambda p: operator.iadd(s := T + 1, p["a"]) + s, "into plain data of pandas"),
        (lambda p: (Y.astype("Float64") * p["a"] > 0).mean(), "missing values as pd.NA"),
        (lambda p: (Y * p["a"]).kurt(), r"\.kurt of pandas"),
        (lambda p: pd.cut(Y * p["a"], 2), "pandas"),
    ],
)
def test_what_is_out_of_reach_is_refused_with_its_line(func, reason):
    with pytest.raises(NotTraced, match=rf"test_traced_meaning.py, line \d+: .*{reason}"):
        trace_of(func, NAMED)


def test_too_many_combinations_are_refused():
    with pytest.raises(NotTraced, match=r"line \d+: .*'c5'. There are 729, and the most is 256"):
        trace_of(lambda p: sum(len(p[f"c{k}"]) for k in range(12)), MANY)


@pytest.mark.parametrize(
    ("func", "parts"),
    [
        (lambda x: x[0], ()),
        (lambda x: x, ()),
        (lambda x: [x[0]], (1,)),
        (lambda x: (x[0], [x[1], 2]), (1, 2)),
        (lambda x: (1, x, x[:0], x.reshape(2, 2)), (1, 4, 0, 4)),
    ],
)
def test_parts(func, parts):
    assert trace_of(func).parts == parts
