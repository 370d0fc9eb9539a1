"""Branches, handlers and loops that depend on x give what they give in Python."""

import contextlib
import dataclasses
import enum
import functools
import importlib.util
import itertools
import math
import random
from collections import deque

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from fastswarm._objective.fallback import NotTraced
from fastswarm._objective.tracing.flow.loops import MOST_ROUNDS
from fastswarm._objective.tracing.tracer import traced
from fastswarm._problem.bounds import domain_of

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")

RNG = np.random.default_rng(1)
PLAIN = np.vstack([RNG.uniform(-3, 3, (150, 3)), list(itertools.product([-1, 0, 1, 2], repeat=3))])
SPECIAL = RNG.choice([-0.0, 0.0, 0.5, -2, 1e-320, 800, 1e300, np.inf, -np.inf, np.nan], (150, 3))
RAIN = RNG.gamma(0.5, 2, 400)


def program_of(func, *args):
    return traced(func, args, domain_of([(-3, 3)] * 3), 10**6, False).program


def in_python(func, x):
    try:
        return float(func(x.copy()))
    except Exception:
        return math.nan


def assert_as_in_python(func, points=None):
    points = np.vstack([PLAIN, SPECIAL]) if points is None else points
    expected = np.array([in_python(func, x) for x in points])
    assert_allclose(program_of(func).evaluate(points)[:, 0], expected, rtol=1e-11, atol=1e-13)
    return expected


def guards(x):
    a, b, c = x
    if a <= 0:
        return 1e30
    if not -1 < b < 2 <= c + 4 or (c > 2 and b != 0):
        return np.inf
    return math.log(a) + (b if b > c else c * c) + ((a > 1 and b) or c)


def chain(x):
    if x[0] < -2:
        y = 1
    elif x[0] < -1:
        y = 2.5
    elif math.sqrt(x[0]) < 1:
        y = x[1]
    elif x[0] >= 1:
        y = True
    return y + x[2]


def searches(x):
    found = any(v > 1 for v in x) + 2 * all(math.sqrt(v) > 0.5 for v in x if True)
    if np.any(x < -2) or all(x > 0):
        found += 4
    for k, v in enumerate(x):
        if v < -1:
            continue
        if v > 1:
            break
        found += k * v
    else:
        found += 100
    return found + k


def reservoir(x):
    store, flows, totals, state = 1.0, np.zeros(len(RAIN)), [], "dry"
    for t, rain in enumerate(RAIN):
        store += rain
        if store > 3 + x[0]:
            flows[t], store, state = store - 3 - x[0], 3 + x[0], "wet"
            totals.append(flows[t])
        else:
            totals.append(0.0)
        if state == "wet" and store < x[1]:
            state = "dry"
        if state in ("dry", "frozen"):
            store *= 0.9
        store -= 0.2 * store if store > x[2] else 0.01
    return np.sum(flows * RAIN) + max(totals) + store


def unstable(x, out):
    level = x[0]
    for t in range(len(out)):
        level = level * x[1] + RAIN[t]
        if abs(level) > 100:
            return None, None
        out[t] = level
    return out, level


def none_from_a_helper(x):
    scratch = np.zeros(300)
    levels, last = unstable(x, scratch)
    if levels is None or last < x[2]:
        return 1e6 + scratch.sum()
    return levels.mean() + last


def flagged(x):
    def solve(a):
        if a < 0:
            return False, None
        return True, np.full(2, a)

    total = 0
    for k in range(12):
        worked, found = solve(x[k % 3] + 0.1 * k)
        if not worked:
            continue
        total += found.sum()
    return total


@dataclasses.dataclass
class Tank:
    level: float = 0.0
    __spilt: float = 0.0

    def fill(self, amount):
        self.level += amount
        if self.level > 1:
            self.__spilt += self.level - 1
            self.level = 1
            return self.__spilt
        return 0


def objects(x):
    tank, book, recent, count = Tank(), {"a": 0.0, "b": [1.0, 2.0]}, deque([0.0], 3), 0

    def note():
        nonlocal count
        count += 1

    for k in range(30):
        if tank.fill(0.2 * x[k % 3]) > 0.5:
            book["a"] += tank.level
            book["b"][k % 2] -= x[1]
            recent.append(x[0])
            note()
        else:
            made = [Tank(k)]
            made.append(Tank(x[2]))
            recent.append(made[1].level + made[0].level)
    return book["a"] + sum(book["b"]) + sum(recent) + count


def aliases(x):
    a, b = np.zeros(2), np.ones(2)
    chosen = a if x[0] > 0 else b
    chosen[0] = x[1]
    if x[2] > 0:
        view = a[::-1]
        view[0] += 5
    return a @ [1, 2] + b @ [3, 4]


def lengths(x):
    kept = []
    for v in x:
        if v > 0:
            kept.append(v)
    return len(kept) + (kept[-1] if kept else 0.5) + len([v for v in x if v < 1])


def shapes(x):
    part = x[:2] if x[0] > 0 else x
    return (np.sin if x[1] > 0 else np.cos)(part).sum()


def filtered(x):
    errors = []
    for rain in RAIN[:60]:
        try:
            errors.append(math.sqrt(rain - x[0]))
        except ValueError:
            continue
        if rain > x[1]:
            errors.append(-1.0)
    if not errors:
        return -5
    excess = sum((rain - x[2]) ** 2 for rain in RAIN[:60] if rain > x[2] if rain < 4)
    return np.mean(errors) + len(errors) + excess + len([v for v in RAIN[:60] if v < x[1]])


def unread_list(x):
    events, total = [], 0.0
    for t in range(300):
        if RAIN[t] > 2 + x[0]:
            events.append(t)
            total += x[1]
    return total


def handlers(x):
    a, b, c = map(float, x)
    total = 1.0
    try:
        total += 1 / a
        try:
            total += math.log(b)
            total += math.exp(300 * c)
        except OverflowError:
            total += math.sqrt(c - 2.5)
        else:
            total -= 1 / (c - 1)
    except ZeroDivisionError:
        total += 1000
    except (TypeError, ValueError) as error:
        total -= 1000 * isinstance(error, ValueError)
    return total


def checked(v):
    if v > 2.5:
        raise KeyError(f"{v} is too large")
    if v < 0:
        raise ValueError("%g is negative" % v)  # noqa: UP031
    return v


def raised_in_a_helper(x):
    parts = np.zeros(3)
    try:
        for k in range(3):
            parts[k] = checked(x[k])
    except ValueError:
        if parts[0] > 1:
            raise
        parts[2] = -7
    return parts @ [1, 2, 3]


def cleanup(x):
    marks = [0]
    with np.errstate(all="ignore"):
        if x[2] > 2:
            return -1
    try:
        if x[0] > 0:
            return x[1] + marks[0]
        marks[0] = math.acos(x[1])
    finally:
        marks[0] += 1
    with contextlib.suppress(ValueError):
        marks[0] += math.sqrt(x[2])
    return marks[0]


def what_exceptions_hold(x):
    try:
        for k in range(3):
            if x[k] > 1:
                raise ValueError(k + x[2], "hot" if k else "cold")
    except ValueError as error:
        return error.args[0] + 10 * (error.args[1] == "hot")
    return x @ x


def patterns(x):
    match (float(x[0]) > 0, None if x[1] > 0 else x[1]):
        case (True, None):
            return x[2]
        case (False, _) if x[2] > 1:
            return 2
    match [v for v in x if v > 0]:
        case [first, *_]:
            return first
    return -1


def iterators(x):
    items = iter([1.0, 2.0, 3.0])
    for item in items:
        if item > x[0]:
            break
    kept = [v for v in x if v > 0]
    return sum(items) + x[1] + len([*kept, 1]) + (kept == [])


def caches(x):
    state = [x[0]]

    @functools.cache
    def remembered():
        return state[0]

    if x[1] > 0:
        remembered()
    state[0] = 5
    return remembered()


def worklist(x):
    jobs = [1.0]
    for job in jobs:
        if len(jobs) < 3 and x[len(jobs)] > 0:
            jobs.append(job + x[0])
    return sum(jobs)


def piece(t, x):
    if t < x[0]:
        return x[1] * t
    elif t >= x[0]:
        return x[2]


def without_else(x):
    best, place, curve = math.inf, None, np.zeros(40)
    for k in range(40):
        curve[k] = piece(RAIN[k], x)
        if (RAIN[k] - x[0]) ** 2 < best:
            best, place = (RAIN[k] - x[0]) ** 2, k
    total = np.array([piece(t, x) for t in RAIN[:40]]).sum() + curve.sum() + RAIN[place]
    return piece(total, x) + total + sum(math.sin(piece(t, x)) for t in RAIN[:40])


class Phase(enum.Enum):
    RISING, FALLING, ENDED = 1, 2, 3


def machine(x):
    phase, tank, path = Phase.RISING, Tank(), [0.0]
    series = pd.Series([1.0, 2.0]) * (4 + x[2])
    while phase is not Phase.ENDED:
        match phase:
            case Phase.RISING:
                tank = Tank(tank.level + 0.3)
                phase = Phase.FALLING if tank.level > x[0] else phase
            case _:
                tank, series = Tank(tank.level - 0.17), series * 0.9
                phase = Phase.ENDED if tank.level < x[1] else phase
        path.append(path[-1] + tank.level)
    return path[-1] + phase.value + series.sum()


def masks_in_a_loop(x):
    sizes = x + 4
    while (large := sizes > 1).any():
        sizes[large] /= 2
    for n in itertools.count(1):
        if n > 2 + x[0]:
            return n + sizes.sum()


def complex_arms(x):
    z, field = 1j * x[0], np.zeros(2, complex)
    if x[1] > 0:
        z, field[0] = z + x[2], z * z
    rounds = 0
    while abs(z) < 2 and rounds < 30:
        z, rounds = z * z + complex(x[1], x[2]) / 4, rounds + 1
        field[1] += z
    return rounds + abs(field).sum()


def newton(x):
    e, mean, anomaly = abs(x[0]) / 4, x[1], x[1]
    while abs(error := anomaly - e * math.sin(anomaly) - mean) > 1e-13:
        anomaly -= error / (1 - e * math.cos(anomaly))
    return anomaly


def newton_on_arrays(x):
    target, root = (x[0] + RAIN[:40]) ** 2 + 1, np.ones(40)
    for count in range(100):  # noqa: B007
        step = (root * root - target) / (2 * root)
        root = root - step
        if np.max(np.abs(step)) < 1e-3:
            break
    return root.sum() + count


def relaxation(x):
    u, change, history = np.zeros(5), 1.0, []
    u[0], u[-1] = x[0], x[1]
    while change > 1e-3:
        old = u.copy()
        for i in range(1, 4):
            u[i] = (u[i - 1] + u[i + 1]) / 2
        difference = u - old
        difference[0] = 0
        change = np.abs(difference).max()
        history.append(change)
    return u.sum()


def exits(x):
    value, count = float(x[0]), 0
    try:
        while True:
            count += 1
            value += x[1]
            if count % 3 == 0:
                continue
            if value > 9:
                return count
            value += 0.01 * math.log(value + 9)
            if count > 40 + x[2]:
                raise RuntimeError(f"no end at {value}")
    except ValueError:
        return -count


def nested(x):
    total, n = 0, int(10 * abs(x[0])) + 1
    while n != 1:
        n = 3 * n + 1 if n % 2 else n // 2
        for k in range(int(x[1]), n % 4):
            total += k * x[2]
        else:
            total += 1
    else:
        total += 0.5
    return total


def walks_data(x):
    day, total = 0, 0.0
    while total < 20 * x[0]:
        total += RAIN[day] * abs(x[1])
        day += 1
    return day + total


def bisection(x):
    low, high = 0.0, 4.0
    while high - low > 1e-6 * (1 + x[1] ** 2):
        middle = (low + high) / 2
        if middle**3 > x[0]:
            high = middle
        else:
            low = middle
    return middle


def hydrographs(x):
    base = 0.5 + abs(x[0])
    short, long = math.ceil(base), math.ceil(2 * base)
    first, second = [0] * short, np.zeros(long)
    for t in range(1, short + 1):
        first[t - 1] = min(t / base, 1) ** 2.5
    second += np.arange(long) + sum(t / base for t in range(long))
    rolled = pd.Series(RAIN[:30] * x[1]).rolling(short).mean().sum()
    return np.convolve(RAIN[:30], first).sum() + second.sum() + rolled + np.arange(base).sum()


def trades(x):
    gains = []
    for rain in RAIN[:80]:
        if rain > x[0]:
            gains.append(rain - x[1])
    flows = RAIN[:80] ** x[2] - x[1]
    is_known = flows > -1
    fit = np.corrcoef(flows[is_known], RAIN[80:160][is_known])[0, 1] if is_known.sum() > 2 else 0
    return len([gain for gain in gains if gain > 0]) + sum(gain**2 for gain in gains) + fit


WITH_BRANCHES = [
    guards, chain, searches, reservoir, none_from_a_helper, flagged, objects, aliases, lengths,
    filtered, shapes, unread_list, handlers, raised_in_a_helper, cleanup,
    what_exceptions_hold, patterns, iterators, caches, worklist, without_else,
    lambda x: x[0] if (x[1].item() > 0) is True else 1 if (x[2] > 0) is True else 2,
]  # fmt: skip
WITH_LOOPS = [
    complex_arms,
    newton,
    newton_on_arrays,
    relaxation,
    exits,
    nested,
    walks_data,
    bisection,
    machine,
    hydrographs,
    trades,
    lambda x: sum(np.argmax(x) * (1, 2)) + len("ab" * (float(x[1]) > 0)) + x[0],
    lambda x: np.vectorize(lambda t: piece(t, x))(RAIN[:9]).sum(),
    lambda x: np.apply_along_axis(lambda v, k: v * k if v[0] > 0 else v, 0, x * [[1], [2]], 3)[
        1, 2
    ],
    lambda x: (
        np.apply_along_axis(lambda v: v[0] if v[1] > x[0] else 0.0, 1, RAIN[:20].reshape(10, 2))
        @ RAIN[:10]
    ),
    masks_in_a_loop,
]


@pytest.mark.parametrize("func", WITH_BRANCHES)
def test_branches_and_handlers(func):
    assert len(np.unique(assert_as_in_python(func))) > 5


@pytest.mark.parametrize("func", WITH_LOOPS)
def test_loops(func):
    assert len(np.unique(assert_as_in_python(func, PLAIN))) > 5


def test_a_loop_stays_a_loop_and_a_point_does_not_wait_for_others():
    program = program_of(newton)
    assert program.steps < 100
    together = program.evaluate(np.vstack([PLAIN, SPECIAL]))
    alone = [program.evaluate(x[None])[0] for x in np.vstack([PLAIN, SPECIAL])]
    np.testing.assert_array_equal(together, alone)


def test_the_limit_on_rounds():
    def counts(x):
        count = 0
        while count < x[0]:
            count += 1
        return count

    limits = [0, 7, MOST_ROUNDS, MOST_ROUNDS + 9, np.inf]
    found = program_of(counts).evaluate(np.outer(limits, [1, 1, 1]))[:, 0]
    np.testing.assert_array_equal(found, [0, 7, MOST_ROUNDS, np.nan, np.nan])


def test_a_program_grows_in_step_with_its_loop():
    def stops(x, rain):
        flows = np.zeros(len(rain))
        for t in range(len(rain)):
            flows[t] = flows[t - 1] * x[0] + rain[t]
            if flows[t] > 50 * x[1]:
                break
        return flows.sum()

    short, long = (program_of(stops, RAIN[:n]) for n in (100, 400))
    assert long.steps + long.elements < 4.5 * (short.steps + short.elements)


@pytest.mark.parametrize("func", [guards, chain, aliases, handlers, shapes])
def test_without_its_source_each_path_is_traced(func):
    code = func.__code__.replace(co_filename="<unknown>")
    assert_as_in_python(type(func)(code, func.__globals__))


def module_of(text, path):
    path.write_text(text)
    spec = importlib.util.spec_from_file_location(path.stem, path)
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    return module


def test_a_file_that_has_been_edited_since_is_not_believed(tmp_path):
    text = "def f(x):\n    return 1 if x[0] > 2.9 else x[1]\n"
    module = module_of(text, tmp_path / "edited.py")
    (tmp_path / "edited.py").write_text(text.replace("2.9", "0.25"))
    assert_as_in_python(module.f)


def hides_a_library(x):
    try:
        return float(np.roots([1, x[0], x[1]])[0].real)
    except Exception:
        return 1e6


def grows(x):
    peaks = []
    for rain in RAIN:
        if rain > x[0]:
            peaks.append(rain)
    return peaks[1]


@pytest.mark.parametrize(
    ("func", "reason"),
    [
        (hides_a_library, "it calls roots"),
        (grows, r"the length of a list depends on x, by the branch or loop in line \d+"),
        (lambda x: print("never") if x[0] > 9 else x[1], "it prints"),
    ],
)
def test_what_cannot_be_merged_is_refused(func, reason):
    with pytest.raises(NotTraced, match=reason):
        program_of(func)


class Writer:
    """Of random programs. Their arithmetic rounds as Python's does, so no branch is in doubt."""

    def __init__(self, seed):
        self.rng, self.loops = random.Random(seed), itertools.count()

    def place(self):
        return self.rng.choice(["a", "b", "c", "v[0]", "v[1]", "w[1]", "o.p", "d['k']", "s[0]"])

    def value(self, depth=2):
        one, two = (self.value(depth - 1) if depth else self.place() for _ in range(2))
        test = self.test(depth - 1) if depth else "a < b"
        return self.rng.choice(
            [self.place(), self.place(), "x[1]", "0.5", "2", f"({one} + {two})", f"({one} - {two})",
             f"({one} * 0.5)", f"(1 / float({one}))", f"math.sqrt({one})", f"max({one}, {two})",
             f"({one} if {test} else {two})", f"helper({one}, s)"]
        )  # fmt: skip

    def test(self, depth=1):
        simple = f"{self.value(max(depth, 0))} {self.rng.choice(['<', '>=', '=='])} {self.place()}"
        if depth <= 0:
            return simple
        other = self.test(depth - 1)
        return self.rng.choice([simple, f"({simple} and {other})", f"not ({simple} or {other})"])

    def block(self, depth, in_loop):
        lines = [line for _ in range(self.rng.randint(1, 3)) for line in self.step(depth, in_loop)]
        return ["    " + line for line in lines]

    def step(self, depth, in_loop):
        kind, n = self.rng.randrange(11 if depth else 5), f"n{next(self.loops)}"
        if kind < 4:
            change = self.rng.choice(
                [
                    "v += 1",
                    "w.reverse()",
                    "s[:] = v",
                    "u = u * v",
                    "u = v + w",
                    "h.append(h[-1] + a)",
                ]
            )
            return [
                f"{self.place()} {self.rng.choice(['=', '+='])} {self.value()}" if kind else change
            ]
        if kind == 4:
            jumps = [f"return {self.value()}", "raise KeyError", "assert a < 2, b"]
            jumps += ["break", "continue"] * 2 * in_loop
            return [f"if {self.test(0)}:", f"    {self.rng.choice(jumps)}"]
        if kind < 8:
            heads = [f"if {self.test()}:", f"elif {self.test()}:", "else:"]
            heads = self.rng.choice([heads[:1], heads[::2], heads])
        elif kind == 8:
            caught = self.rng.sample(["ValueError", "ArithmeticError", "KeyError", "Exception"], 2)
            heads = ["try:", *(f"except {name}:" for name in caught), "else:"][
                : self.rng.randint(2, 4)
            ]
        else:
            start = f"while {n} < 6 and {self.test(0)}:" if kind == 9 else "for _ in range(7):"
            return [f"{n} = 0", start, f"    {n} += 1", *self.block(depth - 1, True), f"a += {n}"]
        return [line for head in heads for line in (head, *self.block(depth - 1, in_loop))]

    def program(self):
        body = [line for _ in range(2) for line in self.block(3, False)]
        return "\n".join([START, *body, END])


START = """import math, types
import numpy as np
def helper(value, s):
    if value > 1:
        s[1] += 1
        return 1.0
    s[0] = value
    return value - 1
def inner(x, o, d, s):
    a, b, c = float(x[0]), x[1], 1
    u, v, w = np.ones(2), x[1:] * 1, [x[2], 0.25]
    h = [0.5]"""
END = """    return a + 2 * b + 3 * c + 4 * v[0] + 5 * v[1] + 6 * w[0] + 7 * w[1] + u[1] + h[-1]
def f(x):
    o, d, s = types.SimpleNamespace(p=x[2]), {"k": 0.75}, np.ones(2)
    try:
        value = inner(x, o, d, s)
    except KeyError:
        value = -5
    return value + 8 * o.p + 9 * d["k"] + 10 * s[0] + 11 * s[1]
"""


def test_random_programs(tmp_path):
    refused = 0
    for seed in range(40):
        func = module_of(Writer(seed).program(), tmp_path / f"random{seed}.py").f
        try:
            assert_as_in_python(func, np.vstack([PLAIN[::2], SPECIAL[:40]]))
        except NotTraced:
            refused += 1
    assert refused <= 1  # which raises whatever x is
