"""What all of pyswarms' optimisers share."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..._confirm.judge import Judge, Witness
from ..._objective.kinds import Evaluate
from ..._problem.answer import Answer
from ..._support.convert import Floats, count
from ..._support.types import Count, Numbers, UserFunction, UserValue
from .._shared import confirmed, open_evaluation
from ._limits import Limits
from ._steps import Parts, steps_for
from .backend.handlers import OptionsHandler, VelocityHandler
from .backend.operators import coefficients
from .backend.swarms import Options, Swarm
from .backend.topology import Topology
from .utils.reporter import Reporter

_HISTORIES = ("cost", "mean_pbest", "mean_neighbor", "pos", "velocity")


class ToHistory(NamedTuple):
    best_cost: float
    mean_pbest_cost: float
    mean_neighbor_cost: float
    position: np.ndarray
    velocity: np.ndarray | None


class Optimizer(Parts):
    ToHistory = ToHistory
    _left: tuple[np.ndarray, Floats] | None = None
    """The personal bests and their costs, as the last call left them."""
    cost_history: list[float]
    mean_pbest_history: list[float]
    mean_neighbor_history: list[float]
    pos_history: list[np.ndarray]
    velocity_history: list[np.ndarray]

    def __init__(
        self,
        n_particles: int,
        dimensions: int,
        options: Options,
        topology: Topology,
        velocity_clamp: Limits | None = None,
        vh_strategy: str = "unmodified",
        ftol: float = -np.inf,
        ftol_iter: int = 1,
        init_pos: Numbers | None = None,
    ) -> None:
        if not (isinstance(ftol_iter, int | np.integer) and ftol_iter > 0):
            raise AssertionError(f"ftol_iter must be an int above 0, got {ftol_iter!r}")
        if not isinstance(topology, Topology):
            raise TypeError(f"topology must be an instance of a Topology, got {topology!r}")
        self.n_particles = count("n_particles", n_particles)
        self.dimensions = count("dimensions", dimensions)
        self.swarm_size = (self.n_particles, self.dimensions)
        self.options, self.velocity_clamp, self.init_pos = options, velocity_clamp, init_pos
        self.ftol, self.ftol_iter = ftol, ftol_iter
        self.top, self.vh, self.rep = topology, VelocityHandler(vh_strategy), Reporter()
        self.name = type(self).__module__
        self.reset()

    def reset(self) -> None:
        """Draws a new swarm and empties the histories."""
        for name in _HISTORIES:
            setattr(self, f"{name}_history", [])
        self.swarm = self._new_swarm()
        if "_guides" in getattr(self.top, "__dict__", ()):  # the neighbours were of the old swarm
            self.top.neighbor_idx = None
        self._left = None

    def _new_swarm(self) -> Swarm:
        raise NotImplementedError

    def optimize(
        self,
        objective_func: UserFunction,
        iters: Count,
        n_processes: int | None = None,
        verbose: bool | int = True,
        **kwargs: object,
    ) -> tuple[np.float64, np.ndarray]:
        """Calls objective_func(positions, **kwargs) `iters` times. Returns cost and position."""
        iters = count("iters", iters)
        with open_evaluation(objective_func, (), kwargs, True, n_processes) as evaluate:
            try:
                self._fly(evaluate, iters, verbose)
            finally:
                self._left = np.array(self.swarm.pbest_pos), np.array(self.swarm.pbest_cost)
        position, cost = confirmed(evaluate, self._best[1], self._best[0])
        return np.float64(cost), np.array(position)

    def _first_costs(self, evaluate: Evaluate) -> Floats:
        """The bests of the call before are kept if the objective still gives their costs."""
        swarm = self.swarm
        if self._left is None or not np.isfinite(self._left[1]).any():
            self._forget_bests()
            return evaluate(swarm.position)
        positions, known = self._left
        ends = np.argsort(np.where(np.isfinite(known), known, np.inf))[: np.isfinite(known).sum()]
        ends, size = ends[[0, -1]], len(swarm.position)
        try:  # two more rows need no more calls
            rows = np.vstack([swarm.position, positions[ends]]).astype(swarm.position.dtype)
            given = rows[:size].copy()
            costs = evaluate(rows)
            np.copyto(swarm.position, rows[:size], where=rows[:size] != given)  # its own edits
            first = [costs[size:]]
        except Exception:  # it needs a whole swarm, or has another size
            costs, first = None, []

        def own(_: object) -> Answer:
            return Answer((first.pop() if first else evaluate(positions.copy())[ends]).tolist())

        judge, claim = Judge(own, is_costly=True), Answer(known[ends].tolist())
        judge.note_sizes([claim])
        fits = positions.shape == swarm.position.shape
        witness = Witness(positions[ends[0]], claim)
        if fits and judge.first_difference([witness], is_wary=True) is None:
            self._keep_bests(evaluate)
        else:
            self._forget_bests()
            costs = None  # in case they depend on the other rows
        return evaluate(swarm.position) if costs is None else costs[:size]

    def _forget_bests(self) -> None:
        swarm = self.swarm
        swarm.pbest_pos = np.array(swarm.position)
        swarm.pbest_cost = np.full(len(swarm.position), np.inf)
        # A best that the user has planted in a new swarm leads it, as in pyswarms.
        if self._left is not None or self.cost_history or not np.size(swarm.best_pos):
            swarm.best_pos, swarm.best_cost = np.empty(0), np.inf
        self._best = np.inf, swarm.pbest_pos[0]

    def _keep_bests(self, evaluate: Evaluate) -> None:
        assert self._left is not None
        swarm, (positions, costs) = self.swarm, self._left
        shapes = {np.shape(swarm.position), np.shape(swarm.pbest_pos), positions.shape}
        if len(shapes) > 1 or np.shape(swarm.pbest_cost) != costs.shape:
            return self._forget_bests()
        # A personal best that has been moved, and not given a cost, is evaluated.
        is_stale = (swarm.pbest_pos != positions).any(axis=1) & (swarm.pbest_cost == costs)
        if is_stale.any():
            fresh = evaluate(np.array(swarm.pbest_pos))
            swarm.pbest_cost = np.where(is_stale, fresh, swarm.pbest_cost)
        return None

    def _fly(self, evaluate: Evaluate, iters: int, verbose: bool | int) -> None:
        coefficients(self.options)
        self._schedule(0, iters)  # bad options are an error before any evaluation
        self.swarm.position = np.array(self.swarm.position, None if self._is_binary else float)
        for handler in (getattr(self, "bh", None), self.vh):
            if handler is not None and hasattr(handler, "memory"):
                handler.memory = self.swarm.position.copy()
        steps, quiet_for = steps_for(self, iters), 0
        for step in self.rep.pbar(iters, self.name) if verbose else range(iters):
            costs = evaluate(self.swarm.position) if step else self._first_costs(evaluate)
            swarm = self.swarm
            swarm.current_cost, previous = costs, float(swarm.best_cost)
            if not steps.fits():
                steps = steps_for(self, iters)
            mean = steps.remember()
            best = swarm.best_cost
            if getattr(swarm.best_pos, "ndim", 1) == 1:
                self._best = best, swarm.best_pos
            elif best != self._best[0]:
                leader = np.argmin(swarm.pbest_cost)
                self._best = swarm.pbest_cost[leader], swarm.pbest_pos[leader].copy()
            self._record(best, mean, best, swarm.position, swarm.velocity)
            if verbose:
                self.rep.hook(best_cost=best)

            is_quiet = abs(float(best) - previous) < self.ftol * (1 + abs(previous))
            quiet_for = quiet_for + 1 if is_quiet else 0
            if quiet_for >= self.ftol_iter and step >= self.ftol_iter:
                # The histories keep these arrays, and the swarm's may be edited.
                swarm.position, swarm.velocity = swarm.position.copy(), swarm.velocity.copy()
                return
            self._schedule(step, iters)
            steps.move()

    def _schedule(self, step: int, iters: int) -> None:
        handler = getattr(self, "oh", None)
        if type(handler) is OptionsHandler and not handler.strategy:
            self.swarm.options = self.options
        elif handler is not None:
            self.swarm.options = handler(self.options, iternow=step, itermax=iters)

    def _record(
        self,
        cost: float,
        mean: float,
        neighbours: float,
        position: np.ndarray,
        velocity: np.ndarray,
    ) -> None:
        self.cost_history.append(cost)
        self.mean_pbest_history.append(mean)
        self.mean_neighbor_history.append(neighbours)
        self.pos_history.append(position)
        self.velocity_history.append(velocity)

    def _populate_history(self, hist: tuple[UserValue, ...]) -> None:
        """For a subclass with a loop of its own."""
        self._record(*hist)
